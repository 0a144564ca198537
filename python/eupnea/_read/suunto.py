"""Suunto logs: XML (.sml), and the same fields as JSON."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any
from xml.parsers import expat

import numpy as np

from .._errors import InputError
from .._intervals import EXPORT_INTERVALS
from .contents import Channel, Contents, Options
from .source import Source, damaged, library_faults


def load(source: Source, options: Options) -> Contents:
    log = _Log()
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = log.start, log.end
    parser.CharacterDataHandler = log.text.append
    try:
        parser.Parse(source.text.lstrip(), True)
    except (expat.ExpatError, ValueError) as error:
        raise error if isinstance(error, InputError) else damaged("XML", str(error)) from None
    if not log.is_suunto:
        raise InputError(f"it is XML or HTML, but no Suunto log with intervals; {EXPORT_INTERVALS}")
    return _contents("Suunto SML", log.intervals, log.duration, log.cadence, source)


def from_json(log: Any, source: Source) -> Contents:
    with library_faults("Suunto JSON"):
        intervals = (log.get("R-R") or {}).get("Data") or []
        samples = [sample for sample in log.get("Samples") or () if isinstance(sample.get("Cadence"), int | float)]
        cadence = [(sample["Time"], sample["Cadence"]) for sample in samples if "Time" in sample]
        duration = (log.get("Header") or {}).get("Duration")
    return _contents(
        "Suunto JSON", intervals.split() if isinstance(intervals, str) else intervals, duration, cadence, source
    )


def _contents(
    format_name: str, intervals: Iterable[Any], duration: Any, cadence: list[tuple[Any, Any]], source: Source
) -> Contents:
    with library_faults(format_name):
        intervals_ms = np.array(intervals, float).reshape(-1)
        time_s, per_second = np.array(cadence, float).reshape(-1, 2).T
        stated_s = float(duration or 0)
    if not intervals_ms.size:
        raise InputError(f"this Suunto log has no R-R data; record with a chest strap, and {EXPORT_INTERVALS}")
    contents = Contents(format_name, [Channel("R-R", lambda: intervals_ms, unit="ms", role="rr")], source.files)
    if stated_s:
        contents.compare_duration(np.nansum(intervals_ms) / 1000, stated_s)
    if np.any(per_second > 0) and np.all(np.diff(time_s) >= 0):
        # Suunto counts strides or pedal turns per second.
        contents.cadence = time_s, 120 * per_second
    return contents


def _refuse_doctype(*_: object) -> None:
    raise InputError(
        "it is XML or HTML with a DOCTYPE, whose entities are never expanded; give a Suunto log as it was exported"
    )


class _Log:
    """Collects the few fields that matter as the parser passes them."""

    def __init__(self) -> None:
        self.is_suunto = False
        self.intervals: list[str] = []
        self.cadence: list[tuple[str, str]] = []
        self.duration = ""
        self.text: list[str] = []
        self._path = [""]
        self._sample: dict[str, str] = {}

    def start(self, name: str, _: object) -> None:
        self._path.append(name.rpartition(" ")[2])
        self.is_suunto |= self._path[-1] in ("DeviceLog", "R-R", "IBI")
        self.text.clear()

    def end(self, _: str) -> None:
        name, text = self._path.pop(), "".join(self.text).strip()
        parent = self._path[-1]
        self.text.clear()
        if (parent, name) == ("R-R", "Data") or name == "IBI":
            self.intervals += text.split()
        elif (parent, name) == ("Header", "Duration"):
            self.duration = text
        elif parent == "Sample" and text:
            self._sample[name] = text
        elif name == "Sample":
            if "Time" in self._sample and "Cadence" in self._sample:
                self.cadence.append((self._sample["Time"], self._sample["Cadence"]))
            self._sample.clear()
