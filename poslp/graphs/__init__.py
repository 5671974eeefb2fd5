"""Graph problems, posed and answered in the caller's own labels. See docs/graphs.md."""

from typing import TYPE_CHECKING as _TYPE_CHECKING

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
    "read_edges",
    "vertex_cover",
]

if _TYPE_CHECKING:
    from .._files.edges import read_edges
else:
    # Loaded at first use, because the reader itself imports EdgeList from this package.
    def __getattr__(name: str) -> object:
        if name != "read_edges":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .._files.edges import read_edges

        return read_edges


def __dir__() -> list[str]:
    return __all__
