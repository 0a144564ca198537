"""Which files in a folder may be recordings."""

from __future__ import annotations

import os
import re

from .._errors import InputError
from .._output import FilePath
from . import names
from .formats import is_text
from .source import Source, decode

_RECORDINGS = {".fit", ".edf", ".bdf", ".acq", ".hrm", ".sdf", ".sml"}
_TEXTS = {".csv", ".tsv", ".txt", ".dat", ".rr", ".rri", ".ibi", ".asc", ".json", ".xml", ".gz"}
_NEVER = r"\.(png|jpe?g|gif|svg|bmp|tiff?|pdf|md|rst|html?|docx?|pptx?|pyc?|ipynb|r|m|sh|bat|toml|ya?ml|ini|cfg|log|"
_NEVER += r"tmp|bak|xws|nii|zip|tar|mp4|mov|gpx|tcx)"
_PAPERWORK = r"(readme|licen[sc]e)\b|(copying|changes|changelog|notes?|info|records|annotators|\w+sums)(\.\w+)?$"
_EMPATICA_SIDECARS = {"acc.csv", "eda.csv", "temp.csv", "hr.csv", "tags.csv"}
_BIDS_TABLES = r"(^participants|_(events|scans|sessions|channels|stim))\.tsv"
_RESULT_COLUMNS = r"\bbreaths_per_min\b|\blf_power"
_SUMMARY_HEADER = r"(file|path|recording|input),.*\b(status|error)\b"


def may_be_recording(path: FilePath) -> bool:
    name = os.path.basename(path).lower()
    if name.startswith((".", "~$")) or re.match(_PAPERWORK, name) or re.search(_BIDS_TABLES, name):
        return False
    if not os.path.isfile(path):
        return os.path.islink(path) and not os.path.exists(path)
    source = Source(path)
    if re.fullmatch(_NEVER, source.suffix) or source.suffix in _RECORDINGS:
        return source.suffix in _RECORDINGS
    try:
        if source.suffix == ".hea":
            return not _holds_only_breathing(source)
        if os.path.isfile(source.stem + ".hea") and (source.suffix == ".dat" or not is_text(source.head)):
            return False  # the header stands for the record, and reads its annotations if the signal is absent
        return _may_hold_beats(source, name)
    except (InputError, OSError):
        return True


def _holds_only_breathing(source: Source) -> bool:
    lines = [line.split(None, 8) for line in source.text.splitlines() if line.strip() and line.lstrip()[0] != "#"]
    return len(lines) > 1 and all(names.role_of(line[-1]) == "breathing" for line in lines[1:])


def _may_hold_beats(source: Source, name: str) -> bool:
    if not is_text(source.head):
        return source.suffix in (*_TEXTS, ".atr", ".qrs")
    head = decode(source.head).lstrip()
    if name in _EMPATICA_SIDECARS and re.match(r"[12]\d{9}|\d{4}-\d\d-\d\d |$", head):
        return False
    header = head.partition("\n")[0][:500]
    has_beats = any(names.role_of(title) in ("rr", "beats", "ecg", "ppg") for title in header.split(","))
    if re.match(_SUMMARY_HEADER, header) or (re.search(_RESULT_COLUMNS, header) and not has_beats):
        return False
    if re.search(r'"format": *"eupnea\.', head[:200]):
        return False
    if source.suffix == ".json":
        return bool(
            re.match(r"\[\s*\d|$", head)
            or re.search(r'(?i)"(DeviceLog|r-?r\w*|ibi\w*|ecg\w*)"\s*:\s*[\[{\d]', source.text)
        ) and not name.endswith("physio.json")
    if source.suffix == ".xml":
        return "<DeviceLog" in head
    return source.suffix in _TEXTS or bool(re.search(r"(?m)(^[-\d.,;\t ]+\r?\n){10}", head[:400]))
