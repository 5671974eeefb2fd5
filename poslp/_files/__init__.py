"""Reads and writes the files that users have."""

from .formats import read

__all__ = ["read"]
