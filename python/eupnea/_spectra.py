"""The parts of pulse demodulation that are of use alone."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, as_floats, as_number, as_threads
from ._errors import InputError


def lomb_scargle(
    time: ArrayLike,
    values: ArrayLike,
    frequency: ArrayLike,
    *,
    windows: ArrayLike | None = None,
    threads: int | None = None,
) -> Floats:
    """The Lomb-Scargle periodogram of `values`, less their mean, at `time` (s), for each `frequency` (Hz).

    It equals `scipy.signal.lombscargle(time, values - values.mean(), 2 * np.pi * frequency)`; divide by the variance
    for Lomb's normalised form. `windows` holds rows of (start, end) in s and needs ascending times. The result then has
    one row per window, from the values with start <= time < end, less their own mean.
    """
    frequency_hz = as_floats(frequency, "frequency")
    edges_s = None if windows is None else _edges(windows)
    power = _core.emd.lomb_scargle(
        as_floats(time, "time"), as_floats(values, "values"), frequency_hz, edges_s, as_threads(threads)
    )
    return power if edges_s is None else power.reshape(len(edges_s) // 2, len(frequency_hz))


def pulse_peaks(x: ArrayLike, fs: float) -> Floats:
    """The times of a pulse wave's peaks, in s from its first sample.

    These are the pulses that `Recording.from_ppg` finds, which it times by their upstrokes.
    """
    return _core.detect.pulse_peaks(as_floats(x, "x"), as_number(fs, "fs"), 0)


def _edges(windows: ArrayLike) -> Floats:
    try:
        edges = np.asarray(windows, float)
    except (TypeError, ValueError):
        edges = np.empty(0)
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise InputError("windows is not a table of two columns; give a row of (start, end) in s for each window")
    return edges.ravel()
