"""BIOPAC AcqKnowledge files, through the bioread package."""

from __future__ import annotations

import contextlib
import io
import logging
from collections.abc import Iterator
from typing import Any

import numpy as np

from .contents import Channel, Contents, Options, require_sample_count
from .source import Source, damaged, import_library, library_faults


def load(source: Source, options: Options) -> Contents:
    bioread = import_library("bioread", "reading BIOPAC files")
    with library_faults("BIOPAC"), _silence("bioread"):
        for signal in bioread.reader.Reader.read_headers(io.BytesIO(source.data)).datafile.channels:
            require_sample_count(signal.point_count)
        reader = bioread.reader.Reader.read(io.BytesIO(source.data))
        if errors := getattr(reader, "read_errors", None):
            raise damaged("BIOPAC", str(errors[0])[:100])
        channels = [_channel(signal, index) for index, signal in enumerate(reader.datafile.channels)]
    if not channels:
        raise damaged("BIOPAC", "it has no channels")
    return Contents("BIOPAC", channels, source.files)


def _channel(signal: Any, index: int) -> Channel:
    samples, fs = np.asarray(signal.data, float), float(signal.samples_per_second)
    return Channel(signal.name, lambda: samples, unit=signal.units, fs=fs, group=f"signal {index}")


@contextlib.contextmanager
def _silence(logger_name: str) -> Iterator[None]:
    """bioread prints its complaints, and ours must be the only line."""
    logger = logging.getLogger(logger_name)
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
