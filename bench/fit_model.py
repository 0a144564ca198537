"""Fits the default estimator's networks, and writes their weights into the C++ source.

python bench/fit_model.py && pip install .

People are split into folds. Each fold's tracks come from networks that never saw its people: these give the held-out
figures in docs/accuracy.md, and are what the confidence network learns from. The weights that ship use everyone.
"""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np

from eupnea import _core
from fitting import training
from fitting.corpus import Example, build_corpus, disguise
from fitting.network import Network
from fitting.synthetic import synthesize
from pages import publish, table
from recordings import FILES, HALF_WINDOW_S, SETS, Entry, find_entries, is_close
from scores import CALIBRATION_HEADER, Windows, by_set, calibration, mean_error, reliability

WEIGHTS = Path(__file__).parents[1] / "cpp/src/rate/auto/weights.inc"
FOLDS = 5
SYNTHETIC = "synthetic"
# How much each source counts. The reference of `run` is too rough to say whether a track is close.
INTERVAL_SHARES = {"rest": 15, "sweep": 15, "icu": 16, "cycle": 13, "run": 10, "slow": 2, SYNTHETIC: 60}
SHAPE_SHARES = {"rest": 20, "sweep": 22, "icu": 27, "run": 10, "slow": 2, SYNTHETIC: 20}
CONFIDENCE_SHARES = {"rest": 32, "sweep": 14, "icu": 22, "cycle": 26, "slow": 1, SYNTHETIC: 22}

# Rows of confidence features, and whether the track was close there.
Judged: TypeAlias = tuple[np.ndarray, np.ndarray]


@dataclass
class Trial:
    """A track by frame, and the features from which its confidence is judged."""

    time_s: np.ndarray
    per_min: np.ndarray
    features: np.ndarray


def shares_of(sources: np.ndarray, is_used: np.ndarray, totals: dict[str, int]) -> np.ndarray:
    """A weight for each row, such that each source's rows add up to its total."""
    shares = np.zeros(len(sources))
    for source, total in totals.items():
        rows = is_used & (sources == source)
        shares[rows] = total / max(1, rows.sum())
    return shares


def run_trial(example: Example | Entry, networks: tuple[Network, Network]) -> Trial:
    fields = example.recording._for_core()
    rate_hz, features = _core.fitting.track(fields, *(network.flatten() for network in networks))
    time_s = example.recording.beat_times[0] + _core.fitting.FRAME_S * np.arange(len(rate_hz))
    for start_s, end_s in _core.recording.clean_beats(fields)[2]:
        rate_hz[(time_s > start_s) & (time_s < end_s)] = np.nan
    return Trial(time_s, 60 * rate_hz, features[:, : len(time_s)].T)


def judged_frames(entry: Entry, networks: tuple[Network, Network], rng: np.random.Generator) -> Judged:
    """The features at the middle of each reference window, and whether its mean is close; for disguised copies too."""
    original = Example(entry.recording, *entry.reference.T)
    features, close = [], []
    for example in [original, *(disguise(original, rng) for _ in range(6 if entry.set_name == "cycle" else 1))]:
        trial = run_trial(example, networks)
        inside = (example.time_s > trial.time_s[0] + HALF_WINDOW_S) & (
            example.time_s < trial.time_s[-1] - HALF_WINDOW_S
        )
        frames = np.searchsorted(trial.time_s, example.time_s[inside] - _core.fitting.FRAME_S / 2)
        width = round(2 * HALF_WINDOW_S / _core.fitting.FRAME_S)
        features.append(trial.features[frames])
        close.append(
            is_close(np.convolve(trial.per_min, np.ones(width) / width, "same")[frames], example.per_min[inside])
        )
    return np.concatenate(features), np.concatenate(close)


def judged_synthetic_frames(networks: tuple[Network, Network], rng: np.random.Generator) -> Judged:
    """A third of them hold no breathing."""
    features, close = [], []
    for number, kind in enumerate(rng.choice(list(FILES), 2400, p=(0.8, 0.1, 0.1))):
        example = synthesize(rng, kind, None if number % 3 else "absent")
        trial = run_trial(example, networks)
        frames = rng.integers(len(trial.time_s), size=16)
        features.append(trial.features[frames])
        close.append(is_close(trial.per_min[frames], example.per_min_at(trial.time_s[frames])))
    return np.concatenate(features), np.concatenate(close)


class Fitter:
    def __init__(self) -> None:
        self.entries = find_entries()
        people = sorted({entry.person for entry in self.entries})
        # One more item, at the end, stands for the synthetic examples, which no fold holds out.
        self.folds = np.array([people.index(entry.person) % FOLDS for entry in self.entries] + [-1])
        self.sources = np.array([entry.set_name for entry in self.entries] + [SYNTHETIC])
        self.interval_corpus = build_corpus(self.entries, np.random.default_rng(10), shapes=False)
        self.shape_corpus = build_corpus(self.entries, np.random.default_rng(11), shapes=True)

    def shares(self, groups: np.ndarray, held_out: int | None, totals: dict[str, int]) -> np.ndarray:
        return shares_of(self.sources[groups], self.folds[groups] != held_out, totals)

    def fit_scorers(self, held_out: int | None) -> tuple[Network, Network]:
        print(
            "Fitting on everyone" if held_out is None else f"Fitting without fold {held_out + 1} of {FOLDS}", flush=True
        )
        rng = np.random.default_rng(FOLDS if held_out is None else held_out)
        shares = self.shares(self.interval_corpus.group, held_out, INTERVAL_SHARES)
        intervals = training.fit_intervals(self.interval_corpus, shares, rng)
        shares = self.shares(self.shape_corpus.group, held_out, SHAPE_SHARES)
        return intervals, training.fit_shapes(self.shape_corpus, shares, intervals, rng)

    def cross_validate(self) -> Network:
        """Publish the held-out figures, and return the confidence network fitted on all held-out tracks."""
        rng = np.random.default_rng(12)
        scorers = [self.fit_scorers(fold) for fold in range(FOLDS)]
        members = list(zip(self.entries, self.folds[:-1], strict=True))
        judged = [judged_frames(entry, scorers[fold], rng) for entry, fold in members]
        judged.append(judged_synthetic_frames(scorers[0], rng))
        features, close = map(np.concatenate, zip(*judged, strict=True))
        groups = np.repeat(np.arange(len(judged)), [len(part) for part, _ in judged])
        *judges, final = (
            training.fit_confidence(features, close, self.shares(groups, fold, CONFIDENCE_SHARES), rng)
            for fold in (*range(FOLDS), None)
        )

        scored = []
        for entry, fold in members:
            trial = run_trial(entry, scorers[fold])
            confidence = training.confidence_of(judges[fold], trial.features) * np.isfinite(trial.per_min)
            reliable = confidence >= _core.fitting.RELIABLE_CONFIDENCE
            time_s = np.arange(trial.time_s[0], trial.time_s[-1])
            columns = (np.interp(time_s, trial.time_s, values) for values in (trial.per_min, confidence, reliable))
            scored.append((entry, Windows.of(entry, time_s, *columns)))
        publish_held_out(scored)
        return final


def publish_held_out(scored: list[tuple[Entry, Windows]]) -> None:
    by_input = {kind: [(entry, windows) for entry, windows in scored if entry.kind == kind] for kind in FILES}
    trusted = Windows.join([windows for entry, windows in scored if entry.set_name != "run"])
    sections = {
        name: table(["Input", *SETS], [[kind, *by_set(found, cell)] for kind, found in by_input.items()])
        for name, cell in (("held-out error", mean_error), ("held-out reliability", reliability))
    }
    publish("accuracy.md", {**sections, "held-out calibration": table(CALIBRATION_HEADER, calibration(trusted))})


def write_weights(networks: dict[str, Network]) -> None:
    text = "// Written by bench/fit_model.py. Do not edit.\n"
    for name, network in networks.items():
        values = ", ".join(f"{value:.5f}F" for value in network.flatten())
        text += f"\nconstexpr float {name}[] = {{\n{textwrap.indent(textwrap.fill(values, 116), '    ')}}};\n"
    WEIGHTS.write_text(text)


def main() -> None:
    fitter = Fitter()
    confidence = fitter.cross_validate()
    intervals, shapes = fitter.fit_scorers(None)
    write_weights({"kIntervals": intervals, "kShapes": shapes, "kConfidence": confidence})


if __name__ == "__main__":
    main()
