"""Checks answers on the caller's own data, with NumPy and SciPy alone: no code of the core runs."""

from .report import Report, assess, heaviest_rows, verify
from .rules import Answer, Assessment

__all__ = ["Answer", "Assessment", "Report", "assess", "heaviest_rows", "verify"]
