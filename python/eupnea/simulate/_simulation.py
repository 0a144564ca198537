"""What every model returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from .._arrays import Floats
from .._recording import Recording


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    """A simulated recording and its truth."""

    recording: Recording
    """Ready for `breathing_rate` and `hrv_components`."""
    time: Floats
    """Seconds on the recording's clock, `1 / fs` apart."""
    rate: Floats
    """The true breathing rate on `time`, in breaths/min."""
    signal: NDArray[Any]
    """The model's own signal on `time`."""
    fs: float
    truth: dict[str, Floats] = field(default_factory=dict)
    """Whatever else the model knows, on `time`."""

    @property
    def frequency(self) -> Floats:
        """The true breathing frequency in Hz."""
        return self.rate / 60
