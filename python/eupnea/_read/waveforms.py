"""Recordings from evenly sampled channels."""

from __future__ import annotations

from typing import Literal

import numpy as np

from .._arrays import quantile
from .._errors import InputError
from .._intervals import PER_SECOND, is_beat_length
from .._recording import Recording, Waveform
from . import clock
from .contents import Channel, Contents, Options

LEAST_HZ = {"ecg": 10.0, "ppg": 10.0, "hrv": 0.5}


def _grid(kind: str, channel: Channel, contents: Contents, options: Options) -> clock.Grid:
    if options.fs and channel.fs and abs(options.fs / channel.fs - 1) > 0.001:
        contents.notes.append(f"The file states {channel.fs:g} Hz, but the given {options.fs:g} Hz was used.")
    grid = clock.grid_for(contents.beside(channel, "time"), options.fs or channel.fs, LEAST_HZ[kind], contents.notes)
    if grid is None:
        raise InputError(
            f"nothing in it gives the sampling rate of column {contents.title(channel)!r}; "
            "give --fs (fs=), or --kind rr if it holds intervals"
        )
    if grid.places is not None:
        lost_s, count = (grid.places[-1] + 1 - grid.places.size) / grid.fs, np.sum(np.diff(grid.places) > 1)
        contents.notes.append(f"The clock jumps {count} time{'s' * int(count != 1)}, over {lost_s:.3g} s in all.")
    return grid._replace(start=grid.start + channel.start)


def from_waveform(
    kind: Literal["ecg", "ppg"], channel: Channel, contents: Contents, options: Options, threads: int | None
) -> Recording:
    grid = _grid(kind, channel, contents, options)
    breathing = breathing_beside(channel, contents, grid)
    common = contents.provenance(channel, channel.unit, channel.values.size)
    samples = grid.spread(channel.values)
    return Recording._from_waveform(kind, samples, grid.fs, threads, grid.start, breathing=breathing, **common)


def breathing_beside(channel: Channel, contents: Contents, grid: clock.Grid | None = None) -> Waveform | None:
    for belt in contents.with_role("breathing"):
        try:
            if belt is channel or not np.isfinite(belt.values).any():
                continue
            if grid and belt.group == channel.group:
                return Waveform(grid.spread(belt.values), grid.fs, grid.start)
            if belt.fs and belt.group != channel.group:
                return Waveform(belt.values, belt.fs, belt.start)
        except InputError as error:
            contents.notes.append(f"The breathing channel {belt.name!r} was left out: {error}.")
    return None


def from_series(channel: Channel, contents: Contents, options: Options) -> Recording:
    grid = _grid("hrv", channel, contents, options)
    unit = options.unit or channel.unit
    if unit not in PER_SECOND:
        unit = "s" if np.nanmin(channel.values) > 0 and is_beat_length(quantile(channel.values)) else "ms"
    return Recording(
        kind="hrv",
        beat_times=np.empty(0),
        samples=grid.spread(channel.values) * (1000 / PER_SECOND[unit]),
        fs=grid.fs,
        start=grid.start,
        breathing=breathing_beside(channel, contents, grid),
        **contents.provenance(channel, unit, channel.values.size),
    )
