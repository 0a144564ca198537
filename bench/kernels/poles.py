"""Damped sinusoids in the smoothed autocorrelation, at every sample."""

from __future__ import annotations

from typing import Any

import numpy as np

import baseline
import eupnea
from timing import FIVE_MINUTES_S, HOUR_S, Kernel, Work

FS = 4
ORDER, RANK, LAGS, WINDOW = 12, 3, 128, 51
# Per instant. The eigenvalues take about 2.5 sweeps each, and the zeros 3.5 iterations.
FLOPS = (
    LAGS * (6 + 4 * WINDOW)
    + 8 * (ORDER + 1) * (LAGS - ORDER)
    + 16 / 3 * ORDER**3
    + 2.5 * ORDER**2 / 2 * (6 * ORDER + 20)
    + 3.5 * 32 * ORDER**2
    + 8 * RANK * LAGS
)


def check(_peer: str, ours: Any, theirs: Any) -> None:
    """Away from the ends, where the autocorrelation is cut short and the fit is ill-posed."""
    poles, amplitudes = (values[2 * LAGS : -2 * LAGS] for values in theirs)
    by_size = np.argsort(-abs(amplitudes), axis=1)
    for mine, other in ((ours.poles, poles), (ours.amplitudes, amplitudes)):
        np.testing.assert_allclose(mine[2 * LAGS : -2 * LAGS], np.take_along_axis(other, by_size, 1), atol=1e-6)


def make(duration_s: float) -> Work:
    z = np.resize(eupnea.simulate.stress_test(snr_db=20).signal, int(duration_s * FS))
    return Work(
        ours=lambda threads: eupnea.damped_sinusoids(z, FS, order=ORDER, rank=RANK, lags=LAGS, threads=threads),
        peers={"baseline": lambda: baseline.damped_sinusoids(z, ORDER, RANK, LAGS)} if duration_s <= HOUR_S else {},
        check=check,
        flops=FLOPS * len(z),
        bytes_moved=len(z) * (16 + 8 + 48 * RANK),
    )


KERNELS = [Kernel("Damped sinusoids", make, aim=10, stated_s=FIVE_MINUTES_S)]
