"""The result of a time-frequency distribution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from . import _core
from ._arrays import Floats, as_floats, as_range
from ._errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class TimeFrequencyMap:
    """`values[i, j]` belongs to `time[i]` in s and `frequency[j]` in Hz."""

    time: Floats
    frequency: Floats
    values: Floats

    def __repr__(self) -> str:
        return f"<TimeFrequencyMap: {len(self.time)} instants, {len(self.frequency)} bins>"

    def ridge(self, band: tuple[float, float] | None = None) -> Floats:
        """The frequency in Hz of each instant's largest value in `band`, between bins; NaN where none is positive."""
        frequency = as_floats(self.frequency, "frequency")
        if np.shape(self.values) != (len(self.time), len(frequency)):
            raise InputError(
                f"values has shape {np.shape(self.values)}; give one row per instant and one column per bin"
            )
        return _core.tfd.ridge(frequency, as_floats(np.ravel(self.values), "values"), as_range(band, "band"))
