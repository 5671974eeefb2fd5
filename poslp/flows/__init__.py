"""Multicommodity flows over given paths, in the caller's own labels. See docs/graphs.md."""

from ._flow import Flow, max_concurrent_flow, max_throughput

__all__ = ["Flow", "max_concurrent_flow", "max_throughput"]
