"""What every format is turned into, and what the caller said about it."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._recording import KINDS, as_rate
from . import names

MAX_SAMPLES = 500_000_000


class Options(NamedTuple):
    unit: str | None = None
    kind: str | None = None
    column: str | int | None = None
    fs: float | None = None

    @classmethod
    def checked(cls, unit: object, kind: object, column: object, fs: object) -> Options:
        known_unit = None if unit is None else names.standard_unit(str(unit))
        if known_unit not in (None, "ms", "s", "samples"):
            raise InputError(f"unit is {unit!r}; choose from ms, s, samples")
        if kind is not None and str(kind).lower() not in KINDS:
            raise InputError(f"kind is {kind!r}; choose from {', '.join(KINDS)}")
        if isinstance(column, np.integer):
            column = int(column)
        if not isinstance(column, str | int | None):
            raise InputError(f"column is {column!r}; give a name, or a number counted from 1")
        return cls(known_unit, None if kind is None else str(kind).lower(), column, None if fs is None else as_rate(fs))


class Channel:
    """A column or signal. Its values are parsed on first use, so a fault in an unused one does no harm."""

    def __init__(
        self,
        name: str,
        load: Callable[[], Floats],
        *,
        unit: str = "",
        fs: float | None = None,
        role: str | None = None,
        start: float = 0.0,
        group: str = "",
    ) -> None:
        self.name = " ".join(name.split())
        self._load = load
        self.unit = names.standard_unit(unit) or names.unit_in(name)
        self.fs = fs
        # One of the roles in `names`, or "" if the name tells nothing.
        self.role = names.role_of(name, self.unit) if role is None else role
        self.start = start
        # Channels of one group have a value for each of the same rows. The columns of a table are the group "".
        self.group = group
        # Whether the values were written as dates or times of day, whose zero is not the recording's.
        self.is_calendar = False

    @functools.cached_property
    def values(self) -> Floats:
        return self._load()


class Contents:
    def __init__(self, format_name: str, channels: list[Channel], files: list[str]) -> None:
        self.format = format_name
        self.channels = channels
        self.files = list(files)
        self.notes: list[str] = []
        # Times in s since the first beat, and steps per minute, for formats that keep them apart from the beats.
        self.cadence: tuple[Floats, Floats] | None = None

    def with_role(self, *roles: str) -> list[Channel]:
        return [channel for channel in self.channels if channel.role in roles]

    def beside(self, channel: Channel, *roles: str) -> list[Channel]:
        """The other channels of these roles that share this one's rows."""
        return [other for other in self.with_role(*roles) if other.group == channel.group and other is not channel]

    def compare_duration(self, summed_s: float, stated_s: float) -> None:
        if abs(summed_s - stated_s) > 10 + 0.02 * stated_s:
            self.notes.append(
                f"The intervals sum to {summed_s:.0f} s but the header says {stated_s:.0f} s: "
                "the file may be cut short, or beats lost or repeated at unknown places."
            )

    def provenance(self, channel: Channel, unit: str, count: int) -> dict[str, Any]:
        """The fields `source` and `notes` of a recording made from this channel."""
        files = list(dict.fromkeys(self.files))
        source = {"files": files, "format": self.format, "column": self.title(channel), "unit": unit, "count": count}
        return {"source": source, "notes": tuple(self.notes)}

    def title(self, channel: Channel) -> str:
        return channel.name or str(self.channels.index(channel) + 1)

    def listing(self, channels: list[Channel] | None = None) -> str:
        titles = [repr(self.title(channel)[:40]) for channel in channels or self.channels]
        return ", ".join(titles[:12]) + ", ..." * (len(titles) > 12)


def require_sample_count(count: float) -> None:
    if not count <= MAX_SAMPLES:
        raise InputError(f"the signal spans {count:.0f} samples and the limit is {MAX_SAMPLES}; split the recording")
