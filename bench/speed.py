"""Times each kernel beside its peers, after checking that they agree, and updates docs/speed.md.

pip install ".[bench]" && pip install --no-deps tftb
python bench/speed.py [FAMILY ...]

Naming families, the modules of bench/kernels, prints their rows and leaves the page alone.
"""

from __future__ import annotations

import os

# Peers get one thread too. This must come before NumPy is imported.
os.environ.update(
    dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS"), "1")
)

import argparse
import importlib
import pkgutil
from dataclasses import dataclass

import kernels
import machine
from pages import publish, table
from timing import DAY_S, FIVE_MINUTES_S, HOUR_S, Kernel, Work, best_times

SIZES = {FIVE_MINUTES_S: "5 min", HOUR_S: "1 h", DAY_S: "24 h"}


@dataclass
class Measurement:
    one_thread_s: float
    two_threads_s: float
    megabytes: float
    peer: str | None
    """The fastest."""
    peer_s: float
    peer_megabytes: float
    flops: float
    bytes_moved: float


def measure(work: Work, budget_s: float) -> Measurement:
    ours, megabytes = machine.with_peak_megabytes(lambda: work.ours(1))
    peer_megabytes = {}
    for name, peer in work.peers.items():
        theirs, peer_megabytes[name] = machine.with_peak_megabytes(peer)
        work.check(name, ours, theirs)
        del theirs
    del ours
    times = best_times({"one": lambda: work.ours(1), "two": lambda: work.ours(2), **work.peers}, budget_s)
    one_s, two_s = times.pop("one"), times.pop("two")
    peer = min(times, key=times.get, default=None)
    return Measurement(
        one_s, two_s, megabytes, peer, times.get(peer, 0), peer_megabytes.get(peer, 0), work.flops, work.bytes_moved
    )


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def aim_row(kernel: Kernel, found: Measurement, limits: tuple[float, float]) -> list[str]:
    arithmetic, memory = (
        work / limit / found.one_thread_s for work, limit in zip((found.flops, found.bytes_moved), limits, strict=True)
    )
    return [
        kernel.name,
        SIZES.get(kernel.stated_s, f"{kernel.stated_s:.0f} s"),
        found.peer or "none",
        duration(found.one_thread_s),
        f"{found.peer_s / found.one_thread_s:.3g}" if found.peer else "",
        f"{kernel.aim:.2g}" if kernel.aim else "",
        f"{arithmetic:.0%}" if found.flops else "",
        f"{memory:.0%}" if found.bytes_moved else "",
    ]


def size_row(kernel: Kernel, size: str, found: Measurement) -> list[str]:
    peer = [f"{found.peer_s / found.one_thread_s:.3g}", f"{found.peer_megabytes:.0f}"] if found.peer else ["", ""]
    gain = f"{found.one_thread_s / found.two_threads_s:.2f}"
    return [kernel.name, size, duration(found.one_thread_s), gain, f"{found.megabytes:.0f}", *peer]


def main() -> None:
    families = [module.name for module in pkgutil.iter_modules(kernels.__path__)]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(families))
    parser.add_argument("--budget", type=float, default=2, metavar="S", help="seconds of repeats for each row")
    parser.add_argument("--short", action="store_true", help="leave out the 24 h size, and the page alone")
    arguments = parser.parse_args()

    limits, aims, sizes = machine.limits(), [], []
    for family in arguments.families or families:
        for kernel in importlib.import_module(f"kernels.{family}").KERNELS:
            longest_s = min(kernel.longest_s, HOUR_S if arguments.short else DAY_S)
            for size_s in sorted(size_s for size_s in {kernel.stated_s, *SIZES} if size_s <= longest_s):
                found = measure(kernel.make(size_s), arguments.budget)
                if size_s == kernel.stated_s:
                    aims.append(aim_row(kernel, found, limits))
                if size_s in SIZES:
                    sizes.append(size_row(kernel, SIZES[size_s], found))
                    print(*sizes[-1], sep=" | ", flush=True)

    sections = {
        "machine": f"{machine.describe()}.\n"
        f"On one thread, a large matrix product runs at {limits[0] / 1e9:.0f} GFLOP/s, "
        f"and a new array fills at {limits[1] / 1e9:.1f} GB/s.",
        "aims": table(
            ["Kernel", "Signal", "Fastest peer", "Time", "Times as fast", "Aim", "Arithmetic", "Memory"], aims, 3
        ),
        "sizes": table(
            ["Kernel", "Signal", "Time", "Gain from 2 threads", "Peak MB", "Times as fast", "Peer's MB"], sizes, 2
        ),
    }
    if arguments.families or arguments.short:
        print(f"\n{sections['machine']}\n\n{sections['aims']}")
    else:
        publish("speed.md", sections)


if __name__ == "__main__":
    main()
