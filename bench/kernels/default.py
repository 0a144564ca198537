"""The default estimator, from beats to a rate."""

from __future__ import annotations

import numpy as np

import eupnea
import neurokit
from timing import DAY_S, Kernel, Work

# Per frame of 2 s, in float32: the networks over about 80 bins, and the spectra.
FRAME_FLOPS = (2 * 80 * (56 * 40 + 40 * 20 + 20) + 25_000) / 2


def from_beats(duration_s: float) -> Work:
    rates = np.random.default_rng(0).uniform(12, 18, 2 + int(duration_s / 300))
    truth = eupnea.simulate.breathing(rates, duration_s, faults=int(duration_s / 120))
    beat_times = truth.recording.beat_times

    def ours(threads: int) -> tuple[np.ndarray, np.ndarray]:
        result = eupnea.breathing_rate(eupnea.Recording.from_beats(beat_times), threads=threads)
        return result.time, result.rate

    def check(_: str, ours: tuple[np.ndarray, np.ndarray], theirs: tuple[np.ndarray, np.ndarray]) -> None:
        assert np.nanmedian(abs(ours[1] - np.interp(ours[0], *theirs))) < 1

    return Work(
        ours,
        {"NeuroKit2": lambda: neurokit.breathing_rate(beat_times)},
        check,
        flops=duration_s / 2 * FRAME_FLOPS,
        bytes_moved=beat_times.nbytes + 25 * duration_s,
    )


KERNELS = [Kernel("`auto`, from beats", from_beats, aim=10, stated_s=DAY_S)]
