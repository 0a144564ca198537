"""The real recordings, and the scoring of a track against their references."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

import eupnea

SETS = ("rest", "sweep", "icu", "cycle", "run", "slow")
FILES = {"beats": "beats.csv", "ecg": "ecg.hea", "ppg": "ppg.hea"}
HALF_WINDOW_S = 15.0


@dataclass
class Entry:
    """One input of one recording."""

    folder: Path
    kind: str

    @property
    def set_name(self) -> str:
        return self.folder.parent.name

    @property
    def person(self) -> tuple[str, str]:
        """Only `rest` has several recordings of a person; their names start with the person's number."""
        return self.set_name, self.folder.name[:2] if self.set_name == "rest" else self.folder.name

    @cached_property
    def recording(self) -> eupnea.Recording:
        return eupnea.read(self.folder / FILES[self.kind])

    @cached_property
    def reference(self) -> np.ndarray:
        """Rows of time and mean breaths/min over the 30 s around it."""
        return np.loadtxt(self.folder / "reference.csv", delimiter=",", skiprows=1)

    def window_means(self, time_s: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Over each reference window; zero where over half of it is missing, so that withholding does not pay."""
        first = np.searchsorted(time_s, self.reference[:, 0] - HALF_WINDOW_S)
        last = np.searchsorted(time_s, self.reference[:, 0] + HALF_WINDOW_S, side="right")
        known = np.isfinite(values)
        sums, counts = np.r_[0, np.cumsum(np.where(known, values, 0))], np.r_[0, np.cumsum(known)]
        count = counts[last] - counts[first]
        return np.where(2 * count >= last - first, (sums[last] - sums[first]) / np.maximum(count, 1), 0)


def is_close(estimate: np.ndarray, truth: np.ndarray) -> np.ndarray:
    return abs(estimate - truth) <= np.maximum(2, 0.1 * truth)


def find_entries() -> list[Entry]:
    root = Path(os.environ.get("EUPNEA_SHARED") or Path(__file__).parents[2] / "shared") / "recordings"
    if not root.is_dir():
        raise SystemExit(f"{root} does not exist; set EUPNEA_SHARED to the folder that holds the recordings")
    return [
        Entry(file.parent, kind)
        for kind, name in FILES.items()
        for set_name in SETS
        for file in sorted(root.glob(f"{set_name}/*/{name}"))
    ]
