"""Concurrent flow problems on road networks, with up to four paths for each pair of zones.

The networks are those of the Transportation Networks for Research Core Team, in TNTP format.
`python -m bench.networks` builds each problem and prints its size.
"""

import lzma
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

import poslp

from .folders import DATA, RESULTS

_FOLDER = DATA / "networks"
_CACHE_VERSION = 1
PUBLIC = ("SiouxFalls", "Anaheim", "ChicagoSketch", "berlin-center")
GENERATED = "grid"
PATHS_PER_PAIR = 4


class Network(NamedTuple):
    """Nodes count from 0. No path may pass through a node below `first_through`."""

    links: NDArray[np.intp]
    capacity: NDArray[np.float64]
    minutes: NDArray[np.float64]
    pairs: NDArray[np.intp]
    demand: NDArray[np.float64]
    first_through: int


def names() -> tuple[str, ...]:
    """The public networks if the data is there, else the generated one."""
    return PUBLIC if _FOLDER.is_dir() else (GENERATED,)


def _sections(name: str) -> tuple[str, str]:
    """A TNTP file's metadata, and its body without comments."""
    path = _FOLDER / f"{name}.tntp"
    data = path.read_bytes() if path.exists() else lzma.decompress(Path(f"{path}.xz").read_bytes())
    metadata, _, body = data.decode().partition("<END OF METADATA>")
    return metadata, re.sub("~.*", "", body)


def read_network(name: str) -> Network:
    metadata, body = _sections(f"{name}_net")
    table = np.array([line.split()[:5] for line in body.split(";") if line.strip()], dtype=float)
    trips = []
    for block in _sections(f"{name}_trips")[1].split("Origin")[1:]:
        origin, *rest = re.sub("[:;]", " ", block).split()
        trips += [(origin, *trip) for trip in zip(rest[::2], rest[1::2], strict=True)]
    wanted = np.array(trips, dtype=float)
    wanted = wanted[(wanted[:, 2] > 0) & (wanted[:, 0] != wanted[:, 1])]
    first_through = int(metadata.partition("<FIRST THRU NODE>")[2].split()[0]) - 1
    links, pairs = table[:, :2].astype(np.intp) - 1, wanted[:, :2].astype(np.intp) - 1
    return Network(links, table[:, 2], table[:, 4], pairs, wanted[:, 2], first_through)


def grid_network(side: int = 30, zones: int = 140, seed: int = 0) -> Network:
    """Two-way streets, every fifth one wide, and gravity-model trips between random crossings."""
    rng = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side)
    streets = np.concatenate([np.stack([g[:, :-1], g[:, 1:]], axis=-1) for g in (node, node.T)])
    is_wide = np.tile(np.repeat(np.arange(side) % 5 == 2, side - 1), 4)
    links = np.concatenate([streets.reshape(-1, 2), streets.reshape(-1, 2)[:, ::-1]])
    capacity = np.where(is_wide, 3000, 1000) * rng.uniform(0.7, 1.3, len(links))
    minutes = np.where(is_wide, 0.7, 1) * rng.uniform(0.8, 1.2, len(links))
    zone, size = rng.choice(node.size, zones, replace=False), rng.lognormal(0, 0.5, zones)
    start, end = np.nonzero(~np.eye(zones, dtype=bool))
    distance = np.abs(np.subtract(np.divmod(zone[start], side), np.divmod(zone[end], side))).sum(0)
    pairs = np.column_stack([zone[start], zone[end]])
    return Network(links, capacity, minutes, pairs, 50 * size[start] * size[end] / distance, 0)


def _quickest_paths(network: Network, minutes: NDArray[np.float64]) -> Any:
    """A links × pairs matrix. The column of a pair without a path is empty."""
    count = int(network.links.max()) + 1

    def departure(nodes: NDArray[np.intp]) -> NDArray[np.intp]:
        # Traffic leaves a zone from a copy that no link enters.
        return np.where(nodes < network.first_through, nodes + count, nodes)

    tails, heads, size = departure(network.links[:, 0]), network.links[:, 1], 2 * count
    by_time = np.argsort(minutes, kind="stable")
    keys, first = np.unique((tails * size + heads)[by_time], return_index=True)
    link = by_time[first]  # of parallel links, the quickest
    ends = (tails[link].astype(np.int32), heads[link].astype(np.int32))
    graph = sp.csr_array((minutes[link], ends), shape=(size, size))
    origins, tree = np.unique(departure(network.pairs[:, 0]), return_inverse=True)
    before = dijkstra(graph, indices=origins, return_predecessors=True)[1]
    pair, at = np.arange(len(network.pairs)), network.pairs[:, 1]
    steps = []
    while pair.size:
        previous = before[tree[pair], at].astype(np.intp)
        goes_on = previous >= 0
        pair, previous, at = pair[goes_on], previous[goes_on], at[goes_on]
        steps.append(np.stack([link[np.searchsorted(keys, previous * size + at)], pair]))
        at = previous
    rows, cols = np.concatenate(steps, axis=1).astype(np.int32)
    return sp.csc_array((np.ones(rows.size), (rows, cols)), (len(minutes), len(network.pairs)))


def _build(network: Network, max_pairs: int | None, seed: int) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    largest = np.sort(np.argsort(-network.demand, kind="stable")[:max_pairs])
    network = network._replace(pairs=network.pairs[largest], demand=network.demand[largest])
    minutes = network.minutes + 1e-3 * network.minutes.mean()
    noise = rng.lognormal(0, 0.5, (PATHS_PER_PAIR, minutes.size))
    noise[0] = 1
    P = sp.hstack([_quickest_paths(network, minutes * factor) for factor in noise], format="csc")
    pair = np.tile(np.arange(largest.size), PATHS_PER_PAIR)
    fingerprint = P.T @ rng.integers(1, 2**40, minutes.size).astype(float)
    distinct = np.unique(np.column_stack([pair, fingerprint]), axis=0, return_index=True)[1]
    distinct = distinct[fingerprint[distinct] > 0]
    served, commodity = np.unique(pair[distinct], return_inverse=True)
    P = P[:, distinct]
    return {
        "indices": P.indices,
        "indptr": P.indptr,
        "commodity": commodity.astype(np.int32),
        "capacity": network.capacity,
        "demand": network.demand[served],
    }


def concurrent_flow_problem(
    name: str, max_pairs: int | None = 20_000, seed: int = 0
) -> poslp.Mixed:
    """The least congestion λ at which the `max_pairs` largest demands can all be routed.

    Each pair gets its quickest path, and the quickest under three random changes of the travel
    times. A path that is found twice is kept once.
    """
    cache = RESULTS / f"paths-{_CACHE_VERSION}-{name}-{max_pairs}-{seed}.npz"
    if not cache.exists():
        network = grid_network() if name == GENERATED else read_network(name)
        cache.parent.mkdir(exist_ok=True)
        draft = cache.with_suffix(f".{os.getpid()}.npz")
        np.savez(draft, **_build(network, max_pairs, seed))
        draft.replace(cache)
    with np.load(cache) as saved:
        capacity, demand, commodity = saved["capacity"], saved["demand"], saved["commodity"]
        indices, indptr, paths = saved["indices"], saved["indptr"], commodity.size
    P = sp.csc_array((np.ones(indices.size), indices, indptr), (capacity.size, paths))
    starts = np.arange(paths + 1, dtype=np.int32)
    C = sp.csc_array((np.ones(paths), commodity, starts), (demand.size, paths))
    return poslp.Mixed(P, capacity, C, demand)


if __name__ == "__main__":
    for each in dict.fromkeys((*names(), GENERATED)):
        print(f"{each:14} {concurrent_flow_problem(each)}")
