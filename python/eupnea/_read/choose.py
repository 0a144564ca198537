"""Which channel holds the heartbeats, and what kind of values it has."""

from __future__ import annotations

import re

import numpy as np

from .._arrays import Floats, quantile
from .._errors import InputError
from .._intervals import EXPORT_INTERVALS, PER_SECOND, are_rate_and_interval, mostly_ascends
from . import clock
from .contents import Channel, Contents, Options

_LEAST_WAVEFORM_HZ = 10
_WHICH_WAVEFORM = "give --kind ecg or --kind ppg (kind=)"
_OR_INTERVALS = ", or --kind rr if it holds intervals"


def choose(contents: Contents, options: Options) -> tuple[Channel, str]:
    """The channel to read, and its kind."""
    if options.column is not None:
        channel = find_column(contents, options.column)
        mark_unnamed_clocks(contents, besides=channel)
    else:
        channel = _by_role(contents, options) or _by_elimination(contents, options)
    return channel, options.kind or _kind_of(channel, contents, options)


def find_column(contents: Contents, column: str | int) -> Channel:
    wanted = " ".join(str(column).lower().split())
    names = [channel.name.lower() for channel in contents.channels]
    if isinstance(column, int) or (wanted.isdecimal() and wanted not in names):
        matches = [index for index in range(len(names)) if str(index + 1) == wanted]
    else:
        matches = (
            [index for index, name in enumerate(names) if name == wanted][:1]
            or [index for index, name in enumerate(names) if re.split(r" ?[(\[]", name)[0] == wanted]
            or [index for index, name in enumerate(names) if wanted in name]
        )
    if len(matches) != 1:
        raise InputError(
            f"{'several columns match' if matches else 'there is no column'} {column!r}; "
            f"give --column (column=) one of {contents.listing()}, or its number counted from 1"
        )
    return contents.channels[matches[0]]


def mark_unnamed_clocks(contents: Contents, besides: Channel | None = None) -> None:
    """Gives a role to row numbers, constants and clocks whose names tell nothing."""
    for channel in contents.with_role("") if len(contents.channels) > 1 else ():
        if channel is besides or (channel.fs and channel.group):
            continue
        try:
            values = channel.values
        except InputError:
            continue
        if _counts_rows(values):
            channel.role = "index"
        elif mostly_ascends(values):
            channel.role = "time"
        elif values.size > 2 and not np.nanmax(values, initial=-np.inf) > np.nanmin(values, initial=np.inf):
            channel.role = "other"


def _counts_rows(values: Floats) -> bool:
    """Row numbers, perhaps with some rows filtered out. Beats stamped in whole seconds repeat or skip more."""
    steps = np.diff(values[~np.isnan(values)])
    return bool(steps.size and np.all(steps >= 1) and np.all(steps % 1 == 0) and np.mean(steps == 1) > 0.9)


def _by_role(contents: Contents, options: Options) -> Channel | None:
    roles = {None: ("ecg", "rr", "beats", "ppg"), "hrv": ("rr",)}.get(options.kind, (str(options.kind),))
    if options.unit and not options.kind:
        roles = ("rr", "beats", "ecg", "ppg")
    for role in roles:
        channels = contents.with_role(role)
        if role == "beats":
            channels = [channel for channel in channels if _may_be_beat_times(channel, contents)]
        if not channels:
            continue
        if not channels[0].fs and not contents.with_role("time"):
            mark_unnamed_clocks(contents)
        if role in ("ecg", "ppg"):
            lead = next((c for c in channels if re.search(r"(?i)(\b|_|ml)(ii|ll-ra)(\b|_)", c.name)), channels[0])
            has_other = contents.with_role("rr", "beats", "heart_rate") and not options.kind
            if has_other and not (options.fs or _rate_of(lead, contents)) >= _LEAST_WAVEFORM_HZ:
                continue
            return lead
        return channels[0] if role == "beats" and len(channels) == 1 else _only(channels, contents)
    return None


def _may_be_beat_times(channel: Channel, contents: Contents) -> bool:
    """A column called "beat" may as well number the beats, or mark their rows."""
    if len(contents.channels) == 1 or channel.fs:
        return True
    return not _counts_rows(channel.values) and mostly_ascends(channel.values)


def _only(channels: list[Channel], contents: Contents) -> Channel:
    """The one channel meant, where several may be the same values in different units."""
    first = channels[0]
    for other in channels[1:]:
        same_rows = other.group == first.group
        ratio = other.values / first.values if same_rows else np.zeros(1)
        if not 0 < quantile(ratio, 1) < 1.01 * quantile(ratio, 0):
            raise InputError(
                f"the heartbeats could be in any of the columns {contents.listing(channels)}; "
                "choose one with --column (column=), or if they are one series, save it with one value per line"
            )
    return next((channel for channel in channels if channel.unit in PER_SECOND), first)


def _by_elimination(contents: Contents, options: Options) -> Channel:
    if contents.with_role("heart_rate") and not options.kind:
        raise _heart_rate_error(contents.with_role("heart_rate")[0], contents)
    mark_unnamed_clocks(contents)
    for time in contents.with_role("time"):
        if not (
            time.is_calendar or time.values.size < 8 or mostly_ascends(time.values) or mostly_ascends(-time.values)
        ):
            time.role = ""  # such as "time (ms)" above intervals
    unnamed, clocks = contents.with_role(""), contents.with_role("time")
    if clocks and (options.kind == "beats" or (not unnamed and contents.with_role("label"))):
        return clocks[0]
    if len(unnamed) > 1 and options.kind in (None, "rr") and not any(channel.fs for channel in unnamed):
        unnamed = [channel for channel in unnamed if _follows_the_clock(channel, contents)] or unnamed
    if (
        len(unnamed) == 2
        and unnamed[0].group == unnamed[1].group
        and are_rate_and_interval(*(c.values for c in unnamed))
    ):
        return max(unnamed, key=lambda channel: quantile(channel.values))
    if unnamed and not unnamed[0].fs:
        return _only(unnamed, contents)
    if len(unnamed) == 1:
        return unnamed[0]
    if clocks and len(clocks) + len(contents.with_role("index", "label", "flag", "text")) == len(contents.channels):
        return _only(clocks, contents)
    if contents.with_role("heart_rate"):
        raise _heart_rate_error(contents.with_role("heart_rate")[0], contents)
    raise InputError(
        f"none of its columns ({contents.listing()}) is named as intervals, beat times, an ECG or a pulse wave; "
        "if one is, give --column and --kind (column=, kind=)"
    )


def _follows_the_clock(channel: Channel, contents: Contents) -> bool:
    """Intervals prove what they are by stepping the clock. Adding up to it is enough if no name speaks against it."""
    clocks = contents.beside(channel, "time")
    return clock.is_stepped_by(channel, clocks) or (not channel.name and clock.keeps_pace_with(channel, clocks))


def _kind_of(channel: Channel, contents: Contents, options: Options) -> str:
    title = contents.title(channel)
    if channel.role == "heart_rate":
        raise _heart_rate_error(channel, contents)
    if channel.role in ("breathing", "breathing_rate"):
        raise InputError(
            f"column {title!r} holds breathing, not heartbeats; choose another, or give --kind (kind=) if it does"
        )
    if channel.role == "ppg" and _is_pulse_rate(channel, contents, options):
        raise _heart_rate_error(channel, contents)
    if channel.role in ("ecg", "ppg"):
        return channel.role
    if _holds_times(channel):
        return "beats"
    if re.match(r"(?i)hrv.?signal", channel.name):
        return "hrv"
    if re.match(r"(?i)hrv(\b|_)", channel.name):
        # With negative values, it is the swing of the intervals without their mean.
        return "hrv" if np.mean(channel.values < 0) > 0.1 else "rr"
    if channel.role != "rr" and not options.unit:
        _require_no_waveform(channel, contents, options)
    return "rr"


def _holds_times(channel: Channel) -> bool:
    if channel.is_calendar or (channel.role == "beats" and channel.fs):
        return True
    # A handful of intervals can rise by chance.
    return (channel.values.size >= 8 or channel.role in ("time", "beats")) and mostly_ascends(channel.values)


def _require_no_waveform(channel: Channel, contents: Contents, options: Options) -> None:
    title, rate = contents.title(channel), options.fs or _rate_of(channel, contents)
    if rate >= _LEAST_WAVEFORM_HZ and not clock.is_stepped_by(channel, contents.beside(channel, "time")):
        raise InputError(
            f"column {title!r} is a waveform at {rate:g} Hz of unknown kind; {_WHICH_WAVEFORM}{_OR_INTERVALS}"
        )
    if channel.unit not in ("", "samples", *PER_SECOND) or _looks_like_waveform(channel.values):
        raise InputError(
            f"column {title!r} looks like a waveform, with no rate or kind; {_WHICH_WAVEFORM} and --fs (fs=)"
            f"{_OR_INTERVALS}"
        )


def _rate_of(channel: Channel, contents: Contents) -> float:
    """Rows per second, or 0 if nothing tells."""
    if channel.fs:
        return channel.fs
    clocks = contents.beside(channel, "time")
    if clock.keeps_pace_with(channel, clocks):
        return 0
    return clock.rows_per_second(clocks, _LEAST_WAVEFORM_HZ)


def _is_pulse_rate(channel: Channel, contents: Contents, options: Options) -> bool:
    """Oximeters call the heart rate "pulse"."""
    is_slow = (options.fs or _rate_of(channel, contents)) < _LEAST_WAVEFORM_HZ
    return is_slow and "pulse" in channel.name.lower() and 30 <= quantile(channel.values) <= 220


def _looks_like_waveform(values: Floats) -> bool:
    """Converter counts can lie in the range of intervals, but they move smoothly, with a steep stroke each beat."""
    values = values[np.isfinite(values)][:100_000]
    if values.size >= 500 and 0.1 < np.mean(values < 0) < 0.95:
        return True
    # The rate is unknown, so stretches of 250 steps are tried at several scales.
    for stride in (stride for stride in (1, 4, 16) if values.size > 750 * stride):
        steps = np.diff(values[::stride])
        steps = steps[: steps.size // 250 * 250].reshape(-1, 250)
        steps = steps / np.sqrt(np.mean(steps**2, axis=1, keepdims=True))
        smoothness = quantile(np.mean(steps[:, 1:] * steps[:, :-1], axis=1), 0.25)
        skew, kurtosis = quantile(np.abs(np.mean(steps**3, axis=1))), quantile(np.mean(steps**4, axis=1), 0.25)
        is_like_ecg, is_like_pulse = smoothness > 0.12 and kurtosis > 12, smoothness > 0.7 and skew > 0.8
        if is_like_ecg or is_like_pulse:
            return True
    return False


def _heart_rate_error(channel: Channel, contents: Contents) -> InputError:
    return InputError(
        f"it holds heart rate ({contents.title(channel)!r}), which is averaged and has lost the trace of breathing; "
        f"{EXPORT_INTERVALS}"
    )
