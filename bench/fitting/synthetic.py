"""Random hearts, for what the real recordings hold too little of.

Slow breathing with harmonics, steps, rates that are unusual for the heart rate, stride aliases, coarse clocks, and
hearts with no trace of breathing at all.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

import eupnea
from eupnea.simulate._beating import beat_times, cycles

FS = 12.0
SHAPES = {
    "ecg": ("height", "slope", "width", "baseline", "component"),
    "ppg": ("height", "slope", "width", "baseline", "crest"),
}
SCENES = {
    "rest": 0.16,
    "slow": 0.12,
    "slowing": 0.13,
    "changing": 0.14,
    "exercise": 0.08,
    "running": 0.06,
    "panting": 0.05,
    "any": 0.15,
    "absent": 0.11,
}


@dataclass
class Example:
    recording: eupnea.Recording
    time_s: np.ndarray
    per_min: np.ndarray
    """The true rate on `time_s`; NaN where it is not known."""

    def per_min_at(self, time_s: np.ndarray) -> np.ndarray:
        return self.per_min[np.minimum(np.searchsorted(self.time_s, time_s), len(self.time_s) - 1)]


class _Heart:
    def __init__(self, rng: np.random.Generator, scene: str) -> None:
        self.rng, self.scene = rng, scene
        duration_s = rng.uniform(30, 90) if self.chance(0.15) else rng.uniform(150, 500)
        self.time_s = np.arange(0, duration_s, 1 / FS)
        self.is_textbook = self.chance({"slowing": 0.7, "changing": 0.7, "panting": 0.7, "running": 0}.get(scene, 0.4))
        self.heart_per_min, per_min = self._rates()
        wander = 0 if self.is_textbook else self.between(0.01, 0.14)
        self.per_min = np.clip(
            per_min * np.exp(wander * self.slow_noise(self.between(4, 30))), 3, 0.48 * self.heart_per_min
        )
        self.phase = 2 * np.pi * (cycles(self.per_min / 60, FS) + rng.random())
        self.cadence = np.zeros_like(self.time_s)
        is_exerted = self.heart_per_min.max() > 120 and scene in ("exercise", "any")
        if scene == "running" or (is_exerted and self.chance(0.5)):
            self.cadence += (
                rng.uniform(140, 190) + rng.uniform(-20, 20) * self.time_s / duration_s + self.slow_noise(40)
            )

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def between(self, low: float, high: float) -> float:
        """Evenly spread on a log scale."""
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def noise(self, gain: np.ndarray) -> np.ndarray:
        values = np.fft.irfft(np.fft.rfft(self.rng.normal(size=len(self.time_s))) * gain, len(self.time_s))
        return (values - values.mean()) / (values.std() + 1e-12)

    @property
    def frequency_hz(self) -> np.ndarray:
        return np.fft.rfftfreq(len(self.time_s), 1 / FS)

    def slow_noise(self, scale_s: float) -> np.ndarray:
        return self.noise(1 / (1 + (2 * np.pi * self.frequency_hz * scale_s) ** 2))

    def _rates(self) -> tuple[np.ndarray, np.ndarray]:
        rng, flat, share = self.rng, np.ones_like(self.time_s), self.time_s / self.time_s[-1]
        heart = self.between(45, 115) * flat
        if self.scene == "slow":
            return heart, self.between(3.2, 8) * flat
        if self.scene == "slowing":
            is_slow = (share > rng.uniform(0.3, 0.7)) ^ self.chance(0.25)
            return heart, np.where(is_slow, rng.uniform(4.5, 7.5), rng.uniform(11, 20))
        if self.scene == "changing":
            knots = np.sort(rng.uniform(0, 1, 2 + int(self.time_s[-1] / 110)))
            levels = np.exp(rng.uniform(np.log(4.5), np.log(32), len(knots) + 1))

            steps = levels[np.searchsorted(knots, share)]
            return heart, steps if self.chance(0.6) else np.interp(share, knots, levels[1:])
        if self.scene == "exercise":
            effort = np.interp(
                share, [0, rng.uniform(0.4, 0.9), 1], [rng.uniform(0, 0.8), rng.uniform(0.7, 1), rng.uniform(0.2, 1)]
            )
            low, high = rng.uniform(12, 24), self.between(35, 88)
            return 70 + effort * rng.uniform(95, 135), low + (high - low) * effort ** rng.uniform(1, 2.5)
        if self.scene == "running":
            heart = rng.uniform(140, 210) * flat
            return heart, 0.26 * heart * np.exp(0.15 * rng.normal())
        if self.scene == "panting":
            heart = rng.uniform(130, 215) * flat
            return heart, min(90, rng.uniform(0.3, 0.46) * heart[0]) * flat
        if self.scene == "any":
            heart = self.between(32, 215) * flat
            return heart, min(90, self.between(max(4, 0.06 * heart[0]), 0.47 * heart[0])) * flat
        if self.scene == "absent":
            heart = self.between(48, 150 if self.chance(0.3) else 100) * flat
        usual_per_min = 12 if self.is_textbook and self.chance(0.4) else 16
        return heart, np.clip(usual_per_min * np.exp(0.02 * (usual_per_min - 3) * rng.normal()), 8, 36) * flat

    def breathing_wave(self, distortion: float = 1) -> np.ndarray:
        """Of about unit amplitude at 15 breaths/min."""
        rng = self.rng
        if self.scene == "absent":
            return np.zeros_like(self.time_s)
        second = (
            rng.uniform(0, distortion)
            * np.interp(self.per_min, [7.5, 11, 20], [0.95 if self.is_textbook else 0.55, 0.4, 0.25])
            * self.chance(0.75)
        )
        wave = np.sin(self.phase + rng.uniform(0, 7)) + second * np.sin(2 * self.phase + rng.uniform(0, 7))
        wave += second * rng.uniform(0, 0.5) * self.chance(0.6) * np.sin(3 * self.phase + rng.uniform(0, 7))
        if self.is_textbook:
            return wave
        depth = np.exp(rng.uniform(0, 0.4) * self.slow_noise(self.between(3, 30)))
        return wave * depth * np.clip(self.per_min / np.median(self.per_min), 0.3, 3) ** -rng.uniform(0, 1.2)

    def mayer_wave(self) -> np.ndarray:
        """Relative to the breathing wave, beside which it must stay the weaker where breathing is slow."""
        usual_per_min = float(np.median(self.per_min))
        size = self.between(0.3, 3.5) * self.chance(0.75) * np.interp(self.per_min.min(), [7, 11], [0.15, 1])
        if self.scene != "absent" and self.chance(0.7 if self.is_textbook else 0.1):
            hz = self.rng.uniform(0.08, 0.12)
            if 9.5 < usual_per_min < 15 and self.scene == "rest" and self.chance(0.6):
                # An octave below the breathing: only their sizes tell this from slow breathing with a harmonic.
                hz, size = usual_per_min / 120, self.rng.uniform(0.25, 0.85)
            elif 15 < usual_per_min < 21 and self.chance(0.4):
                hz = usual_per_min / 180
            elif abs(usual_per_min / 120 / hz - 1) < 0.02:
                size = np.minimum(size, 0.85)
            return size * np.sin(2 * np.pi * hz * self.time_s + self.rng.uniform(0, 7))
        hz = self.rng.uniform(0.06, np.clip(usual_per_min / 110, 0.1, 0.145))
        width_hz = self.rng.uniform(0.015 if self.scene == "absent" else 0.009, 0.035)
        return 0.7 * size * self.noise(np.exp(-0.5 * ((self.frequency_hz - hz) / width_hz) ** 2))

    def stride_wave(self) -> np.ndarray:
        phase = 2 * np.pi * cycles(self.cadence / 60, FS)
        # Left and right steps differ, and that line can be the strongest of all.
        uneven = self.between(0.5, 4) if self.scene == "running" else self.between(0.1, 1) * self.chance(0.5)
        return self.between(0.3, 3) * np.sin(phase) + uneven * np.sin(phase / 2)

    def background(self) -> np.ndarray:
        gain = np.maximum(self.frequency_hz, 0.005) ** -self.rng.uniform(0.3, 1.2) * (self.frequency_hz < 1.5)
        return self.noise(gain)

    def signal(self, noise: float, distortion: float = 1) -> np.ndarray:
        """Everything that moves a measure of the beats, the breathing wave having unit size."""
        background = noise * self.between(0.2, 4) * self.chance(0.5 if self.is_textbook else 0.95) * self.background()
        return self.breathing_wave(distortion) + self.mayer_wave() + self.stride_wave() + background

    def beats(self) -> np.ndarray:
        swing = self.between(0.02, 0.2) if self.scene == "slow" else self.between(0.004, 0.09)
        swing = swing * np.interp(self.heart_per_min, [100, 170], [1, 0.5 if self.is_textbook else 0.15])
        noise = (
            self.between(0.02, 0.45)
            if self.is_textbook or self.scene in ("any", "panting")
            else self.between(0.05, 1.0)
        )
        if self.scene == "slowing":
            swing, noise = self.between(0.02, 0.09) * np.ones_like(swing), self.between(0.08, 0.5)
        if self.scene == "running":
            swing, noise = self.between(0.002, 0.008) * np.ones_like(swing), self.between(0.4, 2.5)
        if self.scene == "absent":
            return self.beats_without_breathing(swing)
        modulation = np.clip(swing * self.signal(noise), -0.6, 0.6)
        return self.jittered(self.beats_from(modulation), noise * float(np.median(swing)) * self.between(0.2, 1.5))

    def beats_from(self, modulation: np.ndarray) -> np.ndarray:
        rate_hz = self.heart_per_min / 60 * np.exp(modulation)
        if self.cadence.any() or not self.is_textbook:
            return beat_times(rate_hz, FS)
        times_s = [0.0]
        while times_s[-1] < self.time_s[-1]:
            times_s.append(times_s[-1] + 1 / np.interp(times_s[-1], self.time_s, rate_hz))
        return np.array(times_s)

    def jittered(self, times_s: np.ndarray, share: float) -> np.ndarray:
        """Noise on the intervals, or on the beats' own times."""
        noise = np.clip(share * self.rng.normal(size=len(times_s)), -0.45, 0.45)
        if self.chance(0.6):
            errors_s = np.diff(times_s) * noise[1:]
            return times_s + np.r_[0, np.cumsum(errors_s - errors_s.mean())]
        return times_s + 0.7 * noise * np.diff(times_s).min()

    def beats_without_breathing(self, swing: np.ndarray) -> np.ndarray:
        rhythm = self.rng.choice(["paced", "white", "pink", "fibrillating"], p=[0.2, 0.2, 0.4, 0.2])
        steady = beat_times(self.heart_per_min / 60, FS)
        if rhythm == "paced":
            return self.jittered(steady, self.between(1e-5, 3e-3))
        if rhythm == "white":
            return self.jittered(steady, self.between(0.003, 0.08))
        if rhythm == "pink" and self.chance(0.5):
            spectrum = np.fft.rfft(self.rng.normal(size=len(steady) - 1))
            noise = np.fft.irfft(spectrum / (1 + np.arange(len(spectrum))) ** self.rng.uniform(0.3, 1), len(steady) - 1)
            return np.cumsum(np.diff(steady) * np.exp(self.between(0.003, 0.07) * (noise - noise.mean()) / noise.std()))
        if rhythm == "fibrillating":
            return np.cumsum(np.diff(steady) * np.exp(self.between(0.1, 0.3) * self.rng.normal(size=len(steady) - 1)))
        modulation = swing * (self.background() + 0.3 * self.chance(0.4) * self.mayer_wave())
        return self.jittered(self.beats_from(modulation), 1e-5 + self.chance(0.5) * self.between(0.001, 0.01))

    def alternation(self, beats: int) -> np.ndarray:
        """Now and then, a spell in which every second beat differs, as in bigeminy."""
        first, last = np.sort(self.rng.uniform(-0.3, 1.3, 2)) * beats
        order = np.arange(beats)
        return (
            (order % 2) * (order > first) * (order < last) * self.chance(0.1 if self.heart_per_min.max() < 130 else 0)
        )

    def shape(self, times_s: np.ndarray, alternation: np.ndarray) -> np.ndarray:
        noise = self.between(0.03, 3)
        white = noise * self.rng.normal(size=len(times_s)) + self.between(1, 20) * alternation
        signal = (
            self.signal(noise, 2.5)
            if self.chance(0.7)
            else noise * self.between(0.2, 4) * self.background() + self.stride_wave()
        )
        size = self.between(0.01, 0.25) if self.chance(0.9) else 1e-4
        return size * (np.interp(times_s, self.time_s, signal) + white) / np.hypot(1, noise)


def synthesize(rng: np.random.Generator, kind: str = "beats", scene: str | None = None) -> Example:
    heart = _Heart(rng, scene or rng.choice(list(SCENES), p=list(SCENES.values())))
    is_paced = kind != "beats" and heart.chance(0.3)
    times_s = heart.beats_without_breathing(np.full(1, 0.01)) if is_paced else heart.beats()
    if kind == "beats" and heart.chance(0.45):
        clock_hz = rng.choice([1000, 1000, 1024, 500, 250, 128, 125])
        times_s = np.round(times_s * clock_hz) / clock_hz
    if heart.chance(0.25):
        times_s = np.delete(times_s, rng.integers(len(times_s), size=int(heart.between(0.002, 0.04) * len(times_s))))
    alternation = heart.alternation(len(times_s))
    times_s = times_s - heart.between(0.01, 0.3) * np.median(np.diff(times_s)) * alternation
    times_s = np.sort(times_s + 1e-5 * rng.normal(size=len(times_s)))

    recording = eupnea.Recording(kind="beats", beat_times=times_s)
    if kind != "beats":
        recording = replace(
            recording, kind=kind, _beat_shapes={name: heart.shape(times_s, alternation) for name in SHAPES[kind]}
        )
    if heart.cadence.any() and heart.chance(0.3 if heart.scene == "running" else 0.6):
        every = slice(None, None, int(FS))
        recording = replace(recording, cadence=(heart.time_s[every], 2 * np.round(heart.cadence[every] / 2)))
    if heart.scene != "absent":
        return Example(recording, heart.time_s, heart.per_min)
    # Breathing that leaves no trace may have any usual rate at any moment.
    usual = 17 * np.interp(heart.heart_per_min, [100, 150], [1, 1.6]) * np.exp(0.3 * rng.normal(size=len(heart.time_s)))
    return Example(recording, heart.time_s, np.minimum(usual, 0.47 * heart.heart_per_min))
