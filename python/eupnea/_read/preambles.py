"""What the lines above a table, or a file beside it, say of its columns and rate."""

from __future__ import annotations

import functools
import re

import numpy as np

from .._arrays import Floats, quantile
from .._errors import InputError
from . import names
from .cells import CellError, is_stamp, to_numbers
from .contents import Channel, Contents
from .layout import split
from .source import Source, damaged, library_faults
from .table import Table

_DECIMAL = r"(\d{1,9}(?:[.,]\d+)?(?:[eE]-?\d{1,2})?)"
_EMPATICA_SIGNALS: dict[float, str] = {64: "BVP", 1: "HR", 32: "accelerometer", 4: "EDA or temperature"}
_RATE_WORDS = r"sampl|\bfs\b|\bsrate|^\W*(rate|freq)|abtast|messrate|chantillon|muestreo|campion|amostr"


def apply_preamble(contents: Contents, table: Table, source: Source) -> None:
    text = "\n".join(line[:100_000] for line in table.layout.preamble)
    if source.stem.endswith("_physio") and not any(table.names):
        from .bids import apply_sidecar

        apply_sidecar(contents, source)
    elif "OpenSignals" in text and "{" in text:
        _opensignals(contents, table, text)
    elif "ChannelTitle=" in text or re.search(r"(?m)^Interval=\s", text):
        _labchart(contents, table, text)
    elif re.search(r"sec/sample", text) and re.search(r"(?m)^\W*\d+ channels?", text):
        _biopac(contents, table, text)
    elif not _empatica(contents, table):
        _general(contents, table, text)


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _set_rate(contents: Contents, fs: float | None) -> None:
    for channel in contents.channels:
        channel.fs = fs if fs and 0 < fs < 1e9 else None


def stated_rate(text: str, any_hertz: bool = False) -> float | None:
    """The sampling rate in lines such as "Sample Rate,512 hertz", "fs=250" or "4 msec/sample"."""
    if period := re.search(
        rf"(?i){_DECIMAL} *(m?)s(?:ec)?/sample|sampl\w* (?:interval|period)\W+{_DECIMAL} *(m?)s", text
    ):
        seconds = _number(period[1] or period[3]) / (1000 if period[2] or period[4] else 1)
        return 1 / seconds if seconds else None
    for line in re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).lower().splitlines():
        keyed = re.search(_RATE_WORDS, line)
        if re.search(r"filter|notch|pass\b|cut|mains", line) and not keyed:
            continue
        rest = line[keyed.start() if keyed else 0 :][:200]
        hertz = re.search(
            rf"{_DECIMAL} *(k?) ?(hz|hertz|herc|herts|\u0433\w*\u0446|ヘルツ|赫|헤르츠|samples/s|sps)", rest
        )
        if hertz and (keyed or any_hertz):
            return _number(hertz[1]) * (1000 if hertz[2] else 1)
        if keyed and (
            bare := re.match(rf"\W*(?:sampl\w* ?(?:rate|freq\w*)|fs|srate|rate)(?:\W*hz)?\W+{_DECIMAL}", rest)
        ):
            return _number(bare[1])
    return None


def _general(contents: Contents, table: Table, text: str) -> None:
    """A rate, and for a lone unnamed column its unit and what the title calls it."""
    is_apple = bool(re.search(r"Watch\d+,\d", text))
    if is_apple:
        contents.format, contents.channels = "Apple Watch ECG", [table.channel(0, "ECG", "µV")]
    fs = stated_rate(text, any_hertz=is_apple)
    _set_rate(contents, fs)
    unnamed = contents.with_role("")
    if len(unnamed) != 1:
        return
    channel = unnamed[0]
    stated = re.search(r"(?im)^\W*(?:units?|einheit|unité|unidad)\W+?([\wµ]+)\W*$", text)
    if stated and not channel.unit and names.is_unit(stated[1]):
        channel.unit = names.standard_unit(stated[1])
    hints = {"rr": r"\b(r-?r|nn|ibi)\b", "ecg": r"ecg|ekg|\blead\b", "ppg": r"ppg|pleth|bvp"}
    roles = [role for role, words in hints.items() if re.search(words, text[:5000], re.IGNORECASE)]
    # Intervals often come with the rate of the ECG that they were taken from.
    if fs and (len(roles) == 1 or "rr" in roles):
        channel.role = roles[0]


def _empatica(contents: Contents, table: Table) -> bool:
    """The first row is the start in Unix time. Then come "IBI" and the beats, or the rate and the samples."""
    above = split(table.layout.preamble[-1], table.layout.separator) if table.layout.preamble else [""]
    if len(table.kinds) > 1 and len(above) > 1 and above[1].startswith("IBI") and _is_start_time(above[0]):
        contents.format = "Empatica IBI"
        contents.channels = [table.channel(0, "time", "s"), table.channel(1, "IBI", "s")]
        return True
    firsts = [split(row, table.layout.separator)[0] for row in table.rows[:3]]
    if len(firsts) < 3 or not (_is_start_time(firsts[0]) or is_stamp(above[0])):
        return False
    rate_row = int(not is_stamp(above[0]))
    fs = _number_or_nan(firsts[rate_row])
    if fs not in _EMPATICA_SIGNALS:
        return False
    table.rows = table.rows[rate_row + 1 :]
    contents.format, contents.channels = "Empatica", [table.channel(0, _EMPATICA_SIGNALS[fs])]
    _set_rate(contents, fs)
    return True


def _is_start_time(cell: str) -> bool:
    return is_stamp(cell) or 1e9 < _number_or_nan(cell) < 3e9


def _number_or_nan(cell: str) -> float:
    try:
        return float(to_numbers([cell])[0])
    except CellError:
        return np.nan


def _opensignals(contents: Contents, table: Table, text: str) -> None:
    import json

    channels: list[Channel] = []
    counter_bits = 0
    with library_faults("OpenSignals"):
        devices = json.JSONDecoder().raw_decode(text[text.index("{") :])[0].values()
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            sensors = dict(zip(device["label"], device["sensor"], strict=False))
            # The analog columns come last, and their labels may have been edited.
            sensors |= dict(zip(device["column"][::-1], device["sensor"][::-1], strict=False))
            for name in device["column"]:
                title = f"{name} ({sensors[name]})" if name in sensors else name
                channel = table.channel(len(channels), title, "ADC counts")
                channel.role = names.role_of(sensors[name]) if name in sensors else "other"
                channels.append(channel)
            fs = float(device["sampling rate"])
            counter_bits = counter_bits or (4 if "bitalino" in str(device.get("device")) else 16)
        if not fs > 0:
            raise damaged("OpenSignals", "its rate is not positive")
    if channels and channels[0].name == "nSeq":
        seconds = functools.partial(_counter_seconds, channels[0], 2**counter_bits, fs)
        channels[0] = Channel("nSeq", seconds, unit="s", role="time")
    contents.format, contents.channels = "OpenSignals", channels
    _set_rate(contents, fs)


def _counter_seconds(counter: Channel, period: int, fs: float) -> Floats:
    """A count of samples that wraps round, as a clock."""
    steps = np.diff(counter.values)
    return np.cumsum(np.r_[0, np.where(steps > 0, steps, (steps - 1) % period + 1)] / fs, dtype=float)


def _labchart(contents: Contents, table: Table, text: str) -> None:
    fields = {key: rest.split("\t") for key, rest in re.findall(r"(?m)^(\w+)=\t?(.*)$", text)}
    titles = [title for title in fields.get("ChannelTitle", []) if title.strip()]
    units = fields.get("UnitName", []) + [""] * len(titles)
    filled = max(index + 1 for index, kind in enumerate(table.kinds) if kind in ("number", "stamp"))
    first = filled - len(titles)
    if titles and first >= 0:
        contents.channels = [table.channel(column, "time", "s") for column in range(first)]
        contents.channels += [table.channel(first + i, title, units[i]) for i, title in enumerate(titles)]
    contents.format = "LabChart text"
    if period := re.match(rf"\s*{_DECIMAL} *(m?)s", fields.get("Interval", [""])[0]):
        _set_rate(contents, (1000 if period[2] else 1) / (_number(period[1]) or np.inf))


def _biopac(contents: Contents, table: Table, text: str) -> None:
    """After "2 channels" come each channel's name and unit on lines of their own, then "CH1", then counts."""
    lines = [line.strip(" \t,;") for line in text.splitlines()]
    at = next(index for index, line in enumerate(lines) if re.match(r"\W*\d+ channels?", line))
    count = int(re.findall(r"\d+", lines[at])[0][:6])
    described = lines[at + 1 : at + 1 + 2 * count]
    first = sum(map(bool, table.kinds)) - count
    if len(described) < 2 * count or first not in (0, 1):
        raise InputError(f"its header lists {count} channels and its table has not; export it again")
    counts = split(table.rows[0], table.layout.separator)[first : first + count]
    if all(cell.isdecimal() for cell in counts) and quantile(np.array(counts, float), 1) >= len(table.rows) - 1:
        table.rows = table.rows[1:]
    # The time column is rounded, and says no more than the rate does.
    contents.channels = [Channel("time", lambda: np.empty(0), role="other")] * first
    contents.channels += [table.channel(first + i, described[2 * i], described[2 * i + 1]) for i in range(count)]
    contents.format = "BIOPAC text"
    _set_rate(contents, stated_rate(text))
