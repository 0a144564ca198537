"""EDF, EDF+ and BDF, through the edfio package."""

from __future__ import annotations

import functools
import re
from typing import Any

import numpy as np

from .._arrays import Floats
from .contents import Channel, Contents, Options, require_sample_count
from .source import Source, damaged, import_library, library_faults


def load(source: Source, options: Options) -> Contents:
    edfio = import_library("edfio", "reading EDF files")
    is_bdf = source.head.startswith(b"\xff")
    name = "BDF" if is_bdf else "EDF"
    with library_faults(name):
        edf = (edfio.read_bdf if is_bdf else edfio.read_edf)(source.path if source.is_plain_file else source.data)
        stated = int(source.head[236:244])
        if edf.num_data_records < stated:
            raise damaged(name, f"it holds {edf.num_data_records} of its {stated} data records")
        onsets_s = _record_onsets(source, edf, 3 if is_bdf else 2) if source.head[196:197] == b"D" else None
        channels = [
            Channel(
                signal.label,
                functools.partial(_samples, signal, onsets_s),
                unit=signal.physical_dimension,
                fs=float(signal.sampling_frequency),
                group=f"signal {index}",
            )
            for index, signal in enumerate(edf.signals)
        ]
    if not channels:
        raise damaged(name, "it has no signals")
    return Contents(name, channels, source.files)


def _record_onsets(source: Source, edf: Any, sample_bytes: int) -> Floats:
    """When each data record of a discontinuous file starts. edfio reads such records as if they were joined."""
    data = np.memmap(source.path, np.uint8, "r") if source.is_plain_file else np.frombuffer(source.data, np.uint8)
    count = int(source.head[252:256])
    header = data[256 : 256 * (count + 1)].tobytes()
    sizes = [sample_bytes * int(header[216 * count + 8 * i :][:8]) for i in range(count)]
    first = next(i for i in range(count) if b"DF Annotations" in header[16 * i :][:16])
    starts = 256 * (count + 1) + sum(sizes[:first]) + sum(sizes) * np.arange(edf.num_data_records)
    onsets_s = np.array([float(re.split(b"[\x14\x15]", data[at : at + sizes[first]].tobytes())[0]) for at in starts])
    if not np.all(np.diff(onsets_s) > 0.999 * edf.data_record_duration):
        raise damaged("EDF", "its data records overlap in time")
    return np.asarray(onsets_s - onsets_s[0], float)


def _samples(signal: Any, onsets_s: Floats | None) -> Floats:
    with library_faults("EDF"):
        require_sample_count(len(signal.digital))
        samples = np.asarray(signal.data, float)
        if onsets_s is None:
            return samples
        records = samples.reshape(onsets_s.size, -1)
        firsts = np.rint(onsets_s * signal.sampling_frequency)
        require_sample_count(firsts[-1] + records.shape[1])
        spread = np.full(int(firsts[-1]) + records.shape[1], np.nan)
        spread[firsts.astype(int)[:, None] + np.arange(records.shape[1])] = records
        return spread
