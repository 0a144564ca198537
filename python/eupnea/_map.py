"""The result of a time-frequency distribution."""

from __future__ import annotations

from dataclasses import dataclass

from ._arrays import Floats


@dataclass(frozen=True, eq=False)
class TimeFrequencyMap:
    """`values[i, j]` belongs to `time[i]` in s and `frequency[j]` in Hz."""

    time: Floats
    frequency: Floats
    values: Floats
