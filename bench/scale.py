"""Time, memory and the gain from threads as generated problems grow. Memory needs Linux."""

import argparse
import multiprocessing
from pathlib import Path

import numpy as np

import poslp

from .folders import save_rows
from .generated import FAMILIES
from .timing import median_solve, setting, whole_solve

_REPEATED_UP_TO = 2e7  # nonzeros; larger problems are solved once, on all threads


def _status_bytes(field):
    return 1024 * int(Path("/proc/self/status").read_text().split(field)[1].split()[0])


def measure(family, size):
    """Runs in a fresh process, so that the peak of its memory is that of this solve."""
    problem = FAMILIES[family](int(size))
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = _status_bytes("VmRSS:")
    seconds, result = whole_solve(problem)
    extra, passes = _status_bytes("VmHWM:") - before, result.passes
    assert result.status == "optimal"
    gain = ""
    if size <= _REPEATED_UP_TO:
        repeats = 3 if seconds < 2 else 1
        pairs = [[whole_solve(problem, threads=n)[0] for n in (1, 2)] for _ in range(repeats)]
        one, seconds = np.median(pairs, axis=0)
        gain = round(one / seconds, 2)
    return {
        "family": family,
        "nonzeros": problem.A.nnz,
        "rows + columns": sum(problem.A.shape),
        "passes": round(passes),
        "seconds": round(seconds, 3),
        "ns per nonzero and pass": round(1e9 * seconds / passes / problem.A.nnz, 1),
        "bytes per nonzero": round(extra / problem.A.nnz, 1),
        "gain from two threads": gain,
    }


def main():
    parser = argparse.ArgumentParser(prog="python -m bench.scale", description=__doc__)
    parser.add_argument("--sizes", type=float, nargs="+", default=[1e6, 1e7, 1e8])
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    options = parser.parse_args()

    print(setting())
    rng = np.random.default_rng(0)
    tiny = poslp.Covering((rng.random((15, 20)) < 0.3) + np.eye(15, 20), c=rng.uniform(1, 2, 20))
    print(f"{tiny.A.nnz} nonzeros: {1e3 * median_solve(tiny, 101)[0]:.2f} ms")
    rows = []
    for family in options.families:
        for size in options.sizes:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                rows.append(pool.apply(measure, (family, size)))
            if len(rows) == 1:
                print(*rows[0], sep=" | ")
            print(*rows[-1].values(), sep=" | ", flush=True)
            save_rows("scale", rows)


if __name__ == "__main__":
    main()
