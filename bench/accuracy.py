"""Scores every method and NeuroKit2 on the real recordings, and updates docs/accuracy.md.

python bench/accuracy.py [--cross-validate]

--cross-validate also refits the default estimator without each person in turn, for the page's held-out figures.
"""

from __future__ import annotations

import argparse

import numpy as np

import eupnea
import neurokit
from fit_model import Fitter
from pages import publish, table
from recordings import FILES, SETS, Entry, find_entries
from scores import CALIBRATION_HEADER, Windows, by_set, calibration, mean_error


def score(entry: Entry, method: str) -> tuple[Entry, Windows]:
    if method == "NeuroKit2":
        time_s, rate = neurokit.breathing_rate(entry.recording.beat_times)
        return entry, Windows.of(entry, time_s, rate, np.zeros(len(rate)), np.zeros(len(rate)))
    result = eupnea.breathing_rate(entry.recording, method)
    return entry, Windows.of(entry, result.time, result.rate, result.confidence, result.reliable)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cross-validate", action="store_true")
    arguments = parser.parse_args()

    entries = find_entries()
    runs = [("auto", kind) for kind in FILES] + [(method, "beats") for method in [*eupnea.methods()[1:], "NeuroKit2"]]
    scored = {
        (method, kind): [score(entry, method) for entry in entries if entry.kind == kind] for method, kind in runs
    }
    rows = [
        [method if method == "NeuroKit2" else f"`{method}`", kind, *by_set(found, mean_error)]
        for (method, kind), found in scored.items()
    ]
    papers = [
        windows
        for (method, _), found in scored.items()
        for entry, windows in found
        if method not in ("auto", "NeuroKit2") and entry.set_name != "run"
    ]
    publish(
        "accuracy.md",
        {
            "methods": table(["Method", "Input", *SETS], rows, 2),
            "calibration of the papers' methods": table(CALIBRATION_HEADER, calibration(Windows.join(papers))),
        },
    )
    if arguments.cross_validate:
        Fitter().cross_validate()


if __name__ == "__main__":
    main()
