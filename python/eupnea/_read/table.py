"""The one reader of text tables: a channel for each column that `layout` found."""

from __future__ import annotations

import contextlib
import functools
import itertools
import re
from collections.abc import Iterator

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from . import cells, labels
from .contents import Channel
from .header import find_header
from .layout import find_layout, split


class Table:
    """The table in `text[start:end]`."""

    def __init__(self, text: str, start: int = 0, end: int | None = None) -> None:
        self._text = text
        self.layout = find_layout(text[start:end])
        self.header = find_header(self.layout)
        self.names, self.rows = list(self.header.names), self.layout.rows
        self.kinds = self.layout.kinds + [""] * (len(self.names) - len(self.layout.kinds))
        self.notes: list[str] = []
        self._drop_repeated_headers()
        self._require_one_person()
        if len(self.names) > 1 and self.layout.separator and any(self.names):
            self._spread_packets(self.layout.separator)
        footer = [line.strip() for line in self.layout.footer if re.search(r"\w", line)]
        footer = [line for line in footer if any(map(cells.kind_of, self._split(line)))]
        if footer:
            self.notes.append(f"{len(footer)} line(s) after the table were left out, from {footer[0][:40]!r}.")

    def channels(self) -> list[Channel]:
        columns = [column for column, name in enumerate(self.names) if name or any(self.kinds[column:])]
        channels = [self.channel(column, self.names[column], self.header.units[column]) for column in columns]
        # Optical sensors number their light channels, and list the ambient light beside them.
        for channel in channels if "ambient" in map(str.lower, self.names) else ():
            channel.role = "ppg" if channel.name.lower().startswith("channel") else channel.role
        return channels

    def channel(self, column: int, name: str, unit: str = "") -> Channel:
        kind = self.kinds[column]
        channel = Channel(name, lambda: self._values(column, channel), unit=unit)
        if kind == "stamp":
            channel.role = channel.role if channel.role in ("beats", "other") else "time"
            channel.unit, channel.is_calendar = "s", not re.match(r"\[?0?0:", self._cells(column, 1)[0])
        elif kind == "text" and channel.role not in ("label", "flag", "rr", "ecg", "ppg"):
            sample = self._cells(column, 200)
            if channel.role == "time" and any(":" in cell for cell in sample) and "stamp" not in self.kinds:
                self.notes.append(f"Times such as {sample[0][:40]!r} are unreadable, so dropouts may not show.")
            channel.role = "label" if np.isfinite(labels.classify(sample)).mean() > 0.9 and "N" in sample else "text"
        elif channel.role in ("heart_rate", "breathing", "other", "label") and self._is_title(name):
            channel.role = ""
        elif kind == "number" and channel.role == "label":
            channel.role = "other"
        elif not kind and channel.role in ("", "time"):
            channel.role = "text"
        return channel

    def _is_title(self, name: str) -> bool:
        """Above a lone column, "Slow breathing, day 2" names the session and not the values."""
        return len(self.kinds) == 1 and len(re.sub(r"[(\[].*", "", name).split()) > 1

    def _values(self, column: int, channel: Channel) -> Floats:
        if (row := self._uneven_row) is not None:
            raise InputError(
                f"{self._place(row)} does not have the {len(self.kinds)} cell(s) of the other rows: {row[:40]!r}; "
                "correct it, or save the table with semicolons or tabs"
            )
        if channel.role == "label" or (channel.role == "flag" and self.kinds[column] != "number"):
            return labels.classify("true" if cell == "1" else cell for cell in self._cells(column))
        if self.kinds[column] == "stamp":
            from .stamps import to_seconds

            with self._naming_the_line("a time"):
                return to_seconds(self._cells(column))
        values = self._plain_numbers(column)
        if values is None or cells.may_hide_thousands(values, channel.unit):
            with self._naming_the_line("a number"):
                values = cells.to_numbers(self._cells(column), channel.unit)
        return values

    def _plain_numbers(self, column: int) -> Floats | None:
        """The fast way, for columns with nothing unusual in them."""
        separator, rows = self.layout.separator, self.rows
        if '"' in self._text and any(row.count('"') % 2 for row in rows):
            return None  # NumPy would read on to the next quote, lines later
        if separator != "," and cells.shows_decimal_comma(self._cells(column, 1000)):
            rows = [row.replace(".", "_").replace(",", ".") for row in rows]
        try:
            return np.loadtxt(rows, delimiter=separator, usecols=column, quotechar='"', comments=None, ndmin=1)
        except ValueError:
            return None

    def _split(self, row: str) -> list[str]:
        return split(row.partition(" #")[0], self.layout.separator)

    def _cells(self, column: int, count: int | None = None) -> list[str]:
        rows = self.rows[:count]
        if count or any(mark in self._text for mark in ('"', "'", " #")):
            parts = map(self._split, rows)
            return [row[column] if column < len(row) else "" for row in parts]
        plain = (row.split(self.layout.separator, column + 1) for row in rows)
        return [row[column].strip() if column < len(row) else "" for row in plain]

    @functools.cached_property
    def _uneven_row(self) -> str | None:
        """The first row whose cells cannot be matched with the columns."""
        separator, width = self.layout.separator, len(self.kinds)
        if separator is not None:
            if (
                separator not in self._text
                or max(map(str.count, self.rows, itertools.repeat(separator)), default=0) < width
            ):
                return None
            wide = (row for row in self.rows if row.count(separator) >= width)
            return next((row for row in wide if "number" in map(cells.kind_of, self._split(row)[width:])), None)
        if "text" in self.kinds:
            return None
        # Between spaces an empty cell leaves no trace. Only the last row may be cut short.
        odd = (row for row in self.rows[:-1] if len(row.split()) != width)
        return next((row for row in odd if len(self._split(row)) != width), None)

    @contextlib.contextmanager
    def _naming_the_line(self, expected: str) -> Iterator[None]:
        try:
            yield
        except cells.CellError as error:
            raise InputError(
                f"{self._place(self.rows[error.row])} holds {error.cell[:30]!r}, which is not {expected}; "
                "correct or remove that line"
            ) from None

    def _place(self, row: str) -> str:
        lines = self._text.splitlines()
        return f"line {lines.index(row) + 1}" if row in lines else "a row"

    def _drop_repeated_headers(self) -> None:
        lines = set(self.header.lines)
        if any(self.names) and not lines.isdisjoint(self.rows):
            self.rows = [row for row in self.rows if row not in lines]
            self.notes.append("The header is repeated, as in files that were joined; a pause shows only on a clock.")

    def _require_one_person(self) -> None:
        for column, name in enumerate(self.names):
            is_person = re.fullmatch(r"(?i)(subject|participant|patient|athlete)\W?_?(id)?", name)
            if is_person and len(set(self._cells(column)) - {""}) > 1:
                raise InputError(f"column {name!r} names several people; save each one's rows as a file of its own")

    def _spread_packets(self, separator: str) -> None:
        from .packets import one_row_per_interval, packet_columns

        if columns := packet_columns(self.names, self.rows, separator):
            with self._naming_the_line("a list of intervals"):
                self.rows = one_row_per_interval(self.rows, separator, columns)
            for column in range(len(self.names))[columns][1:]:
                self.names[column] = self.kinds[column] = ""
            self.kinds[columns.start] = "number"
