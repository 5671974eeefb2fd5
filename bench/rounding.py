"""Measures how far rounded covers and packings are from the LP bound, with default options.

python -m bench.rounding
"""

import statistics
from collections.abc import Iterator
from typing import Any

import numpy as np

import poslp

from .folders import DATA, save_rows

FILES = (
    "orlib/rail507.txt.xz",
    "orlib/rail582.txt.xz",
    "orlib/scp41.txt",
    "orlib/scpnrg1.txt.xz",
    "mps/seymour.mps.gz",
    "mps/manna81.mps.gz",
)
SEEDS = range(5)


def _problems() -> Iterator[tuple[str, Any]]:
    if not (DATA / "index.csv").exists():
        rng = np.random.default_rng(0)
        A, c = rng.random((400, 4000)) < 0.02, rng.integers(1, 101, 4000)
        yield "generated cover", poslp.Covering(A, 1, c, upper=1)
        yield "generated packing", poslp.Packing(A, 5, c, upper=1)
        return
    for file in FILES:
        yield file.partition("/")[2].partition(".")[0], poslp.read(DATA / file)


def measure(name: str, problem: Any) -> dict[str, Any]:
    result = poslp.solve(problem)
    runs = [poslp.round_solution(problem, result, seed=seed) for seed in SEEDS]
    return {
        "input": name,
        "bound": round(result.bound, 2),
        "objective": runs[0].objective,
        "gap": round(runs[0].gap, 4),
        "worst_gap": round(max(run.gap for run in runs), 4),
        "seconds": round(statistics.median(run.seconds for run in runs), 3),
        "gap_without_search": round(poslp.round_solution(problem, result, effort=0).gap, 4),
    }


def main() -> None:
    rows = []
    for name, problem in _problems():
        rows.append(measure(name, problem))
        print(*(f"{key}={value}" for key, value in rows[-1].items()), flush=True)
    save_rows("rounding", rows)


if __name__ == "__main__":
    main()
