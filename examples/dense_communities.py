"""Finds the tight communities that are hidden in a sparse network, one after another."""

import numpy as np

from poslp import graphs

rng = np.random.default_rng(0)
edges = {tuple(sorted(pair)) for pair in rng.integers(20_000, size=(60_000, 2)).tolist()}
for size in (60, 40, 30):
    members = np.sort(rng.choice(20_000, size, replace=False)).tolist()
    edges |= {(u, v) for u in members for v in members if u < v and rng.random() < 0.7}
network = [(f"user{u}", f"user{v}") for u, v in sorted(edges) if u != v]

for _ in range(3):
    found = graphs.densest_subgraph(network, eps=1e-4)
    print(
        f"{found.status}: {len(found.nodes)} people with {found.density:.2f} links each "
        f"(no group has over {found.bound:.2f}), such as {found.nodes[0]}"
    )
    taken = set(found.nodes)
    network = [edge for edge in network if taken.isdisjoint(edge)]
