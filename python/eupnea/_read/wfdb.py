"""WFDB records and annotations, through the wfdb package."""

from __future__ import annotations

import functools
import os
import re
from typing import Any

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from . import labels
from .contents import Channel, Contents, Options, require_sample_count
from .source import Source, damaged, import_library, library_faults

# In order of trust: reference labels, then the usual detectors' output.
ANNOTATORS = ("atr", "ari", "ecg", "qrs", "qrsc", "gqrs", "gqrsh", "gqrsl", "sqrs", "wqrs", "xqrs")


def load(source: Source, options: Options) -> Contents:
    wfdb = import_library("wfdb", "reading WFDB records")
    if not source.is_plain_file:
        raise InputError("a WFDB record cannot be read packed; unpack its files")
    if source.suffix not in (".hea", ".dat", ".mat"):
        return _annotations(wfdb, source.path, options, source.files)
    with library_faults("WFDB"):
        header = wfdb.rdheader(source.stem, rd_segments=True)
        signal_files = _signal_files(header, os.path.dirname(source.path))
    missing = [path for path in signal_files if not os.path.isfile(path)]
    annotations = [path for name in ANNOTATORS if os.path.isfile(path := f"{source.stem}.{name}")]
    if annotations and (options.kind in ("beats", "rr") or (options.kind is None and (missing or not signal_files))):
        return _annotations(wfdb, annotations[0], options, [*source.files, *signal_files])
    if missing or not signal_files:
        name = os.path.basename(missing[0]) if missing else "file"
        raise InputError(f"the record's signal {name} is missing; put it beside the header")
    with library_faults("WFDB"):
        channels = _channels(wfdb, header, source.stem)
    return Contents("WFDB record", channels, [*source.files, source.stem + ".hea", *signal_files])


def _segments(header: Any) -> list[Any]:
    return [segment for segment in getattr(header, "segments", [header]) if segment is not None]


def _signal_files(header: Any, folder: str) -> list[str]:
    names = [name for segment in _segments(header) for name in segment.file_name or () if name != "~"]
    names += [f"{name}.hea" for name in getattr(header, "seg_name", ()) if name != "~"]
    return [os.path.join(folder, name) for name in dict.fromkeys(names)]


def _channels(wfdb: Any, header: Any, record: str) -> list[Channel]:
    layout = _segments(header)[0]
    channels = []
    for index, (name, unit, per_frame) in enumerate(
        zip(layout.sig_name, layout.units, layout.samps_per_frame, strict=True)
    ):
        load_signal = functools.partial(_signal, wfdb, record, index, (header.sig_len or 0) * (per_frame or 1))
        fs = float(header.fs * (per_frame or 1))
        channels.append(Channel(name or "", load_signal, unit=unit or "", fs=fs, group=f"signal {index}"))
    return channels


def _signal(wfdb: Any, record: str, index: int, count: int) -> Floats:
    require_sample_count(count)
    with library_faults("WFDB"):
        return np.asarray(wfdb.rdrecord(record, channels=[index], smooth_frames=False).e_p_signal[0], float)


def _annotations(wfdb: Any, path: str, options: Options, named_files: list[str]) -> Contents:
    _require_whole(Source(path).data)
    record, suffix = os.path.splitext(path)
    with library_faults("WFDB annotation"):
        found = wfdb.rdann(record, suffix[1:])
        samples, classes = np.asarray(found.sample, float), labels.classify(map(str, found.symbol))
    if not (options.fs or found.fs):
        raise InputError("the annotations count samples at an unknown rate; add the .hea file, or give --fs (fs=)")
    classes[np.isnan(classes)] = labels.NO_BEAT
    # With several leads annotated, each beat is listed once per lead.
    beat_leads = found.chan[classes != labels.NO_BEAT]
    if beat_leads.size and np.ptp(beat_leads) and np.mean(np.diff(samples) < 0.1 * (options.fs or found.fs)) > 0.3:
        classes[found.chan != beat_leads[0]] = labels.NO_BEAT
    channels = [
        Channel(suffix[1:], lambda: samples, unit="samples", fs=found.fs and float(found.fs), role="beats"),
        Channel("label", lambda: classes, role="label"),
    ]
    files = [file for file in (*named_files, path, record + ".hea") if os.path.isfile(file)]
    return Contents("WFDB annotations", channels, files)


def _require_whole(data: bytes) -> None:
    if len(data) % 2 or not data.endswith(b"\0\0"):
        raise damaged("WFDB annotation", "its end mark is missing")
    # The wfdb package loops for ever on an opening remark that starts like a definition and is none.
    if re.search(rb"\xfc## (?!time resolution: [1-9]|annotation type definitions|end of definitions)", data[:4096]):
        raise damaged("WFDB annotation", "a definition at its start is unreadable")
