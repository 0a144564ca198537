"""From a file's channels to a recording."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from .._arrays import Flags, Floats, quantile
from .._errors import InputError
from .._intervals import PER_SECOND, interval_unit, is_beat_length, require_ascending, require_positive
from .._recording import Recording, Waveform
from . import clock, labels
from .choose import choose
from .contents import Channel, Contents, Options

_LEAST_HZ = {"ecg": 10.0, "ppg": 10.0, "hrv": 0.5}


def to_recording(contents: Contents, options: Options, threads: int | None) -> Recording:
    channel, kind = choose(contents, options)
    if not np.isfinite(channel.values).any():
        raise InputError(f"column {contents.title(channel)!r} is empty; choose another with --column (column=)")
    if kind in ("ecg", "ppg"):
        return _waveform("ecg" if kind == "ecg" else "ppg", channel, contents, options, threads)
    if kind == "hrv" or (kind == "rr" and not options.kind and _is_resampled(channel, contents)):
        return _series(channel, contents, options)
    return _intervals(channel, contents, options) if kind == "rr" else _beat_times(channel, contents, options)


def _common(channel: Channel, contents: Contents, unit: str, count: int) -> dict[str, Any]:
    source = {
        "files": list(dict.fromkeys(contents.files)),
        "format": contents.format,
        "column": contents.title(channel),
        "unit": unit,
        "count": int(count),
    }
    return {"source": source, "notes": tuple(contents.notes)}


def _grid(kind: str, channel: Channel, contents: Contents, options: Options) -> clock.Grid:
    if options.fs and channel.fs and abs(options.fs / channel.fs - 1) > 0.001:
        contents.notes.append(f"The file states {channel.fs:g} Hz, but the given {options.fs:g} Hz was used.")
    grid = clock.grid_for(contents.beside(channel, "time"), options.fs or channel.fs, _LEAST_HZ[kind], contents.notes)
    if grid is None:
        raise InputError(f"nothing in it gives the sampling rate of {contents.title(channel)!r}; give --fs (fs=)")
    if grid.places is not None:
        lost_s, count = (grid.places[-1] + 1 - grid.places.size) / grid.fs, np.sum(np.diff(grid.places) > 1)
        contents.notes.append(f"The clock jumps {count} time{'s' * int(count != 1)}, over {lost_s:.3g} s in all.")
    return grid._replace(start=grid.start + channel.start)


def _waveform(
    kind: Literal["ecg", "ppg"], channel: Channel, contents: Contents, options: Options, threads: int | None
) -> Recording:
    grid = _grid(kind, channel, contents, options)
    breathing = _breathing(channel, contents, grid)
    common = _common(channel, contents, channel.unit, channel.values.size)
    samples = grid.spread(channel.values)
    return Recording._from_waveform(kind, samples, grid.fs, threads, grid.start, breathing=breathing, **common)


def _breathing(channel: Channel, contents: Contents, grid: clock.Grid | None = None) -> Waveform | None:
    for belt in contents.with_role("breathing"):
        try:
            if belt is channel or not np.isfinite(belt.values).any():
                continue
            if grid and belt.group == channel.group:
                return Waveform(grid.spread(belt.values), grid.fs, grid.start)
            if belt.fs and belt.group != channel.group:
                return Waveform(belt.values, belt.fs, belt.start)
        except InputError as error:
            contents.notes.append(f"The breathing channel {belt.name!r} was left out: {error}.")
    return None


def _is_resampled(channel: Channel, contents: Contents) -> bool:
    """Whether the intervals come at a fixed rate rather than one per beat."""
    values = channel.values
    if values.size < 30 or np.mean(values > 0) < 0.9:
        return False
    if channel.fs and channel.group:
        return True
    for time in contents.beside(channel, "time"):
        times_s = clock.in_seconds(time, _LEAST_HZ["hrv"])
        steps_s = np.diff(times_s) if times_s is not None else np.zeros(1)
        step_s = quantile(steps_s)
        if np.mean(np.abs(steps_s / step_s - 1) < 0.01) > 0.98 and not clock.is_stepped_by(channel, [time]):
            typical_s = quantile(values) / PER_SECOND[interval_unit(values[values > 0], None)]
            if step_s < 0.6 and step_s < 0.9 * typical_s:
                return True
            if abs(step_s / typical_s - 1) > 0.05:
                raise InputError(
                    f"its intervals of about {typical_s:.2f} s come one every {step_s:g} s, not one per beat; "
                    "give --kind hrv (kind='hrv') if they were resampled, or --kind rr if each is a beat"
                )
    return False


def _series(channel: Channel, contents: Contents, options: Options) -> Recording:
    grid = _grid("hrv", channel, contents, options)
    unit = options.unit or channel.unit
    if unit not in PER_SECOND:
        unit = "s" if np.nanmin(channel.values) > 0 and is_beat_length(quantile(channel.values)) else "ms"
    return Recording(
        kind="hrv",
        beat_times=np.empty(0),
        samples=grid.spread(channel.values) * (1000 / PER_SECOND[unit]),
        fs=grid.fs,
        start=grid.start,
        breathing=_breathing(channel, contents, grid),
        **_common(channel, contents, unit, channel.values.size),
    )


def _intervals(channel: Channel, contents: Contents, options: Options) -> Recording:
    clocks = contents.beside(channel, "time", "beats")
    clocks = [time for time in clocks if not _ticks_by_one(time)]
    values = channel.values
    # Beside a clock, loggers write 0 or -1 in rows without a beat.
    rows = np.flatnonzero(~np.isnan(values) & ~(bool(clocks) & ((values == 0) | (values == -1))))
    rows = rows[1:] if rows.size > 1 and values[rows[0]] == 0 else rows
    if not rows.size:
        raise InputError(f"column {contents.title(channel)!r} holds no intervals; export the recording again")
    require_positive(values[rows])
    unit = options.unit or channel.unit
    if unit == "samples":
        per_second = _index_rate(channel, options)
        interval_unit(values[rows] / per_second, "s")
    else:
        unit = interval_unit(values[rows], unit if unit in PER_SECOND else None)
        per_second = PER_SECOND[unit]
    intervals_s = values[rows] / per_second
    stamps = clock.stamps_for(intervals_s, rows, clocks)
    placement = clock.Placement(np.cumsum(values[rows]) / per_second)
    if stamps:
        placement = clock.place_intervals(intervals_s, stamps)
    elif skipped := rows[-1] + 1 - rows[0] - rows.size:
        contents.notes.append(f"{skipped} empty cell(s) were skipped; with no clock, time lost there cannot be seen.")
    contents.notes += [placement.note] if placement.note else []
    times, ectopic = _beats_of(intervals_s, placement.ends_s, _classes(channel, contents)[rows])
    return Recording(
        kind="rr",
        beat_times=times,
        ectopic=ectopic,
        cadence=contents.cadence or _cadence(channel, contents, rows, placement.ends_s),
        breathing=_breathing(channel, contents),
        **_common(channel, contents, unit, rows.size),
    )


def _ticks_by_one(time: Channel) -> bool:
    return time.values.size > 2 and bool(np.all(np.diff(time.values) == 1))


def _beats_of(intervals_s: Floats, ends_s: Floats, classes: Floats) -> tuple[Floats, Flags | None]:
    """Every interval's end, and the start of each that follows a dropout."""
    starts_s = ends_s - intervals_s
    after_dropout = np.flatnonzero(np.r_[True, starts_s[1:] - ends_s[:-1] > 0.05])
    times = np.insert(ends_s, after_dropout, np.round(starts_s[after_dropout], 9) + 0.0)
    return _labelled(times, np.insert(classes, after_dropout, labels.NORMAL))


def _labelled(times: Floats, classes: Floats) -> tuple[Floats, Flags | None]:
    is_beat = classes != labels.NO_BEAT
    ectopic = classes[is_beat] == labels.ECTOPIC
    return times[is_beat], ectopic if ectopic.any() else None


def _classes(channel: Channel, contents: Contents) -> Floats:
    """The class of each row, from a column of beat labels or of flags."""
    classes = np.full(channel.values.size, labels.NORMAL)
    for column in contents.beside(channel, "label", "flag"):
        known = np.isfinite(column.values)
        if column.role == "flag":
            classes = np.maximum(classes, np.where(known & (column.values != 0), labels.ECTOPIC, labels.NORMAL))
        elif known.mean() > 0.9:
            classes = np.maximum(classes, np.where(known, column.values, labels.ECTOPIC))
    return classes


def _cadence(channel: Channel, contents: Contents, rows: clock.Indices, times: Floats) -> tuple[Floats, Floats] | None:
    for column in contents.beside(channel, "cadence"):
        values = column.values[rows]
        known = np.isfinite(values)
        if np.any(values > 0):
            # Pedals and single legs stay under 120 a minute, and running steps above.
            per_leg = column.unit == "rpm" or (column.unit != "spm" and quantile(values[values > 0]) < 120)
            return times[known], values[known] * (2 if per_leg else 1)
    return None


def _beat_times(channel: Channel, contents: Contents, options: Options) -> Recording:
    classes = _classes(channel, contents)
    classes[np.isnan(channel.values)] = labels.NO_BEAT
    values, ectopic = _labelled(channel.values, classes)
    if values.size < 2:
        raise InputError(f"it is too short, with {values.size} beat(s); give at least 30 s of heartbeats")
    require_ascending(values)
    unit = _beat_time_unit(values, channel, options)
    rate = _index_rate(channel, options) if unit == "samples" else PER_SECOND[unit]
    times = values / rate + channel.start
    step_s = quantile(np.diff(times))
    if not is_beat_length(step_s):
        raise InputError(
            f"the times in column {contents.title(channel)!r} lie {step_s:g} s apart, which is no heartbeat; "
            "check --unit, --fs and --column (unit=, fs=, column=)"
        )
    if values.size > 30 and np.all(times % 1 == 0) and np.ptp(np.diff(times)):
        raise InputError("its times are whole seconds, too coarse to show breathing; export them to the millisecond")
    times = times - (times[0] if channel.is_calendar else 0)
    return Recording(
        kind="beats",
        beat_times=times,
        ectopic=ectopic,
        cadence=_cadence(channel, contents, np.flatnonzero(classes != labels.NO_BEAT), times),
        breathing=_breathing(channel, contents),
        **_common(channel, contents, f"samples at {rate:g} Hz" if unit == "samples" else unit, times.size),
    )


def _beat_time_unit(values: Floats, channel: Channel, options: Options) -> str:
    if options.unit or channel.unit in (*PER_SECOND, "samples"):
        return options.unit or channel.unit
    step, whole = quantile(np.diff(values)), bool(np.all(values % 1 == 0))
    if is_beat_length(step) or step < 1:
        return "s"
    if options.fs or (whole and values[0] < 1e11 and "time" not in channel.name.lower()):
        return "samples"
    return next((unit for unit in ("ms", "us", "ns") if is_beat_length(step / PER_SECOND[unit])), "samples")


def _index_rate(channel: Channel, options: Options) -> float:
    rate = options.fs or channel.fs
    if not rate:
        raise InputError(
            "its values look like sample indices, and nothing gives their rate; "
            "give --fs (fs=), or --unit ms (unit='ms') if they are milliseconds"
        )
    return rate
