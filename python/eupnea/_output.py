"""Writing files: whole or not at all, and never over an input."""

from __future__ import annotations

import contextlib
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]

_ROWS_PER_WRITE = 20_000


def require_writable(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse a target that is an input or a folder, or lies in no folder."""
    name = os.fspath(path)
    if os.path.isdir(name):
        raise InputError(f"{name} is a folder; give a file name")
    if not os.path.isdir(os.path.dirname(name) or "."):
        raise InputError(f"the folder of {name} does not exist; create it, or choose another")
    for source in inputs:
        if os.path.exists(name) and os.path.exists(source) and os.path.samefile(name, source):
            raise InputError(f"{name} is an input and would be overwritten; choose another name")


@contextlib.contextmanager
def open_atomically(path: FilePath, inputs: Iterable[FilePath] = ()) -> Iterator[IO[bytes]]:
    """A binary file that takes its place at `path` only once it is complete."""
    require_writable(path, inputs)
    is_device = os.path.exists(path) and not os.path.isfile(path)
    target = os.fspath(path) if is_device else os.path.realpath(path)
    draft = target if is_device else os.path.join(os.path.dirname(target), f".eupnea-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "wb" if is_device else "xb") as file:
            yield file
        if not is_device:
            os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}; choose another place") from error
    finally:
        if not is_device:
            with contextlib.suppress(OSError):
                os.unlink(draft)


def write_csv(path: FilePath, columns: Mapping[str, NDArray[Any]], inputs: Iterable[FilePath] = ()) -> None:
    """Numeric columns under a header. Flags are 0 or 1, and missing values NaN."""
    formats = [
        "%d" if values.dtype.kind in "biu" else "%.4f" if name.endswith("time_s") else "%.7g"
        for name, values in columns.items()
    ]
    line = ",".join(formats) + "\n"
    with open_atomically(path, inputs) as file:
        file.write((",".join(columns) + "\n").encode())
        for first in range(0, len(next(iter(columns.values()))), _ROWS_PER_WRITE):
            rows = zip(*(values[first : first + _ROWS_PER_WRITE].tolist() for values in columns.values()), strict=True)
            file.write("".join(line % row for row in rows).replace("nan", "NaN").encode())


def write_json(path: FilePath, document: Mapping[str, Any], inputs: Iterable[FilePath] = ()) -> None:
    """Strict JSON, with null for NaN and one top-level key per line."""
    import json

    entries = [f" {json.dumps(key)}: {json.dumps(_plain(value), allow_nan=False)}" for key, value in document.items()]
    with open_atomically(path, inputs) as file:
        file.write(("{\n" + ",\n".join(entries) + "\n}\n").encode())


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return np.where(np.isfinite(value), value.astype(object), np.array(None)).tolist()
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def read_json(path: FilePath, format_name: str, newest_version: int) -> dict[str, Any]:
    """A document that `write_json` wrote, of this format and of a version that this release knows."""
    import json

    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            document = json.load(file)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}; check the path") from error
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != format_name:
        raise InputError(f"{name} is not a whole {format_name} file; write it again with to_json or -o FILE.json")
    if document.get("format_version") not in range(1, newest_version + 1):
        raise InputError(f"{name} has format version {document.get('format_version')}; upgrade eupnea to open it")
    return document
