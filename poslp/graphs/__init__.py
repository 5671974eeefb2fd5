"""Graph problems, posed and answered in the caller's own labels. See docs/graphs.md."""

from ._edge_list import EdgeList

__all__ = ["EdgeList"]
