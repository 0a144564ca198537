"""Frames to learn from: the core's own features, each with the true rate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

import eupnea
from eupnea._core import fitting
from eupnea._read import read_breathing
from recordings import Entry

from .synthetic import Example, synthesize

# Each frame keeps every other bin, which halves the work and loses nothing, as neighbours are nearly alike.
BIN_STEP = 2


@dataclass
class Corpus:
    cells: np.ndarray
    """(frame, channel, bin, feature)"""
    shared: np.ndarray
    """(frame, channel, feature)"""
    is_open: np.ndarray
    """(frame, bin): whether the bin lies below half the heart rate."""
    offset: np.ndarray
    """(frame, bin): the bin's distance from the true rate, in bins of the full grid."""
    group: np.ndarray
    """(frame,): the caller's tag for the example that it came from."""

    @classmethod
    def join(cls, parts: list[Corpus]) -> Corpus:
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in cls.__annotations__))


def _breath_by_breath(entry: Entry, time_s: np.ndarray) -> np.ndarray:
    """The rate from the breathing sensor, over about two breaths; NaN where the reference does not bear it out."""
    sensor = read_breathing(entry.folder / "breathing.hea")
    wave = signal.sosfiltfilt(
        signal.butter(2, (0.05, 0.9), "band", fs=sensor.fs, output="sos"), np.nan_to_num(sensor.samples)
    )
    wave /= np.sqrt(ndimage.gaussian_filter1d(wave**2, 5 * sensor.fs)) + 1e-9
    best, least_misfit = np.full(len(time_s), np.nan), np.full(len(time_s), 1.0)
    for prominence in (0.5, 0.9, 1.4):
        breaths_s = sensor.start + signal.find_peaks(wave, prominence=prominence)[0] / sensor.fs
        per_min = 60 * np.gradient(np.interp(time_s, breaths_s, np.arange(len(breaths_s))), time_s)
        misfit = np.interp(
            time_s, entry.reference[:, 0], abs(entry.window_means(time_s, per_min) - entry.reference[:, 1])
        )
        smooth = np.exp(ndimage.gaussian_filter1d(np.log(np.maximum(per_min, 2.5)), 2.5 / (time_s[1] - time_s[0])))
        best, least_misfit = np.where(misfit < least_misfit, smooth, best), np.minimum(misfit, least_misfit)
    return best


def as_example(entry: Entry) -> Example:
    time_s = np.arange(0, entry.recording.beat_times[-1], 0.5)
    known_s, known = entry.reference.T
    # A 30 s mean across a jump is a rate that nobody breathed at.
    jump = abs(np.log(np.interp(time_s + 10, known_s, known) / np.interp(time_s - 10, known_s, known)))
    per_min = np.where(jump < 0.45, np.interp(time_s, known_s, known), np.nan)
    if (entry.folder / "breathing.hea").exists():
        sharper = _breath_by_breath(entry, time_s)
        per_min = np.where(np.isfinite(sharper), sharper, per_min)
    is_referenced = abs(time_s[:, None] - known_s).min(axis=1) <= 5
    return Example(entry.recording, time_s, np.where(is_referenced, per_min, np.nan))


def _mayer_wave(times_s: np.ndarray, example: Example, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """An analytic wave near 0.1 Hz, wherever breathing is well above it; and the radians it turns per beat."""
    known = np.isfinite(example.per_min)
    per_min = np.interp(times_s, example.time_s[known], example.per_min[known])
    hz, width_hz = rng.uniform(0.07, 0.145), rng.uniform(0.007, 0.02)
    if example.recording.kind == "ppg" and rng.random() < 0.35:
        # Near half the breathing rate, where five shapes that all hold it could pass it off as the fundamental.
        hz = np.clip(np.median(per_min) / 120 * rng.uniform(0.85, 1.05), 0.07, 0.165)
    parts_hz = hz + width_hz * rng.normal(size=(24, 1))
    wave = np.exp(2j * np.pi * (parts_hz * times_s + rng.random(parts_hz.shape))).sum(0) / np.sqrt(12)
    is_clear = ndimage.gaussian_filter1d(np.interp(per_min / (60 * hz), [1.5, 1.8], [0, 1]), 10)
    return is_clear * wave, 2 * np.pi * hz * np.median(np.diff(times_s))


def _usual_step(values: np.ndarray) -> np.ndarray:
    """The size of the change from one value to the next, around each."""
    steps = np.nan_to_num(abs(np.diff(values, prepend=values[0])))
    return ndimage.gaussian_filter1d(np.minimum(steps, 3 * np.median(steps) + 0.01), 40)


def _with_mayer_wave(
    times_s: np.ndarray, shapes: dict[str, np.ndarray], example: Example, rng: np.random.Generator
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """As strong as few people have it. It moves blood pressure, and so the pulse's shape far more than the ECG's."""
    wave, turn = _mayer_wave(times_s, example, rng)
    size_s = rng.uniform(0.3, 1.0) * _usual_step(np.diff(times_s, prepend=times_s[0])) / turn**2
    most = 1.6 if example.recording.kind == "ppg" else 0.3
    shapes = {
        name: values + rng.uniform(0, most) * _usual_step(values) / turn * (wave * np.exp(1j * rng.uniform(0, 7))).real
        for name, values in shapes.items()
    }
    return times_s + np.minimum(size_s, 0.12 * np.median(np.diff(times_s)) / turn) * wave.real, shapes


def disguise(example: Example, rng: np.random.Generator) -> Example:
    """The same breathing in someone else: another pace, depth of swing and device, and perhaps only a part of it."""
    times_s, kept = example.recording.beat_times, slice(None)
    if rng.random() < 0.4:
        size = min(len(times_s), int(rng.uniform(250, 900)))
        first = rng.integers(len(times_s) - size + 1)
        kept = slice(first, first + size)
    times_s = times_s[kept]
    shapes = {name: values[kept] for name, values in example.recording._beat_shapes.items()}
    if rng.random() < 0.5:
        padded = np.pad(times_s, 15, "reflect", reflect_type="odd")
        swings_s = times_s - np.convolve(padded, np.hanning(31) / np.hanning(31).sum(), "valid")
        # Large departures are gaps and missed beats, which must stay as they are.
        is_calm = (
            np.convolve(abs(np.diff(np.log(np.diff(padded) + 1e-3), prepend=0, append=0)) > 0.4, np.ones(31), "valid")
            == 0
        )
        times_s = times_s + (np.exp(rng.uniform(-0.7, 0.4)) - 1) * swings_s * is_calm
    if rng.random() < (0.65 if example.recording.kind == "ppg" else 0.45):
        times_s, shapes = _with_mayer_wave(times_s, shapes, example, rng)
    pace = np.exp(np.clip(0.12 * rng.normal(), -0.25, 0.25))
    pace = min(pace, max(1, 215 / 60 * np.quantile(np.diff(times_s), 0.1)))
    times_s = times_s / pace
    if rng.random() < 0.25:
        times_s = times_s + rng.uniform(0, 0.002) * rng.normal(size=len(times_s))
    if rng.random() < 0.2 and example.recording.kind == "beats":
        clock_hz = rng.choice([1000, 500, 250, 128])
        times_s = np.round(times_s * clock_hz) / clock_hz
    recording = eupnea.Recording(kind=example.recording.kind, beat_times=np.sort(times_s), _beat_shapes=shapes)
    return Example(recording, example.time_s / pace, example.per_min * pace)


def sample_frames(example: Example, most: int, group: int, rng: np.random.Generator, *, shapes: bool) -> Corpus:
    times_s = example.recording.beat_times
    frame_s = np.arange(times_s[0], times_s[-1], fitting.FRAME_S)
    per_min = example.per_min_at(frame_s)
    # The half minute on either side of a jump is rare, and is where what came before misleads.
    jumps = abs(np.diff(np.log(per_min), prepend=np.log(per_min[0]))) > 0.3
    favour = 1 + 3 * ndimage.maximum_filter1d(jumps, 31)
    order = np.argsort(rng.exponential(size=len(per_min)) / favour)
    frames = order[np.isfinite(per_min[order])][:most]
    fields = example.recording._for_core()
    cells, shared, open_bins = fitting.features(fields if shapes else {**fields, "beat_shapes": {}}, frames.tolist())

    bins = np.arange(rng.integers(BIN_STEP), cells.shape[-1], BIN_STEP)
    true_bin = fitting.BINS_PER_OCTAVE * np.log2(per_min[frames] / 60 / fitting.LOWEST_HZ)
    return Corpus(
        np.ascontiguousarray(cells[..., bins].swapaxes(-1, -2)),
        shared,
        bins < open_bins[:, None],
        (bins - true_bin[:, None]).astype(np.float32),
        np.full(len(frames), group),
    )


def build_corpus(entries: list[Entry], rng: np.random.Generator, *, shapes: bool) -> Corpus:
    """A frame's group is the position of its entry, or one past the last for a synthetic example."""
    parts = []
    for group, entry in enumerate(entries):
        if shapes and entry.kind == "beats":
            continue
        example = as_example(entry)
        # Exercise tests are long, and few.
        copies = (12 if entry.kind == "beats" else 6 if shapes else 2) * (
            3 if entry.set_name in ("cycle", "run") else 1
        )
        for copy in range(copies):
            parts.append(sample_frames(disguise(example, rng) if copy else example, 40, group, rng, shapes=shapes))
    for kind in rng.choice(["ecg", "ppg"], 1200) if shapes else ["beats"] * 7000:
        parts.append(sample_frames(synthesize(rng, kind), 8, len(entries), rng, shapes=shapes))
    return Corpus.join(parts)
