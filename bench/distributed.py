"""Speed-up, memory and traffic of solves on several MPI ranks: `python -m bench.distributed`.

Each generated problem is written as shards, and each rank reads its own and runs one thread. Times
are of the whole `solve` call, verification included. They are left out where ranks outnumber cores.
"""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import poslp
from poslp import distributed
from poslp.distributed._ranks import Ranks
from poslp.distributed._solving import solve_on

from .folders import save_rows
from .generated import FAMILIES


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss starts from that of the parent.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _settings(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("method", "eps", "max_iterations")}


def _run_rank(options: argparse.Namespace) -> None:
    with Ranks(None).acting_as_one() as ranks:
        idle = _peak_megabytes()
        block = distributed.read(options.shards)
        seconds = []
        for _ in range(options.repeats):
            ranks.meet()
            ranks.collectives = ranks.bytes_given = 0
            began = time.perf_counter()
            result = solve_on(ranks, block, threads=1, **_settings(options))
            seconds.append(time.perf_counter() - began)
            if len(seconds) == 1:
                memory = _peak_megabytes() - idle
        row = {
            "status": str(result.status),
            "objective": result.objective,
            "bound": result.bound,
            "passes": result.passes,
            "collectives_per_pass": ranks.collectives / result.passes,
            "bytes_per_pass": ranks.bytes_given / result.passes,
            "seconds": max(ranks.gather(min(seconds))),
            "megabytes": max(ranks.gather(memory)),
        }
    if ranks.rank == 0:
        print(json.dumps(row))


def _launch(count: int, folder: str, settings: dict[str, Any]) -> dict[str, Any]:
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
    command = [mpiexec, "-n", str(count), sys.executable, "-m", __spec__.name, "--shards", folder]
    command += [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=3600)
    return dict(json.loads(done.stdout))


def _measure(family: str, options: argparse.Namespace) -> list[dict[str, Any]]:
    problem: poslp.Packing | poslp.Covering = FAMILIES[family](options.nonzeros)
    facts = {"family": family, "rows": problem.b.size, "nonzeros": problem.A.nnz}
    rows: list[dict[str, Any]] = []
    for count in options.ranks:
        is_timed = count <= (os.cpu_count() or 1)
        with tempfile.TemporaryDirectory() as folder:
            distributed.write_shards(folder, problem, count)
            repeats = options.repeats if is_timed else 1
            row = _launch(count, folder, _settings(options) | {"repeats": repeats})
        row["seconds"] = row["seconds"] if is_timed else np.nan
        row["speed_up"] = (rows[0] if rows else row)["seconds"] / row["seconds"]
        rows.append(facts | {"method": options.method, "eps": options.eps, "ranks": count} | row)
        shown = (
            f"{k}={v:.6g}" if isinstance(v, float) else f"{k}={v}" for k, v in rows[-1].items()
        )
        print(*shown, flush=True)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    add("--nonzeros", type=int, default=10_500_000)
    add("--ranks", nargs="+", type=int, default=[1, 2, 4])
    add("--method", default="auto")
    add("--eps", type=float, default=1e-3)
    add("--max-iterations", type=int, default=10**9, help="to time a fixed amount of work")
    add("--repeats", type=int, default=3, help="the least time counts")
    add("--shards", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.shards:
        _run_rank(options)
    else:
        rows = [row for family in options.families for row in _measure(family, options)]
        save_rows(f"distributed-{options.method}", rows)


if __name__ == "__main__":
    main()
