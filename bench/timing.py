"""How a benchmark is described and timed."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

FIVE_MINUTES_S, HOUR_S, DAY_S = 300, 3600, 86400


@dataclass
class Work:
    """One piece of work, as we do it and as each peer does."""

    ours: Callable[[int], Any]
    """Takes the thread count."""
    peers: dict[str, Callable[[], Any]] = field(default_factory=dict)
    check: Callable[[str, Any, Any], None] | None = None
    """Takes the peer's name, our output and the peer's, and raises AssertionError if they disagree."""
    flops: float = 0
    """Floating-point operations that our algorithm needs, counting one in float32 as a half."""
    bytes_moved: float = 0
    """The size of the input plus that of the output."""


@dataclass
class Kernel:
    name: str
    make: Callable[[float], Work]
    """Takes the signal's duration in s. It leaves out the peers that would take minutes or gigabytes at that size."""
    aim: float | None = None
    """How many times as fast as the fastest peer we aim to be, on one thread."""
    stated_s: float = HOUR_S
    """The duration at which the aim is stated."""
    longest_s: float = DAY_S


def best_times(calls: dict[str, Callable[[], Any]], budget_s: float) -> dict[str, float]:
    """The least time of each call. They take turns, so that a busy machine slows them all alike."""
    best = dict.fromkeys(calls, float("inf"))
    deadline = time.perf_counter() + budget_s
    while True:
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - start)
        if time.perf_counter() > deadline:
            return best
