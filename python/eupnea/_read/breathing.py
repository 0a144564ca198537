"""A measured breathing waveform or rate, as a reference or for guidance."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, quantile
from .._errors import InputError
from .._recording import Waveform
from . import clock
from .choose import find_column, mark_unnamed_clocks
from .contents import Channel, Contents, Options

_LEAST_WAVEFORM_HZ = 2.0


def to_breathing(contents: Contents, options: Options) -> Waveform | tuple[Floats, Floats]:
    channel = _choose(contents, options)
    if not np.isfinite(channel.values).any():
        raise InputError(f"column {contents.title(channel)!r} is empty; give a file with breathing in it")
    clocks, fs = contents.beside(channel, "time"), options.fs or channel.fs
    is_rate = channel.role in ("breathing_rate", "rr", "heart_rate") or "rate" in channel.name.lower()
    # A clock without a unit is in ms if seconds would make it slower than this.
    least_rate = 0.01 if is_rate else 0.09
    rows_per_s = fs or clock.rows_per_second(clocks, least_rate)
    if not rows_per_s:
        raise InputError(
            f"nothing in it gives the times of column {contents.title(channel)!r}; "
            "add a column time_s, or a first line such as '# fs = 25 Hz'"
        )
    if is_rate or rows_per_s < _LEAST_WAVEFORM_HZ:
        return _rate_series(channel, contents, clocks, rows_per_s)
    grid = clock.grid_for(clocks, fs, _LEAST_WAVEFORM_HZ, contents.notes) or clock.Grid(rows_per_s, 0.0)
    return Waveform(grid.spread(channel.values), grid.fs, grid.start + channel.start)


def _choose(contents: Contents, options: Options) -> Channel:
    if options.column is not None:
        channel = find_column(contents, options.column)
        mark_unnamed_clocks(contents, besides=channel)
        return channel
    named = contents.with_role("breathing") or contents.with_role("breathing_rate")
    if not named or not (named[0].fs or contents.with_role("time")):
        mark_unnamed_clocks(contents)
    # The respiratory rate also goes by "RR" and "bpm".
    alike = [c for c in contents.with_role("rr", "heart_rate") if c.role == "rr" or c.name.lower() == "bpm"]
    others = contents.with_role("") or [channel for channel in alike if 3 < quantile(channel.values) < 90]
    if named or len(others) == 1:
        return (named or others)[0]
    raise InputError(
        f"none of its columns ({contents.listing()}) is named as breathing; "
        "call the waveform 'breathing', or the rate 'breaths_per_min'"
    )


def _rate_series(
    channel: Channel, contents: Contents, clocks: list[Channel], rows_per_s: float
) -> tuple[Floats, Floats]:
    per_min = channel.values * (60 if channel.unit == "Hz" else 1)
    if not 2 <= quantile(per_min) <= 120:
        raise InputError(
            f"column {contents.title(channel)!r} is no rate in breaths/min (about {quantile(per_min):g}), nor a "
            f"waveform of {_LEAST_WAVEFORM_HZ:g} Hz or more; convert it, or name its unit as in 'breathing rate [Hz]'"
        )
    times_s = next((times for time in clocks if (times := clock.in_seconds(time, 0.01)) is not None), None)
    if times_s is None:
        times_s = channel.start + np.arange(per_min.size) / rows_per_s
    known = np.isfinite(times_s)
    times_s = times_s[known] - clock.origin_of(times_s)
    if np.any(np.diff(times_s) < 0):
        raise InputError("its times step back; sort the rows by time")
    return times_s, np.where(per_min > 0, per_min, np.nan)[known]
