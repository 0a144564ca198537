"""Time-frequency distributions.

Each takes a signal `z` sampled at `fs` Hz. A real signal is replaced by its analytic signal, and the signal is zero
outside its ends. `n_freq` bins cover [0, fs/2); `band=(low, high)` in Hz keeps only the bins in it, and `hop` only
every `hop`-th instant. `threads=None` uses every core; the result does not depend on it.
"""

from __future__ import annotations

from typing import TypeAlias

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, Floats, as_floats, as_integer, as_number, as_range, as_signal, as_threads
from ._map import TimeFrequencyMap

__all__ = ["TimeFrequencyMap", "spwvd"]

_Band: TypeAlias = tuple[float, float] | None
_Window: TypeAlias = str | tuple[str, int] | ArrayLike


def _analytic(z: ArrayLike) -> Complexes:
    signal = as_signal(z, "z")
    return signal if signal.dtype.kind == "c" else _core.signal.analytic_signal(signal)


def _grid(n_freq: int, band: _Band, hop: int, threads: int | None) -> tuple[int, _Band, int, int]:
    return as_integer(n_freq, "n_freq"), as_range(band, "band"), as_integer(hop, "hop"), as_threads(threads)


def _window(window: _Window, name: str, default_length: int, *, unit_sum: bool = False) -> Floats:
    if isinstance(window, str):
        window = (window, default_length)
    if isinstance(window, tuple | list) and len(window) == 2 and isinstance(window[0], str):
        values = _core.signal.window(window[0], as_integer(window[1], f"the length of {name}"))
        return values / values.sum() if unit_sum else values
    return as_floats(window, name)


def spwvd(
    z: ArrayLike,
    fs: float,
    time_window: _Window = "hamming",
    lag_window: _Window = "hamming",
    n_freq: int = 512,
    *,
    band: _Band = None,
    hop: int = 1,
    threads: int | None = None,
) -> TimeFrequencyMap:
    """The smoothed pseudo Wigner-Ville distribution.

    A window is a name ("hamming", "hann", "rectangular", "exponential"), a pair (name, odd length), or an array of odd
    length. A name alone has 51 samples in time and 127 in lag. Arrays are used as given. A named time window is scaled
    to unit sum, so that a row's mean over all bins is the signal's smoothed power.
    """
    smoothing = _window(time_window, "time_window", 51, unit_sum=True)
    lags = _window(lag_window, "lag_window", 127)
    grid = _grid(n_freq, band, hop, threads)
    return TimeFrequencyMap(*_core.tfd.spwvd(_analytic(z), as_number(fs, "fs"), smoothing, lags, grid))
