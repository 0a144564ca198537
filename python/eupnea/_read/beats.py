"""Recordings from channels with one row per beat."""

from __future__ import annotations

import numpy as np

from .._arrays import Flags, Floats, quantile
from .._errors import InputError
from .._intervals import PER_SECOND, interval_unit, is_beat_length, require_ascending, require_positive
from .._recording import Recording
from . import clock, labels, names
from .contents import Channel, Contents, Options
from .waveforms import LEAST_HZ, breathing_beside


def is_resampled(channel: Channel, contents: Contents) -> bool:
    """Whether the intervals come at a fixed rate rather than one per beat."""
    values = channel.values
    if values.size < 30 or np.mean(values > 0) < 0.9:
        return False
    if channel.fs and channel.group:
        return True
    for time in filter(_is_named_clock, contents.beside(channel, "time")):
        times_s = clock.in_seconds(time, LEAST_HZ["hrv"])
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


def from_intervals(channel: Channel, contents: Contents, options: Options) -> Recording:
    clocks = _clocks_of_intervals(channel, contents)
    clock.require_forward(clocks)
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
        breathing=breathing_beside(channel, contents),
        **contents.provenance(channel, unit, rows.size),
    )


def _clocks_of_intervals(channel: Channel, contents: Contents) -> list[Channel]:
    if (fs := channel.fs) and channel.group:
        return [Channel("time", lambda: np.arange(channel.values.size) / fs, unit="s")]
    clocks = []
    for column in contents.beside(channel, "time", "beats"):
        ticks_by_one = np.all(np.diff(column.values) == 1)
        if _is_named_clock(column):
            is_clock = not (ticks_by_one and np.all(channel.values > 0))
        else:
            # A column that merely rises may count anything, and is believed only if it runs at the pace of the beats.
            follows_beats = clock.keeps_pace_with(channel, [column]) or clock.is_stepped_by(channel, [column])
            is_clock = not ticks_by_one and follows_beats
        clocks += [column] * bool(is_clock)
    return clocks


def _is_named_clock(column: Channel) -> bool:
    return column.is_calendar or not column.name or names.role_of(column.name) == "time"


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


def from_beat_times(channel: Channel, contents: Contents, options: Options) -> Recording:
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
    if not is_beat_length(step_s, stated=True):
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
        breathing=breathing_beside(channel, contents),
        **contents.provenance(channel, f"samples at {rate:g} Hz" if unit == "samples" else unit, times.size),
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
