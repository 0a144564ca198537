"""Opening files.

Each format's module turns a `Source` into `Contents`, a list of named channels. Choosing among them, and every
question of units, rates and gaps, is settled once for all formats: see `choose`, `beats`, `waveforms` and `clock`.
"""

from __future__ import annotations

from .._arrays import Floats
from .._output import FilePath
from .._recording import Recording, Waveform
from .contents import Options
from .formats import open_contents
from .interpret import to_recording
from .source import Source, reading


def read(
    path: FilePath,
    *,
    unit: str | None = None,
    kind: str | None = None,
    column: str | int | None = None,
    fs: float | None = None,
    threads: int | None = None,
) -> Recording:
    """Open a file of intervals, beat times, an ECG or a pulse wave. The path "-" is standard input.

    The format is told from the content. Where the file leaves a doubt, an `InputError` names the keyword that
    settles it:

    - `unit`: "ms", "s" or "samples", for intervals and beat times.
    - `kind`: "rr", "beats", "ecg", "ppg", or "hrv" for evenly resampled intervals.
    - `column`: a column or channel, by name or counted from 1.
    - `fs`: the sampling rate in Hz of a waveform or of sample indices.

    `threads` limits the cores used to find beats in a waveform.
    """
    options = Options.checked(unit, kind, column, fs)
    with reading(path):
        return to_recording(open_contents(Source(path), options), options, threads)


def read_breathing(
    path: FilePath, *, column: str | int | None = None, fs: float | None = None
) -> Waveform | tuple[Floats, Floats]:
    """A breathing waveform, or a rate as (time_s, breaths_per_min), from a file of any format."""
    from .breathing import to_breathing

    options = Options.checked(None, None, column, fs)
    with reading(path):
        return to_breathing(open_contents(Source(path), options), options)


def is_candidate(path: FilePath) -> bool:
    """Whether a file met in a folder may be a recording. A broken recording is one; a sidecar or a result is not."""
    from .candidates import may_be_recording

    return may_be_recording(path)
