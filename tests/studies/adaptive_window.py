"""The simulation study of Cirugeda, Orini, Laguna and Bailón 2010."""

from __future__ import annotations

from typing import Any

import numpy as np

import eupnea

EDGE_S = 16
VARIANTS: dict[str, dict[str, Any]] = {
    "Adaptive window (default)": {},
    "Adaptive, the paper's noise estimate": {"noise": "paper"},
    "Adaptive, the true noise given": {"noise_sd_ms": 0.1 / np.sqrt(2)},
    "Adaptive, constant amplitude": {"amplitude": "constant"},
    **{f"Fixed window, L = {length}": {"lag_lengths": length} for length in (7, 15, 31, 63, 127)},
}


def errors_percent(settings: dict[str, Any], realisations: int = 100) -> tuple[np.ndarray, np.ndarray]:
    """Relative errors of frequency and amplitude, at every instant of every realisation."""
    frequency, amplitude = [], []
    for seed in range(realisations):
        truth = eupnea.simulate.varying_hf(seed=seed)
        result = eupnea.breathing_rate(truth.recording, "spwvd", **settings)
        inside = (truth.time >= EDGE_S) & (truth.time <= truth.time[-1] - EDGE_S)
        frequency.append((result.rate / truth.rate - 1)[inside])
        amplitude.append((result.amplitude / truth.truth["amplitude"] - 1)[inside])
    return 100 * np.concatenate(frequency), 100 * np.concatenate(amplitude)


def main() -> None:
    print("| Variant | Frequency error, % | Amplitude error, % |\n|---|--:|--:|")
    print("| The paper's own figures | 0.22 ± 2.04 | 0.08 ± 1.90 |")
    for name, settings in VARIANTS.items():
        cells = [f"{errors.mean():.2f} ± {errors.std():.2f}" for errors in errors_percent(settings)]
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
