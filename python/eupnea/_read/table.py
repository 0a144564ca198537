"""The one reader of text tables: names and values for each column that `layout` found."""

from __future__ import annotations

import functools
import re

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from . import cells, labels, names
from .contents import Channel, Contents, Options
from .layout import Layout, find_layout, kind_of, split
from .source import Source


def load(source: Source, options: Options) -> Contents:
    table = Table(source.text)
    contents = Contents("text table", table.channels(), list(source.files))
    contents.notes += table.notes
    if table.preamble or table.layout.rows[0].lstrip(' "')[:10].isdigit() or source.stem.endswith("_physio"):
        from .preambles import apply_preamble

        apply_preamble(contents, table, source)
    return contents


class Table:
    def __init__(self, text: str) -> None:
        self._text = text
        self.layout = find_layout(text)
        self.notes: list[str] = []
        self.names, self.units, self.preamble = _header(self.layout)
        self.rows = self._without_repeated_headers(self.layout.rows)
        self.kinds = self.layout.kinds + [""] * (len(self.names) - len(self.layout.kinds))
        self._spread_packets()
        if footer := [line for line in self.layout.footer if re.search(r"\w", line) and line.lower() != "nan"]:
            self.notes.append(f"{len(footer)} line(s) after the table were left out, from {footer[0].strip()[:40]!r}.")

    def channels(self) -> list[Channel]:
        columns = [i for i, kind in enumerate(self.kinds) if self.names[i] or any(self.kinds[i:]) or kind]
        return [self.channel(column, self.names[column], self.units[column]) for column in columns]

    def channel(self, column: int, name: str, unit: str = "") -> Channel:
        kind = self.kinds[column]
        channel = Channel(name, lambda: self._values(column, channel), unit=unit)
        if kind == "stamp":
            channel.role = channel.role if channel.role in ("beats", "other") else "time"
            channel.unit, channel.is_calendar = "s", not re.match(r"\[?0?0:", self._cells_of(self.rows[:1], column)[0])
        elif kind == "text" and channel.role not in ("label", "flag", "rr", "ecg", "ppg"):
            sample = self._cells_of(self.rows[:200], column)
            channel.role = "label" if np.isfinite(labels.classify(sample)).mean() > 0.9 and "N" in sample else "text"
        elif (kind == "number" and channel.role == "label") or (not kind and channel.role in ("", "time")):
            channel.role = "other" if kind else "text"
        return channel

    def _values(self, column: int, channel: Channel) -> Floats:
        self._require_even_rows()
        try:
            if self.kinds[column] == "stamp":
                from .stamps import to_seconds

                return to_seconds(self._cells_of(self.rows, column))
            if channel.role == "label" or (channel.role == "flag" and self.kinds[column] != "number"):
                return labels.classify({"1": "true"}.get(cell, cell) for cell in self._cells_of(self.rows, column))
            values = self._plain_numbers(column)
            if values is None or cells.may_hide_thousands(values, channel.unit):
                values = cells.to_numbers(self._cells_of(self.rows, column), channel.unit)
        except cells.CellError as error:
            what = "a time" if self.kinds[column] == "stamp" else "a number"
            raise InputError(
                f"{self._place(self.rows[error.row])} holds {error.cell[:30]!r}, which is not {what}; "
                "correct or remove that line"
            ) from None
        return values

    def _plain_numbers(self, column: int) -> Floats | None:
        """The fast way, for columns with nothing unusual in them."""
        separator, rows = self.layout.separator, self.rows
        if separator != "," and any(re.search(r"(?<![\d.,])0,\d|,\d{1,2}\b|,\d{4}", row) for row in rows[:1000]):
            rows = [row.replace(",", ".") for row in rows]
        try:
            return (
                np.loadtxt(rows, delimiter=separator, usecols=column, quotechar='"', comments=None, ndmin=1)
                if '"' not in self._text or all(row.count('"') % 2 == 0 for row in rows)
                else None
            )
        except ValueError:
            return None

    def _cells_of(self, rows: list[str], column: int) -> list[str]:
        separator = self.layout.separator
        if any(mark in self._text for mark in ('"', "'", " #")):
            parts = (split(row.partition(" #")[0], separator) for row in rows)
        else:
            parts = (row.split(separator, column + 1) for row in rows)
        return [row[column].strip() if column < len(row) else "" for row in parts]

    @functools.cached_property
    def _uneven_row(self) -> str | None:
        separator, width = self.layout.separator, len(self.kinds)
        if separator is None:
            if width == 1 or "text" in self.kinds:
                return None
            return next(
                (
                    row
                    for row in self.rows[:-1]
                    if len(row.split()) != width and len(split(row.partition(" #")[0], None)) != width
                ),
                None,
            )
        wide = (row for row in self.rows if row.count(separator) >= width)
        return next(
            (row for row in wide if any(kind_of(cell) == "number" for cell in split(row, separator)[width:])), None
        )

    def _require_even_rows(self) -> None:
        if (row := self._uneven_row) is not None:
            raise InputError(
                f"{self._place(row)} does not have the {len(self.kinds)} cell(s) of the other rows: {row[:40]!r}; "
                "correct it, or save the table with semicolons or tabs"
            )

    def _place(self, row: str) -> str:
        lines = self._text.splitlines()
        return f"line {lines.index(row) + 1}" if row in lines else "a row"

    def _without_repeated_headers(self, rows: list[str]) -> list[str]:
        """Files that were joined end to end repeat their header."""
        header = set(self.layout.preamble[len(self.preamble) :])
        if not any(self._text.count(line) > 1 for line in header) or header.isdisjoint(rows):
            return rows
        self.notes.append("The header is repeated, as in files that were joined; a pause shows only on a clock.")
        return [row for row in rows if row not in header]

    def _spread_packets(self) -> None:
        """Loggers put a packet's intervals in one cell, or run on past the last column. Each gets a row."""
        separator = self.layout.separator
        columns = [index for index, name in enumerate(self.names) if names.role_of(name) == "rr"]
        if not columns or separator is None or len(self.names) == 1:
            return
        first, last = columns[0], columns[-1]
        numbered = len(columns) == last - first + 1 > 1 and all(self.names[c][-1].isdigit() for c in columns)
        numbered = numbered and not all(self._cells_of(self.rows[:200], last))
        runs_on = len(columns) == 1 and not any(self.names[last + 1 :])
        runs_on = runs_on and any(any(split(row, separator)[last + 1 :]) for row in self.rows[:2000])
        if not (
            numbered
            or runs_on
            or self.kinds[first] == "list"
            or any(re.search(r"\d{3} \d{3}", cell) for cell in self._cells_of(self.rows[:200], first))
        ):
            return
        spread = []
        for row in self.rows:
            parts = split(row, separator)
            end = len(parts) if runs_on else last + 1 if numbered else first + 1
            packet = re.split(r"[ ,;|]+", " ".join(parts[first:end]).strip("[]() ,;|"))
            if len(packet) > 1 and not all(re.fullmatch(r"[1-9]\d{2,4}(\.\d*)?|\d\.\d+|0", value) for value in packet):
                raise InputError(
                    f"{self._place(row)} has cells that are not intervals: {row[:40]!r}; correct that line"
                )
            for value in packet:
                row_cells = [*parts[:first], value, *[""] * (end - first - 1) * numbered, *parts[end:]]
                spread.append(separator.join(f'"{cell}"' if separator in cell else cell for cell in row_cells))
        self.rows, self.kinds[first] = spread, "number"
        for column in range(first + 1, len(self.names) if runs_on else last + 1 if numbered else 0):
            self.names[column] = self.kinds[column] = ""


def _header(layout: Layout) -> tuple[list[str], list[str], list[str]]:
    """Names, units, and the lines above them."""
    above = [line for line in layout.preamble if re.search(r"\w", line)]
    width = len(layout.kinds)
    units: list[str] = []
    found = _as_names(above[-1], layout) if above else None
    if found and len(above) > 1 and _are_units(found):
        # Some recorders put a row on calibration between the names and the units.
        depth = 3 if len(above) > 2 and re.fullmatch(r"(\W*(UN)?CAL)+\W*", above[-2]) else 2
        if upper := _as_names(above[-depth], layout):
            found, units, above = upper, found, above[: 1 - depth]
    if not found or all(re.fullmatch(r"(V|X|Var|Column ?)\d+|", name) for name in found):
        return [""] * width, [""] * width, above[:-1] if found else above
    width = max(width, len(found))
    return found + [""] * (width - len(found)), (units + [""] * width)[:width], above[:-1]


def _are_units(cells_of_row: list[str]) -> bool:
    filled = [cell for cell in cells_of_row if cell]
    marked = [names.is_unit(cell) or cell[0] in "([" or cell.lower() in ("no_units", "ticks") for cell in filled]
    return any(map(names.is_unit, filled)) and sum(marked) >= 0.5 * len(filled)


def _as_names(line: str, layout: Layout) -> list[str] | None:
    """The cells of a line, if it can be the header of this table."""
    kinds = layout.kinds
    used = max(index + 1 for index, kind in enumerate(kinds) if kind)
    is_comment = bool(re.match(r"\s*(#|%|//)", line))
    line = re.sub(r"^\s*(#+|%+|//) *", "", line)
    attempts = [split(line, layout.separator)]
    if layout.separator is None:
        joined = re.sub(r" +(?=[(\[])", "_", line) if not line.lstrip().startswith(("(", "[")) else line
        attempts = [re.split(r"\s{2,}|\t", line.strip()), split(joined, None), line.split(","), *attempts]
        attempts = [found for found in attempts if len(found) == used] or attempts[-1:]
    found = attempts[0]
    if len(found) == used - 1 and kinds[0] == "number" and _counts_up(layout):
        found = ["", *found]  # R leaves out the name of its row numbers
    if len(found) < used and not (len(found) > 1 and names.role_of(found[-1]) == "rr"):
        return None
    if any(kind_of(cell) in ("number", "stamp") for cell in found[:used]) or (
        len(found) > used and any(kind_of(cell) == "number" for cell in found)
    ):
        return None
    if used == 1 and (len(found[0]) > 40 or re.search(r"[:=]|\d{3}", found[0]) or any(found[1:]) and len(kinds) == 1):
        return None
    if is_comment and not any(map(names.role_of, found)):
        return None
    return [cell.strip() for cell in found]


def _counts_up(layout: Layout) -> bool:
    firsts = [split(row, layout.separator)[0] for row in layout.rows[:3]]
    return firsts in (["1", "2", "3"], ["0", "1", "2"])
