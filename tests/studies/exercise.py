"""Table 1 of Sierra-Alonso et al. (2013) on simulated and real exercise tests, and the three signals of Whitney and
Solomon. Run it as `python tests/studies/exercise.py`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import eupnea
from eupnea import evaluate, simulate

PAPER_BAND = (18, 57)
# The cycle tests go past 1.2 Hz.
WIDE_BAND = (18, 84)
SCENARIOS = ("Heart signal", "Modes 1, 2", "Modes 2, 3", "Better pair", "Cross-spectral choice")
PAPER_MEANS = (3.86, 3.78, 5.40, 2.86, 2.93)
PERIODOGRAMS = ("lomb_scargle", "welch", "fft")


@dataclass
class Case:
    name: str
    recording: eupnea.Recording
    time: Any
    rate: Any


def simulated(seeds: int) -> list[Case]:
    tests = [simulate.exercise_test(seed=seed) for seed in range(seeds)]
    return [Case(str(seed), test.recording, test.time, test.rate) for seed, test in enumerate(tests)]


def exercise_phase(folder: Path) -> Case:
    """The paper leaves out rest and recovery. Here exercise runs from 120 beats/min to the highest heart rate."""
    beats = np.loadtxt(folder / "beats.csv", skiprows=1)
    heart_rate = 60 / np.median(np.lib.stride_tricks.sliding_window_view(np.diff(beats), 61), axis=1)
    beats = beats[30 + np.argmax(heart_rate > 120) : 31 + np.argmax(heart_rate)]
    time, rate = np.loadtxt(folder / "reference.csv", delimiter=",", skiprows=1).T
    inside = (time >= beats[0]) & (time <= beats[-1])
    return Case(folder.name, eupnea.Recording.from_beats(beats), time[inside], rate[inside])


def errors(case: Case, **settings: Any) -> tuple[float, float]:
    """The mean relative error and the mean of its square, in %."""
    result = eupnea.breathing_rate(case.recording, "emd", **settings)
    estimate = np.interp(case.time, result.time, result.rate)
    return 100 * evaluate.relative_error(estimate, case.rate), 100 * evaluate.squared_relative_error(
        estimate, case.rate
    )


def scenarios(case: Case, band: tuple[float, float]) -> Any:
    """Both errors in each scenario. The paper's heuristic choice is stood in for by the pair with the lower error."""
    fixed = [errors(case, band=band, pair=pair) for pair in ("none", (1, 2), (2, 3))]
    better = min(errors(case, band=band, pair=pair, delta_hz=0.11, beta=0.3) for pair in ((1, 2), (2, 3)))
    return np.array([*fixed, better, errors(case, band=band)])


def demodulation_error(rate: float, method: str, window_s: float | str) -> float:
    """The largest error at any instant, in breaths/min."""
    result = eupnea.breathing_rate(simulate.pulse_wave(rate).recording, method, window_s=window_s)
    return float(abs(result.rate - rate).max())


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def print_table(title: str, cases: list[Case], band: tuple[float, float], *, by_record: bool = False) -> None:
    table = np.array([scenarios(case, band) for case in cases])
    print(f"\n{title}, {band[0]} to {band[1]} breaths/min. Relative error / squared relative error, in %.\n")
    print_row(["Record", *SCENARIOS, "Pair chosen"])
    print_row(["---", *["--:"] * 6])
    chosen = [eupnea.breathing_rate(case.recording, "emd", band).details["pair"] for case in cases]
    rows = [(case.name, row, f"{a}, {b}") for case, row, (a, b) in zip(cases, table, chosen, strict=True) if by_record]
    for name, row, pair in [*rows, ("Mean", table.mean(axis=0), ""), ("SD", table.std(axis=0, ddof=1), "")]:
        print_row([name, *(f"{plain:.1f} / {squared:.2f}" for plain, squared in row), pair])
    print_row(["The paper's mean, on its own data", *(f"{value:.2f}" for value in PAPER_MEANS), ""])


def main() -> None:
    print_table("20 simulated tests", simulated(20), PAPER_BAND)
    cycle = Path(os.environ.get("EUPNEA_SHARED") or Path(__file__).parents[3] / "shared") / "recordings" / "cycle"
    if cycle.is_dir():
        cases = [exercise_phase(folder) for folder in sorted(cycle.iterdir())]
        print_table("Cycle tests, exercise phase", cases, PAPER_BAND, by_record=True)
        print_table("Cycle tests, exercise phase", cases, WIDE_BAND)
    else:
        print("\nThe real recordings are absent; set EUPNEA_SHARED to their folder.")
    print("\nPulse waves. Largest error in breaths/min, whole record / 30 s windows.\n")
    print_row(["Breaths/min", *PERIODOGRAMS])
    print_row(["--:"] * 4)
    for rate in (6, 12, 24):
        found = [[demodulation_error(rate, method, window_s) for window_s in ("whole", 30)] for method in PERIODOGRAMS]
        print_row([rate, *(f"{whole:.3f} / {sliding:.3f}" for whole, sliding in found)])


if __name__ == "__main__":
    main()
