"""Time-frequency distributions.

Each takes a signal `z` sampled at `fs` Hz. A real signal is replaced by its analytic signal, and the signal is zero
outside its ends. `n_freq` bins cover [0, fs/2); `band=(low, high)` in Hz keeps only the bins in it, and `hop` only
every `hop`-th instant. `threads=None` uses every core; the result does not depend on it.

Defaults are those of Khan, Jönsson and Sandsten (2017), who sample at 4/3 Hz. Lengths are in samples.
"""

from __future__ import annotations

from typing import TypeAlias

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, as_integer, as_number, as_range, as_threads
from ._errors import InputError
from ._map import TimeFrequencyMap
from ._signals import Window, as_analytic, as_window

__all__ = [
    "TimeFrequencyMap",
    "adtfd",
    "aok",
    "modified_b",
    "ridge",
    "s_method",
    "spectrogram",
    "spwvd",
    "spwvd_ridge",
    "wvd",
]

_Band: TypeAlias = tuple[float, float] | None


def _grid(n_freq: int, band: _Band, hop: int, threads: int | None) -> tuple[int, _Band, int, int]:
    return as_integer(n_freq, "n_freq"), as_range(band, "band"), as_integer(hop, "hop"), as_threads(threads)


def _spwvd_windows(time_window: Window, lag_window: Window) -> tuple[Floats, Floats]:
    return as_window(time_window, "time_window", 51, unit_sum=True), as_window(lag_window, "lag_window", 127)


def spwvd(
    z: ArrayLike,
    fs: float,
    time_window: Window = "hamming",
    lag_window: Window = "hamming",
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
    windows = _spwvd_windows(time_window, lag_window)
    grid = _grid(n_freq, band, hop, threads)
    return TimeFrequencyMap(*_core.tfd.spwvd(as_analytic(z), as_number(fs, "fs"), *windows, grid))


def spwvd_ridge(
    z: ArrayLike,
    fs: float,
    time_window: Window = "hamming",
    lag_window: Window = "hamming",
    n_freq: int = 512,
    *,
    band: _Band = None,
    hop: int = 1,
    threads: int | None = None,
) -> Floats:
    """`ridge(spwvd(...))` in Hz, without ever holding the map, so for signals of any length."""
    windows = _spwvd_windows(time_window, lag_window)
    return _core.tfd.spwvd_ridge(as_analytic(z), as_number(fs, "fs"), *windows, _grid(n_freq, band, hop, threads))


def wvd(
    z: ArrayLike,
    fs: float,
    n_freq: int = 512,
    *,
    band: _Band = None,
    hop: int = 1,
    threads: int | None = None,
) -> TimeFrequencyMap:
    """The Wigner-Ville distribution, over the lags that the bins resolve: under `n_freq / 2` samples each way."""
    return TimeFrequencyMap(*_core.tfd.wvd(as_analytic(z), as_number(fs, "fs"), _grid(n_freq, band, hop, threads)))


def spectrogram(
    z: ArrayLike,
    fs: float,
    window: Window = "hamming",
    n_freq: int = 512,
    *,
    band: _Band = None,
    hop: int = 1,
    threads: int | None = None,
) -> TimeFrequencyMap:
    """The squared modulus of the short-time Fourier transform.

    The window is a name (91 samples), a pair (name, length), or an array, which is used as given and centred on its
    value `len(window) // 2`. A named window is scaled so that a row's mean over all bins is the signal's power.
    """
    return s_method(z, fs, window, 1, n_freq, band=band, hop=hop, threads=threads)


def s_method(
    z: ArrayLike,
    fs: float,
    window: Window = "hamming",
    width: int = 21,
    n_freq: int = 512,
    *,
    band: _Band = None,
    hop: int = 1,
    threads: int | None = None,
) -> TimeFrequencyMap:
    """The S-method: the spectrogram, sharpened by the products of the bins on either side of each bin.

    `window` is as for `spectrogram`. `width` is the odd count of bins that are combined: 1 gives the spectrogram, and
    components closer than about `width` bins get a cross-term.
    """
    taper = as_window(window, "window", 91, half_energy=True)
    grid = _grid(n_freq, band, hop, threads)
    return TimeFrequencyMap(
        *_core.tfd.s_method(as_analytic(z), as_number(fs, "fs"), taper, as_integer(width, "width"), grid)
    )


def modified_b(
    z: ArrayLike,
    fs: float,
    beta: float = 0.05,
    lag_length: int = 64,
    n_freq: int = 512,
    *,
    band: _Band = None,
    hop: int = 1,
    threads: int | None = None,
) -> TimeFrequencyMap:
    """The modified B distribution: the WVD under a rectangular lag window, smoothed in time by cosh(p)^(-2 beta)."""
    settings = as_number(beta, "beta"), as_integer(lag_length, "lag_length")
    grid = _grid(n_freq, band, hop, threads)
    return TimeFrequencyMap(*_core.tfd.modified_b(as_analytic(z), as_number(fs, "fs"), *settings, grid))


def aok(
    z: ArrayLike,
    fs: float,
    window_length: int = 64,
    volume: float = 2,
    steps: int = 8,
    n_freq: int = 512,
    *,
    band: _Band = None,
    hop: int = 1,
    threads: int | None = None,
) -> TimeFrequencyMap:
    """The distribution whose radially Gaussian kernel is optimised at each instant (Jones and Baraniuk 1995).

    Each instant sees the samples within `window_length / 2`, and takes `steps` gradient steps. A `volume` of 1 smooths
    as much as a spectrogram; more, up to about 5, is sharper and lets more cross-terms through.
    """
    settings = as_integer(window_length, "window_length"), as_number(volume, "volume"), as_integer(steps, "steps")
    grid = _grid(n_freq, band, hop, threads)
    return TimeFrequencyMap(*_core.tfd.aok(as_analytic(z), as_number(fs, "fs"), *settings, grid))


def adtfd(
    z: ArrayLike,
    fs: float,
    a: float = 3,
    b: float = 8,
    size: int = 64,
    n_freq: int = 512,
    *,
    band: _Band = None,
    hop: int = 1,
    threads: int | None = None,
) -> TimeFrequencyMap:
    """The adaptive directional distribution: the WVD, filtered at each point along the best of 60 directions.

    The kernel spans `size` instants and `size` bins; `a` sets how fast it falls along its direction, and `b` across.
    The map shows ridges, not power. It is computed in single precision.
    """
    settings = as_number(a, "a"), as_number(b, "b"), as_integer(size, "size")
    grid = _grid(n_freq, band, hop, threads)
    return TimeFrequencyMap(*_core.tfd.adtfd(as_analytic(z), as_number(fs, "fs"), *settings, grid))


def ridge(tf_map: TimeFrequencyMap, band: _Band = None) -> Floats:
    """The frequency in Hz of each instant's largest value in `band`, between bins; NaN where none is positive."""
    if not isinstance(tf_map, TimeFrequencyMap):
        raise InputError(f"expected a TimeFrequencyMap, not {type(tf_map).__name__}; make one with eupnea.tfd")
    return tf_map.ridge(band)
