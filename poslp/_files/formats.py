"""`read`: finds a model file's format and calls its reader."""

import re
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._problems import PositiveLP
from .highs import read_with_highs
from .matrix_market import is_matrix_market, read_matrix
from .model import Model, unit_model
from .orlib import read_orlib
from .text import FilePath, TextFile, open_text

FORMATS = ("mps", "lp", "orlib", "orlib-rows", "orlib-columns", "mtx")

_FIRST_STATEMENT = re.compile(rb"^[ \t]*([^\s*\\#%].{0,80})", re.MULTILINE)
_OPENINGS = {
    "mps": re.compile(rb"(name|rows|objsense|objname)(\s|$)", re.IGNORECASE),
    "lp": re.compile(rb"(min|max)(imi[sz]e|imum)?\b", re.IGNORECASE),
    "orlib": re.compile(rb"\d[\d.e+]*(\s+\d|\s*$)", re.IGNORECASE),
}


def read(path: FilePath, *, format: str | None = None, maximize: bool | None = None) -> PositiveLP:
    """Reads an MPS, LP, OR-Library or Matrix Market file, plain or in gzip, bzip2 or xz.

    The content tells the format, unless `format` is 'mps', 'lp', 'orlib', 'orlib-rows',
    'orlib-columns' or 'mtx'. `maximize` overrides the file's sense; it makes an OR-Library or
    Matrix Market file a packing problem. Rows and columns keep their order. Integrality is
    relaxed, and a `poslp.Notice` warns of that and of any other choice made in reading.
    """
    if format is not None and (not isinstance(format, str) or format.lower() not in FORMATS):
        raise InputError(f"format is {format!r}; it must be one of {', '.join(FORMATS)}")
    if maximize is not None and not isinstance(maximize, bool | np.bool_):
        raise InputError(f"maximize is {maximize!r}; it must be True, False or None")
    with open_text(path) as file:
        return read_model(file, format, maximize).problem()


def read_model(
    file: TextFile, format: str | None, maximize: bool | None, maximize_if_unstated: bool = False
) -> Model:
    format = _format_of(file) if format is None else format.lower()
    if format not in ("mps", "lp") and maximize is None:
        maximize = maximize_if_unstated
    if format == "mtx":
        A = read_matrix(file)[0].tocsr()
        return unit_model(format, A, np.ones(A.shape[1]), bool(maximize))
    if format.startswith("orlib"):
        return read_orlib(file, format, maximize)
    model = read_with_highs(file, format, maximize)
    if maximize is None and not model.states_sense:
        model = replace(model, maximize=maximize_if_unstated)
    if maximize is None and _is_packing_minimised(model):
        file.notices.append(
            "this packing model is minimised, so its optimum is x = 0; if it is meant to be "
            "maximised, pass --maximize or maximize=True"
        )
    return model


def _format_of(file: TextFile) -> str:
    if is_matrix_market(file):
        return "mtx"
    statement = _FIRST_STATEMENT.search(file.head)
    for format, opening in _OPENINGS.items():
        if statement and opening.match(statement[1]):
            return format
    if file.suffix[1:] in FORMATS:
        return file.suffix[1:]
    start = (
        f"it starts with {statement[1].decode(errors='replace')[:40]!r}, so " if statement else ""
    )
    raise InputError(f"{start}it is not an MPS, LP, OR-Library or Matrix Market file")


def _is_packing_minimised(model: Model) -> bool:
    return bool(
        not model.maximize
        and model.c.any()
        and model.c.min() >= 0
        and (model.lower is None or not model.lower.any())
        and (model.row_lower <= 0).all()
        and (model.row_upper >= 0).all()
    )
