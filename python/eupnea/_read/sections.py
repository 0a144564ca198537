"""Polar .hrm and Firstbeat .sdf: sections in brackets, one of which lists intervals in ms."""

from __future__ import annotations

import re

import numpy as np

from .._errors import InputError
from .._intervals import EXPORT_INTERVALS
from .contents import Channel, Contents, Options
from .source import Source, damaged
from .table import Table

# In place of the seconds between heart rates, this marks a list of intervals.
_POLAR_RR_MODE = "238"


def load(source: Source, options: Options) -> Contents:
    text = source.text.replace("\r\n", "\n").replace("\r", "\n")
    titles = list(re.finditer(r"(?m)^[ \t\"]*\[([\w-]+)\][^\w\n]*$", text))
    ends = [*(title.start() for title in titles[1:]), len(text)]
    sections = {title[1].lower(): slice(title.end(), end) for title, end in zip(titles, ends, strict=False)}
    is_polar = "params" in sections or "hrdata" in sections
    format_name, name = ("Polar HRM", "HRData") if is_polar else ("Firstbeat SDF", "CUSTOM1")
    settings = dict(re.findall(r"(?m)^\W*(\w+) *= *([\w:.]*)", text[sections.get("params", slice(0))].lower()))
    if settings.get("interval", _POLAR_RR_MODE) != _POLAR_RR_MODE:
        raise InputError(
            f"it holds heart rate every {settings['interval']} s, which has lost the trace of breathing; "
            f"record in R-R mode, and {EXPORT_INTERVALS}"
        )
    body = sections.get(name.lower(), slice(0))
    if not text[body].strip():
        raise damaged(format_name, f"it has no [{name}] values")
    table = Table(text, body.start, body.stop)
    if table.layout.preamble:
        raise damaged(format_name, f"[{name}] starts with {table.layout.preamble[0][:30]!r}")
    intervals_ms = table.channel(0, name, "ms").values
    contents = Contents(format_name, [Channel(name, lambda: intervals_ms, unit="ms", role="rr")], source.files)
    contents.notes += table.notes
    if length := re.fullmatch(r"(\d{1,4}):(\d\d):(\d\d(?:\.\d+)?)", settings.get("length", "")):
        stated_s = 3600 * int(length[1]) + 60 * int(length[2]) + float(length[3])
        contents.compare_duration(np.nansum(intervals_ms) / 1000, stated_s)
    return contents
