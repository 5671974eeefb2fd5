"""Graph problems, posed and answered in the caller's own labels. See docs/graphs.md."""

from ._densest import DenseSubgraph, densest_subgraph
from ._edge_list import EdgeList
from ._relaxations import FractionalSolution, dominating_set, matching, vertex_cover

__all__ = [
    "DenseSubgraph",
    "EdgeList",
    "FractionalSolution",
    "densest_subgraph",
    "dominating_set",
    "matching",
    "vertex_cover",
]
