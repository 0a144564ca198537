"""Sums of damped sinusoids."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, Floats, as_floats, as_integer, as_number, as_signal, as_threads
from ._errors import InputError
from ._signals import Window, as_analytic, as_window


@dataclass(frozen=True, eq=False)
class DampedSinusoids:
    """The terms of s[k] = sum of amplitudes * poles**k. All but `time` are (instant, term).

    A term of known frequency comes first, then the rest from the largest down. Unused places hold NaN.
    """

    time: Floats
    """Seconds from the first sample."""
    poles: Complexes
    amplitudes: Complexes
    """In the autocorrelation, a sinusoid of amplitude A gives A**2."""
    frequency: Floats
    """Of the signal, in Hz."""
    damping: Floats
    """-log|pole| * fs, in 1/s. It includes the lag window's decay."""


def damped_sinusoids(
    z: ArrayLike,
    fs: float = 1.0,
    *,
    order: int = 12,
    rank: int | None = None,
    rank_tolerance: float = 0.01,
    of: Literal["autocorrelation", "samples"] = "autocorrelation",
    lags: int = 128,
    lag_decay: float = 1 / 64,
    time_window: Window = "rectangular",
    known_frequency: ArrayLike | None = None,
    hop: int = 1,
    threads: int | None = None,
) -> DampedSinusoids:
    """Fit damped sinusoids by backward linear prediction of this `order`, with the SVD truncated to `rank`.

    Without a `rank`, singular values are kept if they exceed both twice their median and `rank_tolerance` times the
    largest. By default the smoothed autocorrelation of `z` is fitted at every `hop`-th sample, over `lags` lags
    weighted by exp(-lag_decay * k). A real `z` is replaced by its analytic signal, and `time_window` is as in
    `eupnea.tfd.spwvd`. `known_frequency`, in Hz, is one number or one per sample, and forces a term to lie there.

    With `of="samples"`, `z` itself is fitted, once, and the keywords after `of` do not apply.
    """
    fs = as_number(fs, "fs")
    prediction = (
        as_integer(order, "order"),
        None if rank is None else as_integer(rank, "rank"),
        as_number(rank_tolerance, "rank_tolerance"),
    )
    if of == "samples":
        if known_frequency is not None:
            raise InputError("known_frequency applies only to the autocorrelation; leave it or of='samples' out")
        samples = as_signal(z, "z").astype(complex)
        return DampedSinusoids(**_core.hrv.damped_sinusoids_of_samples(samples, fs, prediction))
    if of != "autocorrelation":
        raise InputError(f"of is {of!r}; choose from autocorrelation, samples")

    signal = as_analytic(z)
    if known_frequency is None:
        known_hz = np.empty(0)
    elif np.iterable(known_frequency):
        known_hz = as_floats(known_frequency, "known_frequency")
    else:
        known_hz = np.full(len(signal), as_number(known_frequency, "known_frequency"))
    found = _core.hrv.damped_sinusoids(
        signal,
        fs,
        prediction,
        as_integer(lags, "lags"),
        as_number(lag_decay, "lag_decay"),
        as_window(time_window, "time_window", 51, unit_sum=True),
        known_hz,
        as_integer(hop, "hop"),
        as_threads(threads),
    )
    return DampedSinusoids(**found)
