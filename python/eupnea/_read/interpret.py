"""From a file's channels to a recording."""

from __future__ import annotations

import numpy as np

from .._errors import InputError
from .._recording import Recording
from .beats import from_beat_times, from_intervals, is_resampled
from .choose import choose
from .contents import Contents, Options
from .waveforms import from_series, from_waveform


def to_recording(contents: Contents, options: Options, threads: int | None) -> Recording:
    channel, kind = choose(contents, options)
    if not np.isfinite(channel.values).any():
        raise InputError(f"column {contents.title(channel)!r} is empty; choose another with --column (column=)")
    if kind in ("ecg", "ppg"):
        return from_waveform("ecg" if kind == "ecg" else "ppg", channel, contents, options, threads)
    if kind == "hrv" or (kind == "rr" and not options.kind and is_resampled(channel, contents)):
        return from_series(channel, contents, options)
    return from_intervals(channel, contents, options) if kind == "rr" else from_beat_times(channel, contents, options)
