"""Empirical mode decomposition."""

from __future__ import annotations

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, as_floats, as_integer, as_number


def emd(
    x: ArrayLike, sifts: int | None = None, max_modes: int | None = None, *, sd: float = 0.001
) -> tuple[Floats, Floats]:
    """Split an evenly sampled signal into `modes`, of shape (k, n) with the fastest first, and a `residue`.

    They sum to `x`. Each mode is sifted until a sift changes it by less than the share `sd` of its energy, or `sifts`
    times if that is given. The split ends after `max_modes`, or once the residue has fewer than three extrema; a
    constant or monotonic signal has no modes.
    """
    return _core.emd.emd(
        as_floats(x, "x"),
        None if sifts is None else as_integer(sifts, "sifts"),
        None if max_modes is None else as_integer(max_modes, "max_modes"),
        as_number(sd, "sd"),
    )
