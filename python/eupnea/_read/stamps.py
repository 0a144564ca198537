"""Dates and times of day as seconds."""

from __future__ import annotations

import datetime
import re
import warnings
from collections.abc import Sequence

import numpy as np

from .._arrays import Floats
from .cells import MISSING, STAMP, CellError, is_stamp

_DAY_S = 86400


def to_seconds(cells: Sequence[str]) -> Floats:
    """Seconds since 1970 for dates, and since midnight or the start for bare times. NaN for missing values."""
    if re.match(r"\d{4}-\d\d-\d\d[T ]", cells[0]):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # NumPy applies time zones, and warns that it does not keep them
                stamps = np.array(cells, "datetime64[us]")
            return np.where(np.isnat(stamps), np.nan, stamps.astype(np.int64) / 1e6)
        except (ValueError, OverflowError):
            pass
    return _from_parts(cells)


def _from_parts(cells: Sequence[str]) -> Floats:
    seconds, dates = np.full(len(cells), np.nan), [""] * len(cells)
    pattern = re.compile(STAMP)
    for row, cell in enumerate(cells):
        if match := pattern.fullmatch(cell) or (is_stamp(cell) and pattern.search(cell)):
            seconds[row] = _time_of_day(match[2], match[3], bool(match[1])) - _zone_offset(match[4])
            dates[row] = match[1] or match[5] or ""
        elif cell.lower() not in MISSING:
            raise CellError(row, cell)
    if not any(dates):
        return _unwrapped(seconds, _DAY_S if any(cell.count(":") > 1 for cell in cells[:100]) else 3600)
    # 01/02 and 02/02 are a day apart or a month apart. A recording runs on, so the shorter reading is right.
    readings = [days for order in ("ymd", "dmy", "mdy") if (days := _days(dates, order)) is not None]
    if not readings:
        row = next((row for row, date in enumerate(dates) if _days([date], "dmy") is None), 0)
        raise CellError(row, cells[row])
    shortest = int(np.argmin([np.nanmax(days) - np.nanmin(days) for days in readings]))
    return np.asarray(seconds + _DAY_S * readings[shortest], float)


def _time_of_day(text: str, half: str | None, has_date: bool) -> float:
    parts = text.replace(",", ".").split(":")
    if len(parts) == 4:
        parts[2:] = [f"{parts[2]}.{parts[3]:0>3}"]
    if len(parts) == 2:
        parts = [*parts, "0"] if has_date or half else ["0", *parts]
    hours, minutes, seconds = map(float, parts)
    if half:
        hours = hours % 12 + 12 * (half.lower() == "pm")
    return 3600 * hours + 60 * minutes + seconds


def _zone_offset(zone: str | None) -> int:
    if not zone or zone[0] not in "+-":
        return 0
    return int(zone[0] + "1") * (3600 * int(zone[1:3]) + 60 * int(zone[-2:]))


def _days(dates: list[str], order: str) -> Floats | None:
    days = {"": np.nan}
    for date in set(dates) - {""}:
        parts = dict(zip(order, map(int, re.split(r"\D", date)), strict=True))
        try:
            day = datetime.date(parts["y"] + 2000 * (parts["y"] < 100), parts["m"], parts["d"])
        except ValueError:
            return None
        days[date] = (day - datetime.date(1970, 1, 1)).days
    return np.array([days[date] for date in dates], float)


def _unwrapped(seconds: Floats, period_s: int) -> Floats:
    """A clock without dates starts again at midnight, and a spreadsheet's minutes and seconds every hour."""
    known = np.flatnonzero(np.isfinite(seconds))
    seconds[known[1:]] += period_s * np.cumsum(np.diff(seconds[known]) < -period_s / 2)
    return seconds
