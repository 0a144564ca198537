"""A recording: heartbeats, and whatever came with them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Flags, Floats, as_floats, as_number, as_signal
from ._errors import InputError


@dataclass(frozen=True, eq=False)
class Waveform:
    """An evenly sampled signal, such as a breathing belt's. Sample i lies at `start + i / fs` seconds."""

    samples: Floats
    fs: float
    start: float = 0.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Recording:
    """Heartbeats on one clock. Make one with `eupnea.read` or a `from_*` method."""

    kind: Literal["rr", "beats", "ecg", "ppg", "hrv"]
    beat_times: Floats
    ectopic: Flags | None = None
    samples: NDArray[Any] | None = None
    fs: float | None = None
    start: float = 0.0
    cadence: tuple[Floats, Floats] | None = None
    breathing: Waveform | None = None
    source: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    _beat_shapes: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def from_rr(cls, rr: ArrayLike, unit: str | None = None) -> Recording:
        """From intervals between beats, in "ms" or "s". The first beat is placed at 0 s."""
        intervals = as_floats(rr, "rr")
        if not intervals.size:
            raise InputError("there are no intervals; pass at least 30 s of them")
        unit = unit or ("s" if np.median(intervals) < 10 else "ms")
        return cls(kind="rr", beat_times=np.r_[0, np.cumsum(intervals)] / (1000 if unit == "ms" else 1))

    @classmethod
    def from_beats(cls, times_s: ArrayLike) -> Recording:
        """From ascending beat times in seconds."""
        return cls(kind="beats", beat_times=as_floats(times_s, "times_s").copy())

    @classmethod
    def from_ecg(cls, x: ArrayLike, fs: float) -> Recording:
        """From one ECG lead of either polarity and any scale, sampled at `fs` Hz."""
        return cls._from_waveform("ecg", x, fs)

    @classmethod
    def from_ppg(cls, x: ArrayLike, fs: float) -> Recording:
        """From a pulse wave of any scale, sampled at `fs` Hz."""
        return cls._from_waveform("ppg", x, fs)

    @classmethod
    def from_hrv(cls, x: ArrayLike, fs: float) -> Recording:
        """From an interval series in ms, real or analytic, evenly sampled at `fs` Hz. NaN marks a gap."""
        return cls(kind="hrv", beat_times=np.empty(0), samples=as_signal(x, "x").copy(), fs=as_number(fs, "fs"))

    @classmethod
    def _from_waveform(cls, kind: Literal["ecg", "ppg"], x: ArrayLike, fs: float) -> Recording:
        samples, fs = as_floats(x, "x"), as_number(fs, "fs")
        beat_times, shapes = _core.recording.beats_from_waveform(kind, samples, fs, 0)
        return cls(kind=kind, beat_times=beat_times, samples=samples, fs=fs, _beat_shapes=shapes)

    def describe(self) -> str:
        """One line that says what was read."""
        return f"{len(self.beat_times)} beats"

    def _for_core(self) -> dict[str, Any]:
        """What an estimator may see. The measured breathing is left out on purpose."""
        if self.kind == "hrv":
            return {"kind": "hrv", "series": self.samples, "fs": self.fs, "start": self.start}
        return {
            "kind": self.kind,
            "beat_times": self.beat_times,
            "ectopic": self.ectopic,
            "beat_shapes": self._beat_shapes,
            "cadence": self.cadence,
        }
