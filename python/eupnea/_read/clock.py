"""Placing intervals and samples on a file's clock, so that dropouts stay and a phone's jitter does not count."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, quantile
from .._errors import InputError
from .._intervals import PER_SECOND, interval_unit, mostly_ascends
from .contents import Channel, require_sample_count

Indices: TypeAlias = NDArray[np.intp]

# A clock that has passed this counts from some epoch, not from the start of the recording.
_EPOCH_S = 1e7
# How closely the steps of a per-beat clock equal the intervals, and the least time that a lost beat takes.
_AGREEMENT_S, _LEAST_DROPOUT_S = 0.02, 0.2
_ROWS_COMPARED = 21
_GUESSED_SCALES = (1.0, 1e3, 1e6, 1e9)


class Placement(NamedTuple):
    """When each interval ends, and the note that the clock calls for, if any."""

    ends_s: Floats
    note: str = ""


class Grid(NamedTuple):
    """The place of each row on an even grid, where there are dropouts."""

    fs: float
    start: float
    places: Indices | None = None

    def spread(self, values: Floats) -> Floats:
        """One value per place, with NaN in dropouts."""
        if self.places is None:
            return values
        samples = np.full(self.places[-1] + 1, np.nan)
        samples[self.places] = values
        return samples


def origin_of(times_s: Floats) -> float:
    first = float(times_s[np.argmax(np.isfinite(times_s))])
    return first if abs(first) > _EPOCH_S else 0.0


def _known_scale(clock: Channel) -> float | None:
    """Ticks per second, from the clock's stated unit, or from its size if it counts from 1970 or 2000."""
    size = abs(quantile(clock.values))
    by_size = (scale for scale in _GUESSED_SCALES if size > 1e9 and 5e8 < size / scale < 4e9)
    return PER_SECOND.get(clock.unit) or next(by_size, None)


def in_seconds(clock: Channel, least_rate: float) -> Floats | None:
    """The clock in its stated unit, or else in the largest one that gives `least_rate` rows per second."""
    step = _typical_step(clock.values)
    if not step > 0:
        return None
    if scale := _known_scale(clock):
        return clock.values / scale
    if step == 1 and least_rate > 1:
        return None  # milliseconds or a count of samples
    return next((clock.values / scale for scale in _GUESSED_SCALES if scale / step >= least_rate), None)


def require_forward(clocks: list[Channel]) -> None:
    if clocks and all(mostly_ascends(-clock.values) for clock in clocks):
        raise InputError("its clock runs backwards; sort the rows from the earliest to the latest")


def rows_per_second(clocks: list[Channel], least_rate: float) -> float:
    times = next(
        (times for clock in _finest_first(clocks) if (times := in_seconds(clock, least_rate)) is not None), None
    )
    return 0.0 if times is None else 1 / _typical_step(times)


def is_stepped_by(channel: Channel, clocks: list[Channel]) -> bool:
    """Whether some clock advances row by row by this channel's values, in whatever unit."""
    for clock in clocks:
        for values in (channel.values[1:], channel.values[:-1]):
            ratio = np.diff(clock.values) / values
            if 0 < quantile(ratio, 0.8) < 1.005 * quantile(ratio, 0.2) and np.ptp(values[np.isfinite(values)]):
                return True
    return False


def keeps_pace_with(channel: Channel, clocks: list[Channel]) -> bool:
    """Whether this channel, taken as intervals, adds up to about the time that some clock shows."""
    rows = np.flatnonzero(channel.values > 0)
    try:
        intervals_s = channel.values[rows] / PER_SECOND[interval_unit(channel.values[rows], None)]
    except InputError:
        return False
    paces = [_typical_step(times) / quantile(intervals_s) for times in stamps_for(intervals_s, rows, clocks)]
    return any(0.8 < pace < 1.25 for pace in paces)


def stamps_for(intervals_s: Floats, rows: Indices, clocks: list[Channel]) -> list[Floats]:
    """Each running clock's time in s at these rows. Without a stated unit, it has the one that suits the intervals."""
    found = []
    for clock in clocks:
        stamps = _filled(clock.values[rows])
        pace = _typical_step(stamps) / quantile(intervals_s)
        scales = [scale] if (scale := _known_scale(clock)) else [*_GUESSED_SCALES, 1 / 60, 1 / 86400]
        # A spreadsheet rounds epoch times to 1.67589E+12, which leaves them hours apart.
        if 0 < pace < np.inf and np.count_nonzero(np.diff(stamps)) > rows.size / 1000 + (rows.size > 100):
            found.append(stamps / min(scales, key=lambda scale: abs(np.log(pace / scale))))
    return found


def place_intervals(intervals_s: Floats, clocks_s: list[Floats]) -> Placement:
    """A per-beat clock with dropouts is trusted most, and one that merely sums the intervals least."""
    sums_s = np.cumsum(intervals_s)
    exact = [_on_beat_clock(intervals_s, sums_s, stamps) for stamps in clocks_s]
    for placement in exact:
        if placement and np.ptp(placement.ends_s - sums_s) > _LEAST_DROPOUT_S / 2:
            return placement
    for placement, stamps in zip(exact, clocks_s, strict=True):
        if placement is None:
            return _on_packet_clock(intervals_s, sums_s, stamps)
    return next((placement for placement in exact if placement), Placement(sums_s))


def _on_beat_clock(intervals_s: Floats, sums_s: Floats, stamps_s: Floats) -> Placement | None:
    """For a clock that marks the end, or the start, of every interval."""
    for ends_s in (stamps_s, stamps_s + intervals_s):
        lost_s = np.diff(ends_s) - intervals_s[1:]
        agrees, dropout = np.abs(lost_s) <= _AGREEMENT_S, lost_s >= _LEAST_DROPOUT_S
        if np.mean(agrees | dropout) >= 0.99 and agrees.mean() > 0.25 and lost_s.min() > -_LEAST_DROPOUT_S:
            origin_s = origin_of(ends_s - intervals_s)
            offsets_s = (ends_s - origin_s - sums_s)[np.r_[True, dropout]]
            # Rounding in a long run must not eat the dropout that follows it.
            least_s = _LEAST_DROPOUT_S * np.arange(offsets_s.size)
            offsets_s = np.maximum.accumulate(offsets_s - least_s) + least_s
            candidate = Placement(sums_s + offsets_s[np.cumsum(np.r_[False, dropout])])
            # Where intervals barely vary, either reading agrees; the right one agrees better.
            other_s = np.diff(stamps_s) - intervals_s[:-1]
            if ends_s is not stamps_s or quantile(np.abs(lost_s), 0.25) <= quantile(np.abs(other_s), 0.25) + 1e-4:
                return candidate
    return None


def _on_packet_clock(intervals_s: Floats, sums_s: Floats, stamps_s: Floats) -> Placement:
    ends_s = sums_s + np.cumsum(_dropouts(stamps_s, sums_s, 0.6 * quantile(intervals_s)))
    covered_s, span_s = ends_s[-1] - ends_s[0], np.ptp(stamps_s)
    note = ""
    if abs(covered_s - span_s) > 3 + 0.02 * span_s + quantile(np.diff(stamps_s)[np.diff(stamps_s) > 0]):
        cause = "packets may have been sent twice" if covered_s > span_s else "beats are missing at unknown places"
        if np.diff(stamps_s).min() < -60:
            cause = "the clock steps back, as where recordings were joined"
        note = (
            f"The intervals sum to {covered_s:.0f} s but their clock spans {span_s:.0f} s: "
            f"{cause}, so the rate may be wrong."
        )
    return Placement(ends_s, note)


def _dropouts(stamps_s: Floats, sums_s: Floats, least_s: float) -> Floats:
    """The time lost before each row: a step in the stamps' lead over the data that is not made up again."""
    last_rows = np.flatnonzero(np.r_[np.diff(stamps_s) != 0, True])
    lead_s = (stamps_s - sums_s)[last_rows]
    lost_s = np.zeros(stamps_s.size)
    if lead_s.size < 2:
        return lost_s
    lag = min(4, lead_s.size - 1)
    jitter_s = quantile(np.abs(lead_s[lag:] - lead_s[:-lag]), 0.75) if lead_s.size > 20 else 2 * least_s
    threshold_s = max(least_s, 2.5 * jitter_s)
    packet_s = max((sums_s[-1] - sums_s[0]) / lead_s.size, 1e-9)
    run_start = 0
    for packet in (np.flatnonzero(np.diff(lead_s) > threshold_s) + 1).tolist():
        before_s = quantile(lead_s[max(run_start, packet - _ROWS_COMPARED) : packet])
        # Packets that were only held up arrive in a rush, and the lead falls back within about as many rows.
        backlog = int(np.clip(1.5 * (lead_s[packet] - before_s) / packet_s, 0, max(lead_s.size - 5 - packet, 0)))
        settled_s = quantile(lead_s[packet + backlog : packet + backlog + _ROWS_COMPARED])
        after_s = quantile(lead_s[packet : packet + _ROWS_COMPARED])
        if after_s > lead_s[packet] + threshold_s:
            after_s = lead_s[packet]  # another dropout follows at once
        if settled_s < after_s - threshold_s:
            after_s = lead_s[packet : packet + backlog + _ROWS_COMPARED].min()
        # The last packet may be only partly filled.
        if after_s - before_s > threshold_s + 1.5 * packet_s * (packet == lead_s.size - 1):
            lost_s[last_rows[packet - 1] + 1] = after_s - before_s
            run_start = packet
    return lost_s


def grid_for(clocks: list[Channel], fs: float | None, least_rate: float, notes: list[str]) -> Grid | None:
    """The rate and dropouts of a waveform. A stated rate `fs` is kept, and the clock then only shows dropouts."""
    require_forward(clocks)
    for clock in _finest_first(clocks):
        times_s = in_seconds(clock, fs / 30 if fs else least_rate)
        if times_s is None:
            continue
        grid = _grid(times_s)
        if fs and abs(grid.fs / fs - 1) > 0.02:
            notes.append(f"The time column gives {grid.fs:.6g} Hz, but the stated {fs:g} Hz was used.")
            return grid._replace(fs=fs, start=0.0)
        return grid._replace(fs=fs or grid.fs)
    return Grid(fs, 0.0) if fs else None


def _grid(times_s: Floats) -> Grid:
    stamps_s = _filled(times_s)
    start_s = float(stamps_s[0] - origin_of(stamps_s))
    stamps_s = stamps_s - stamps_s[0]
    steps_s, rows = np.diff(stamps_s), np.arange(stamps_s.size)
    if steps_s.min() < -10:
        raise InputError(f"its clock steps back by {-steps_s.min():g} s at row {steps_s.argmin() + 2}; split it there")
    regular = np.abs(steps_s / quantile(steps_s) - 1) < 0.55
    period_s = steps_s[regular].mean() if regular.mean() > 0.9 and steps_s.min() > 0 else _typical_step(stamps_s)
    lost_s = _dropouts(stamps_s, rows * period_s, 0.75 * period_s)
    last_rows = np.flatnonzero(np.r_[steps_s != 0, True])
    runs = np.cumsum(lost_s > 0, dtype=np.intp)[last_rows]
    period_s = _common_slope(last_rows, stamps_s[last_rows], runs) or period_s
    if not 1e-9 < period_s < np.inf:
        raise InputError("its time column gives no sampling rate; remove the column and give --fs (fs=)")
    fs = float(f"{1 / period_s:.7g}")
    if not lost_s.any():
        return Grid(fs, start_s)
    require_sample_count(rows.size + lost_s.sum() * fs)
    return Grid(fs, start_s, rows + np.cumsum(np.rint(lost_s * fs)).astype(np.intp))


def _common_slope(x: Indices, y: Floats, runs: Indices) -> float:
    """The slope of parallel lines fitted to each run of points."""
    sizes = np.maximum(np.bincount(runs), 1)
    dx, dy = x - (np.bincount(runs, x) / sizes)[runs], y - (np.bincount(runs, y) / sizes)[runs]
    return float(np.sum(dx * dy) / np.sum(dx * dx)) if dx.any() else 0.0


def _typical_step(times: Floats) -> float:
    """Per row, measured over many rows, since stamps are rounded and repeat within packets."""
    rows = np.flatnonzero(np.isfinite(times))
    rows = rows[np.r_[np.diff(times[rows]) != 0, True]] if rows.size else rows
    if rows.size < 2:
        return float("nan")
    lag = min(max(rows.size // 16, 1), 1024)
    return quantile((times[rows[lag:]] - times[rows[:-lag]]) / (rows[lag:] - rows[:-lag]))


def _filled(stamps: Floats) -> Floats:
    """A row with no stamp belongs to the packet before it."""
    known = np.isfinite(stamps)
    if known.all() or not known.any():
        return stamps
    return stamps[np.maximum.accumulate(np.where(known, np.arange(stamps.size), known.argmax()))]


def _finest_first(clocks: list[Channel]) -> list[Channel]:
    """A sensor's own clock before the phone's."""
    return sorted(clocks, key=lambda clock: any(word in clock.name.lower() for word in ("phone", "system", "date")))
