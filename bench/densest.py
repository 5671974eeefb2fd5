"""Times `densest_subgraph` at eps 1e-4 against ten rounds of networkx's Greedy++.

python -m bench.densest [NAME ...]

Each time is that of a whole call, with the conversion of its input and the check of its answer.
"""

import argparse
import statistics
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

import poslp
from poslp.graphs import EdgeList, densest_subgraph, read_edges

from .folders import DATA, save_rows

EPS = 1e-4


def _generated() -> EdgeList:
    """Degrees follow a power law."""
    return EdgeList((20_000 * np.random.default_rng(0).random((200_000, 2)) ** 3).astype(int))


def _timed(call: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        answer = call()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), answer


def measure(name: str, graph: EdgeList) -> dict[str, Any]:
    network = nx.Graph(graph.edges.tolist())
    greedy = partial(nx.approximation.densest_subgraph, network, 10, method="greedy++")
    peer_seconds, (peer_density, _) = _timed(greedy, 1)
    row = {"graph": name, "edges": len(graph.edges), "greedy_seconds": round(peer_seconds, 3)}
    for form, given in (("networkx", network), ("array", graph.edges), ("edge_list", graph)):
        seconds, found = _timed(partial(densest_subgraph, given, EPS), 5)
        if found.status != "optimal" or found.bound < peer_density:
            raise RuntimeError(f"{name}: {found}, but Greedy++ found {peer_density}")
        row |= {
            f"{form}_seconds": round(seconds, 4),
            f"{form}_ratio": round(peer_seconds / seconds),
        }
    return row | {"density": found.density, "bound": found.bound, "greedy_density": peer_density}


def main() -> None:
    files = {path.name.partition(".")[0]: path for path in sorted(DATA.glob("graphs/*"))}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join([*files, "generated"]))
    warnings.simplefilter("ignore", poslp.Notice)
    rows = []
    for name in parser.parse_args().names or files or ["generated"]:
        if name not in (*files, "generated"):
            parser.error(f"there is no graph {name!r}")
        rows.append(measure(name, read_edges(files[name]) if name in files else _generated()))
        print(*(f"{key}={value}" for key, value in rows[-1].items()), flush=True)
    save_rows("densest", rows)


if __name__ == "__main__":
    main()
