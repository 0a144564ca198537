"""A progress bar on one line of standard error."""

from __future__ import annotations

import shutil
import sys
import time

_BAR_WIDTH = 24
_REDRAW_S = 0.1


class Progress:
    def __init__(self, total: int, done: int, shown: bool | None) -> None:
        self._is_shown = bool(sys.stderr and (sys.stderr.isatty() if shown is None else shown)) and total > 0
        self._total, self._done, self._done_before, self._failed = total, done, done, 0
        self._started = self._drawn = time.monotonic()
        self._width = 0

    def __enter__(self) -> Progress:
        self._draw()
        return self

    def __exit__(self, *_: object) -> None:
        self._draw(end="\n")

    def advance(self, failed: bool) -> None:
        self._done += 1
        self._failed += failed
        if time.monotonic() - self._drawn > _REDRAW_S:
            self._draw()

    def _draw(self, end: str = "") -> None:
        if not self._is_shown:
            return
        self._drawn = time.monotonic()
        line = f"[{'#' * (_BAR_WIDTH * self._done // self._total):.<{_BAR_WIDTH}}] {self._done}/{self._total}"
        line += f", {self._failed} failed" if self._failed else ""
        if self._done_before < self._done < self._total:
            each_s = (self._drawn - self._started) / (self._done - self._done_before)
            minutes, seconds = divmod(round(each_s * (self._total - self._done)), 60)
            line += f", {minutes}:{seconds:02} left"
        self._width = max(self._width, len(line))
        print(
            "\r" + line.ljust(self._width)[: shutil.get_terminal_size().columns - 1],
            end=end,
            file=sys.stderr,
            flush=True,
        )
