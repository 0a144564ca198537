from typing import TypeAlias

from .._arrays import Complexes, Floats

Grid: TypeAlias = tuple[int, tuple[float, float] | None, int, int]
Map: TypeAlias = tuple[Floats, Floats, Floats]

def spwvd(z: Complexes, fs_hz: float, time_window: Floats, lag_window: Floats, grid: Grid, /) -> Map: ...
