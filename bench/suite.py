"""poslp against the fastest of HiGHS (simplex, IPM, PDLP) and OR-Tools PDLP, input by input.

docs/benchmarks.md describes the protocol. Needs the extra `bench`.
"""

import argparse
import statistics

from .folders import RESULTS, save_rows
from .instances import SETS
from .peers import PeerTime, fastest_peers
from .timing import median_solve, nonzeros, setting


def measure(name, problem, options):
    peers = fastest_peers(problem, options.eps, options.threads, options.time_limit)
    limits = {"threads": options.threads, "time_limit": options.time_limit}
    for eps in options.eps:
        seconds, passes, is_optimal = median_solve(
            problem, 5 if eps >= 1e-4 else 3, eps=eps, **limits
        )
        # Where no peer finished, the limit stands in, which understates the ratio.
        peer = peers.get(eps, PeerTime("none in time", 0, options.time_limit))
        yield {
            "input": name,
            "nonzeros": nonzeros(problem),
            "eps": eps,
            "optimal": is_optimal,
            "passes": round(passes),
            "seconds": seconds,
            "peer": peer.peer,
            "peer tolerance": peer.tolerance,
            "peer seconds": peer.seconds,
            "ratio": peer.seconds / seconds,
        }


def draw(rows, path):
    from matplotlib.figure import Figure

    names = list(dict.fromkeys(row["input"] for row in rows))
    figure = Figure(figsize=(7, 1.2 + 0.27 * len(names)), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="fastest peer's time / poslp's time")
    for eps, marker in zip(dict.fromkeys(row["eps"] for row in rows), "os^D" * 9, strict=False):
        points = [(row["ratio"], names.index(row["input"])) for row in rows if row["eps"] == eps]
        axes.scatter(*zip(*points, strict=True), marker=marker, s=22, label=f"eps {eps:g}")
    axes.axvline(1, color="black", linewidth=1)
    axes.set_yticks(range(len(names)), names)
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(prog="python -m bench.suite", description=__doc__)
    parser.add_argument("set", nargs="?", choices=SETS, default="pure")
    parser.add_argument("--eps", type=float, nargs="+", default=[1e-3])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=24, help="seconds for any one run")
    parser.add_argument("--only", nargs="+", help="inputs whose names hold one of these")
    options = parser.parse_args()

    print(setting("highspy", "ortools"))
    rows = []
    for name, build in SETS[options.set]().items():
        if options.only and not any(part in name for part in options.only):
            continue
        for row in measure(name, build(), options):
            rows.append(row)
            print(
                f"{name:22} eps {row['eps']:<7g}{row['passes']:6} passes {row['seconds']:8.4f} s  "
                f"{row['peer']:14}{row['peer seconds']:7.3f} s {row['ratio']:7.1f}×"
                f"{'' if row['optimal'] else '  NOT OPTIMAL'}",
                flush=True,
            )
        save_rows(options.set, rows)
    for eps in options.eps:
        ratios = [row["ratio"] for row in rows if row["eps"] == eps]
        mean = statistics.geometric_mean(ratios)
        print(f"eps {eps:g}: geometric mean {mean:.1f}×, least {min(ratios):.1f}×")
    draw(rows, RESULTS / f"{options.set}.png")


if __name__ == "__main__":
    main()
