"""`poslp info`: describes a model without solving it."""

import argparse
from typing import Any

import numpy as np

from .._errors import NotPositiveError
from .._files.formats import read_model
from .._files.model import Model
from .._files.text import open_text
from .._problems import Covering, Packing
from .._standard_form import standard_form
from . import arguments, console

SUMMARY = "describe a model file"
DESCRIPTION = """Prints a model's kind, size and width, or why it is not a positive LP.
Exits with 0 whenever the file can be read."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_model_arguments(parser)


def run(options: argparse.Namespace) -> int:
    with open_text(options.file) as file:
        model = read_model(file, options.format, options.maximize)
        facts = _facts(model)
    if options.json:
        console.print_json(facts)
        return 0
    rows = {
        "format": model.format,
        "kind": facts["kind"],
        "reason": facts["reason"],
        "sense": "maximise" if model.maximize else "minimise",
        "size": console.size_text(model.A),
        "rows": ", ".join(
            f"{count:,} {kind}" for kind, count in _row_kinds(model).items() if count
        ),
        "entries": _span(model.A.data),
        "costs": _span(model.c),
        "width": facts["width"] is not None and f"{facts['width']:.6g}",
    }
    console.print_table({name: value for name, value in rows.items() if value})
    return 0


def _facts(model: Model) -> dict[str, Any]:
    facts = {
        "format": model.format,
        "kind": "general",
        "reason": "",
        "sense": "maximize" if model.maximize else "minimize",
        "rows": model.A.shape[0],
        "columns": model.A.shape[1],
        "nonzeros": int(model.A.nnz),
        "width": None,
    }
    try:
        core = standard_form(model.problem()).problem
    except NotPositiveError as error:
        return facts | {"kind": "not positive", "reason": str(error)}
    if isinstance(core, Packing | Covering):
        facts["kind"] = type(core).__name__.lower()
    return facts | {"width": _width(model)}


def _width(model: Model) -> int:
    """The most nonzeros in a row."""
    return int(np.diff(model.A.tocsr().indptr).max(initial=0))


def _row_kinds(model: Model) -> dict[str, int]:
    has_lower, has_upper = np.isfinite(model.row_lower), np.isfinite(model.row_upper)
    is_equation = model.row_lower == model.row_upper
    kinds = {
        "at most": has_upper & ~has_lower,
        "at least": has_lower & ~has_upper,
        "equal": is_equation,
        "in a range": has_lower & has_upper & ~is_equation,
        "free": ~has_lower & ~has_upper,
    }
    return {kind: int(rows.sum()) for kind, rows in kinds.items()}


def _span(values: Any) -> str:
    if values.size == 0:
        return ""
    low, high = values.min(), values.max()
    return f"all {low:g}" if low == high else f"{low:g} to {high:g}"
