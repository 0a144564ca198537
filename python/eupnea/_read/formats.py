"""Telling the format from the content. A format's module is imported only when a file needs it."""

from __future__ import annotations

import importlib
import os
import re

from .._errors import InputError
from .contents import Contents, Options
from .source import Source, damaged, decode

_AS_CSV = "save the data as CSV"
_UNPACK = "unpack it and name a file inside"
_NO_RECORDING = "give a file of intervals, beat times, an ECG or a pulse wave"
_FOREIGN = {
    b"PK\x03\x04": ("a zip archive or a spreadsheet", f"{_UNPACK}, or {_AS_CSV}"),
    b"\xd0\xcf\x11\xe0": ("an Excel or Word document", _AS_CSV),
    b"\x1f\x8b": ("packed twice", _UNPACK),
    b"BZh9": ("a bzip2 archive", _UNPACK),
    b"\xfd7zXZ": ("an xz archive", _UNPACK),
    b"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    b"%PDF": ("a PDF document", _NO_RECORDING),
    b"\x89PNG": ("a picture", _NO_RECORDING),
    b"\xff\xd8\xff": ("a picture", _NO_RECORDING),
    b"GIF8": ("a picture", _NO_RECORDING),
    b"MATLAB 5": ("a MATLAB file", _AS_CSV),
    b"MATLAB 7": ("a MATLAB file", _AS_CSV),
    b"\x89HDF": ("an HDF5 file", _AS_CSV),
    b"\x93NUMPY": ("a NumPy file", "load it and use Recording.from_rr or its like"),
    b"\x00\x05\x16\x07": ("a macOS resource stub", "name the file without the leading ._"),
}
# Binary formats, so that a file with the suffix and without their header is not whole.
_MARKED = {".fit": "FIT", ".edf": "EDF", ".bdf": "BDF", ".acq": "BIOPAC"}


def open_contents(source: Source, options: Options) -> Contents:
    module = importlib.import_module(f".{_module_for(source)}", __package__)
    contents: Contents = module.load(source, options)
    return contents


def is_text(head: bytes) -> bool:
    """A stray control character does not make it binary."""
    return len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", decode(head))) <= len(head) / 200


def _module_for(source: Source) -> str:
    head = source.head
    if not head:
        raise InputError(f"it is empty; {_NO_RECORDING}")
    if head[8:12] == b".FIT":
        return "fit"
    if head.startswith((b"0       ", b"\xffBIOSEMI")) and re.match(rb"(\d\d\D){2}\d\d", head[168:176]):
        return "edf"
    if source.suffix == ".hea":
        return "wfdb"
    if not is_text(head):
        return _binary_module_for(source)
    text = decode(head).lstrip()
    if source.suffix in _MARKED:
        raise damaged(_MARKED[source.suffix], "its header is missing")
    if re.match(r"<[?!A-Za-z]", text):
        return "suunto"
    if re.match(r'(//.*\s+)?\{\s*["}]|\[\s*[{\[]', text) or (source.suffix == ".json" and text.startswith(("[", "{"))):
        return "json_data"
    if re.search(r"(?im)(^|\r)\W{0,2}\[(params|hrdata|custom1|points)\]", text):
        return "sections"
    _refuse_foreign(head)
    return "wfdb" if source.suffix == ".dat" and os.path.isfile(source.stem + ".hea") else "text"


def _binary_module_for(source: Source) -> str:
    if source.suffix == ".acq":
        return "biopac"
    if source.path and (os.path.isfile(source.stem + ".hea") or source.suffix in (".atr", ".qrs")):
        return "wfdb"
    _refuse_foreign(source.head)
    if source.suffix in _MARKED:
        raise damaged(_MARKED[source.suffix], "its header is missing")
    if source.suffix == ".dat":
        raise InputError("it is binary and has no WFDB header; put the record's .hea file beside it")
    raise InputError("it is binary, and not FIT, EDF, WFDB or BIOPAC; export the recording as text or CSV")


def _refuse_foreign(head: bytes) -> None:
    for mark, (what, remedy) in _FOREIGN.items():
        if head.startswith(mark):
            raise InputError(f"it is {what}; {remedy}")
