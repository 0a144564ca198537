"""Garmin FIT, through the fitdecode package."""

from __future__ import annotations

import io
from typing import Any

import numpy as np

from .._errors import InputError
from .contents import Channel, Contents, Options
from .source import Source, import_library, library_faults


def load(source: Source, options: Options) -> Contents:
    fitdecode = import_library("fitdecode", "reading FIT files")
    activity = _Activity()
    with library_faults("FIT"):
        stream = io.BytesIO(source.data)
        for frame in fitdecode.FitReader(stream, processor=None, check_crc=fitdecode.CrcCheck.RAISE):
            if frame.frame_type == fitdecode.FIT_FRAME_DATA:
                activity.add(frame)
        intervals_ms, stamps_s = np.array(activity.intervals_ms, float), np.array(activity.stamps_s, float)
        cadence_s, per_min = np.array(activity.cadence, float).reshape(-1, 2).T
    if not intervals_ms.size:
        raise InputError(
            "it holds at most heart rate per second, and no beat-to-beat (RR) intervals; "
            "switch on 'Log HRV' in the watch, and record with a chest strap"
        )
    channels = [Channel("hrv", lambda: intervals_ms, unit="ms", role="rr")]
    # Intervals carry no time. The records between them show pauses, unless the file lists them apart.
    if np.count_nonzero(np.diff(stamps_s) > 0) > intervals_ms.size / 50:
        channels.append(Channel("timestamp", lambda: stamps_s, unit="s", role="time"))
    contents = Contents("Garmin FIT", channels, source.files)
    if np.any(per_min > 0):
        order = np.argsort(cadence_s, kind="stable")
        first_s = np.nanmin(stamps_s) if len(channels) > 1 else cadence_s[order[0]]
        contents.cadence = cadence_s[order] - first_s, per_min[order]
    return contents


class _Activity:
    def __init__(self) -> None:
        self.intervals_ms: list[int] = []
        self.stamps_s: list[float] = []
        self.cadence: list[tuple[float, float]] = []
        self._now_s = np.nan

    def add(self, message: Any) -> None:
        if message.name == "hrv":
            packed = message.get_raw_value("time", fallback=None)
            packet = [value for value in (packed if isinstance(packed, tuple) else (packed,)) if value]
            self.intervals_ms += packet
            self.stamps_s += [self._now_s] * len(packet)
        elif message.name in ("record", "event"):
            self._now_s = message.get_value("timestamp", fallback=None) or self._now_s
            cadence = message.get_value("cadence", fallback=None) if message.name == "record" else None
            if cadence is not None and np.isfinite(self._now_s):
                # FIT counts strides or pedal turns, each of which is two steps.
                fraction = message.get_value("fractional_cadence", fallback=None) or 0
                self.cadence.append((self._now_s, 2 * (cadence + fraction)))
