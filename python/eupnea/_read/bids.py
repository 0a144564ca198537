"""The JSON sidecars of a BIDS physiological recording."""

from __future__ import annotations

import json
import os
from typing import Any

from .._errors import InputError
from . import names
from .contents import Contents
from .source import Source, library_faults


def apply_sidecar(contents: Contents, source: Source) -> None:
    sidecars = _sidecars(source.stem)
    if not sidecars:
        return
    with library_faults("BIDS sidecar"):
        fields: dict[str, Any] = {}
        for path in sidecars:
            fields |= json.loads(Source(path).text)
        columns, fs = [str(name) for name in fields["Columns"]], float(fields["SamplingFrequency"])
        start = float(fields.get("StartTime", 0))
        details = [dict(fields.get(name, {})) for name in columns]
    if len(columns) != len(contents.channels) or not 0 < fs < 1e9:
        raise InputError(
            f"it has {len(contents.channels)} column(s), and {os.path.basename(sidecars[-1])} names {len(columns)} "
            f"at {fs:g} Hz; correct the sidecar"
        )
    for channel, name, detail in zip(contents.channels, columns, details, strict=True):
        channel.name, channel.fs, channel.start = name, fs, start
        channel.unit, channel.role = names.standard_unit(str(detail.get("Units", ""))), names.role_of(name)
        if name == "cardiac":
            # The standard defines this column as a pulse measurement; a sidecar may say that it is an ECG.
            channel.role = "ecg" if names.role_of(json.dumps(detail)) == "ecg" else "ppg"
    contents.format = "BIDS physio"
    contents.files += sidecars


def _sidecars(stem: str) -> list[str]:
    """From the data set's top down: each sidecar whose name has only parts of the recording's name."""
    folder, parts = os.path.dirname(stem), set(os.path.basename(stem).split("_"))
    found: list[str] = []
    # A recording lies at most under a subject, a session and a data type.
    for _ in range(4):
        listed = sorted(os.listdir(folder), key=len) if os.access(folder, os.R_OK) else []
        own = [name for name in listed if name.endswith("physio.json") and set(name[:-5].split("_")) <= parts]
        found[:0] = [os.path.join(folder, name) for name in own]
        if "dataset_description.json" in listed or folder == os.path.dirname(folder):
            break
        folder = os.path.dirname(folder)
    return found
