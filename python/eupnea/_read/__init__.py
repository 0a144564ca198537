"""Opening files."""

from __future__ import annotations

import os

import numpy as np

from .._output import FilePath
from .._recording import Recording


def read(path: FilePath, *, unit: str | None = None) -> Recording:
    """Open a one-column file of intervals or beat times."""
    values = np.genfromtxt(path)
    values = values[1:] if np.isnan(values[0]) else values
    recording = Recording.from_beats(values) if np.all(np.diff(values) > 0) else Recording.from_rr(values, unit)
    recording.source["files"] = [os.path.abspath(path)]
    return recording
