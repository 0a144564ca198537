"""Fitting each of the three networks."""

from __future__ import annotations

import numpy as np

from .corpus import Corpus
from .network import Network

WIDTHS = (40, 20)
LEARNING_RATE = 0.012
# The spread, in bins, of the truth about its label.
LABEL_SPREAD = 1.5


def _log_probabilities(scores: np.ndarray, is_open: np.ndarray) -> np.ndarray:
    scores = np.where(is_open, scores, -np.inf)
    scores = np.maximum(scores - scores.max(1, keepdims=True), -40)
    return scores - np.log(np.exp(scores).sum(1, keepdims=True))


def _loss_slope(scores: np.ndarray, corpus: Corpus, batch: np.ndarray) -> np.ndarray:
    """Of -log(the probability of the bins near the truth). In real frames others count a little, as references err."""
    probability = np.exp(_log_probabilities(scores, corpus.is_open[batch]))
    is_synthetic = corpus.group[batch, None] == corpus.group[-1]
    doubt = np.where(is_synthetic, np.float32(0), np.float32(2e-4))
    credited = probability * (np.exp(-np.minimum(0.5 * (corpus.offset[batch] / LABEL_SPREAD) ** 2, 20)) + doubt)
    return (probability - credited / credited.sum(1, keepdims=True)) * corpus.is_open[batch] / len(batch)


def _batches(shares: np.ndarray, steps: int, size: int, rng: np.random.Generator) -> list[np.ndarray]:
    return list(rng.choice(len(shares), (steps, size), p=shares / shares.sum()))


def _blurred(shared: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Noise on what a whole frame shares, so that it cannot serve to recognise a person."""
    return shared + 0.27 * rng.standard_normal(shared.shape, np.float32)


def fit_intervals(corpus: Corpus, shares: np.ndarray, rng: np.random.Generator, steps: int = 6000) -> Network:
    network = Network(corpus.cells.shape[-1], corpus.shared.shape[-1], WIDTHS, rng)
    batches = _batches(shares, steps, 128, rng)

    def gradient() -> list[np.ndarray]:
        batch = batches.pop()
        scores, backward = network.score(corpus.cells[batch, 0], _blurred(corpus.shared[batch, 0], rng))
        return backward(_loss_slope(scores, corpus, batch))

    return network.fit(gradient, steps, LEARNING_RATE, decay=0.15)


def fit_shapes(
    corpus: Corpus, shares: np.ndarray, intervals: Network, rng: np.random.Generator, steps: int = 1800
) -> Network:
    """The shapes' scores are fitted as additions to the intervals' log probabilities."""
    network = Network(corpus.cells.shape[-1], corpus.shared.shape[-1], WIDTHS, rng)
    batches = _batches(shares, steps, 40, rng)

    def gradient() -> list[np.ndarray]:
        batch = batches.pop()
        base = intervals.score(corpus.cells[batch, 0], corpus.shared[batch, 0])[0]
        # The core normalises over twice as many bins.
        base = _log_probabilities(base, corpus.is_open[batch]) - np.float32(np.log(2))
        cells, shared = corpus.cells[batch, 1:], corpus.shared[batch, 1:]
        cells[..., -1] = 1 + 0.25 * np.maximum(base, -12)[:, None]
        frames, channels, bins, _ = cells.shape
        scores, backward = network.score(
            cells.reshape(frames * channels, bins, -1), _blurred(shared.reshape(frames * channels, -1), rng)
        )
        slope = _loss_slope(base + scores.reshape(frames, channels, bins).sum(1), corpus, batch)
        return backward(np.repeat(slope, channels, axis=0))

    return network.fit(gradient, steps, LEARNING_RATE, decay=0.5)


def confidence_of(network: Network, features: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-network.score(features[None], np.empty((1, 0), np.float32))[0][0]))


def fit_confidence(features: np.ndarray, is_close: np.ndarray, shares: np.ndarray, rng: np.random.Generator) -> Network:
    steps, size = 2000, 512
    network = Network(features.shape[1], 0, (16, 8), rng)
    batches = _batches(shares, steps, size, rng)

    def gradient() -> list[np.ndarray]:
        batch = batches.pop()
        scores, backward = network.score(features[batch][None], np.empty((1, 0), np.float32))
        return backward((1 / (1 + np.exp(-scores)) - is_close[batch]) / size)

    return network.fit(gradient, steps, 8e-3, decay=0.9)
