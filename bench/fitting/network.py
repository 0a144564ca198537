"""The networks' gradients and their optimiser."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np


class Network:
    """Two rectified layers and a linear output, as in the core."""

    def __init__(self, own: int, shared: int, widths: tuple[int, int], rng: np.random.Generator) -> None:
        first, second = widths
        shapes = [(own, first), (shared, first), (first,), (first, second), (second,), (second,), (1,)]
        spreads = [own**-0.5, 0.1, 0, (2 / first) ** 0.5, 0, 0.3 * second**-0.5, 0]
        self.widths = widths
        self.weights = [rng.normal(0, s, shape).astype(np.float32) for shape, s in zip(shapes, spreads, strict=True)]

    def score(self, own: np.ndarray, shared: np.ndarray) -> tuple[np.ndarray, Callable[[np.ndarray], list[np.ndarray]]]:
        """Scores for `own` (group, column, feature), and the function that takes their gradient to the weights'."""
        own_weights, shared_weights, first_bias, second_weights, second_bias, output, bias = self.weights
        groups, columns, _ = own.shape
        flat = own.reshape(groups * columns, -1)
        first = flat @ own_weights
        first.reshape(groups, columns, -1)[:] += (shared @ shared_weights + first_bias)[:, None]
        np.maximum(first, 0, out=first)
        second = first @ second_weights
        second += second_bias
        np.maximum(second, 0, out=second)

        def backward(slope: np.ndarray) -> list[np.ndarray]:
            slope = slope.reshape(-1)
            to_second = (second > 0) * slope[:, None]
            to_first = to_second @ (second_weights * output).T
            to_first *= first > 0
            by_group = np.ones(columns, np.float32) @ to_first.reshape(groups, columns, -1)
            return [
                flat.T @ to_first,
                shared.T @ by_group,
                by_group.sum(0),
                (first.T @ to_second) * output,
                (np.ones_like(slope) @ to_second) * output,
                slope @ second,
                slope.sum(keepdims=True),
            ]

        return (second @ output + bias).reshape(groups, columns), backward

    def fit(self, gradient: Callable[[], list[np.ndarray]], steps: int, rate: float, decay: float) -> Network:
        """AdamW, with a step that falls to zero along a cosine."""
        means, squares = ([np.zeros_like(weights) for weights in self.weights] for _ in range(2))
        for step in range(1, steps + 1):
            size = float(rate * min(1, step / 100) * (1 + np.cos(np.pi * step / steps)) / 2)
            for weights, slope, mean, square in zip(self.weights, gradient(), means, squares, strict=True):
                mean += 0.1 * (slope - mean)
                square += 0.01 * (slope**2 + 1e-20 - square)
                weights -= size * (mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8) + decay * weights)
                # The weights of a dead unit would decay into slow subnormal numbers.
                weights[abs(weights) < 1e-6] = 0
                mean[abs(mean) < 1e-20] = 0
        return self

    def flatten(self) -> np.ndarray:
        """In the core's layout."""
        return np.concatenate([self.widths, *(weights.T.ravel() for weights in self.weights)]).astype(np.float32)
