"""Set covering and packing problems in the two layouts of Beasley's OR-Library."""

import numpy as np

from .._errors import InputError
from .._native import files
from .model import Model, claimed_count, compressed, unit_model
from .text import TextFile

_LAYOUTS = {"orlib-rows": False, "orlib-columns": True}


def read_orlib(file: TextFile, format: str, maximize: bool | None) -> Model:
    numbers = files.Numbers()
    for block in file.blocks():
        numbers.feed(block)
    if len(numbers) < 2:
        raise InputError("the file ends before the counts of rows and columns")
    rows = claimed_count("rows", numbers[0], len(numbers), numbers.line_of(0))
    cols = claimed_count("columns", numbers[1], len(numbers), numbers.line_of(1))
    layout = format if format in _LAYOUTS else _layout_of(numbers, file)
    c, offsets, members = numbers.sets(_LAYOUTS[layout])
    del numbers

    A = compressed(
        offsets, members, np.ones(members.size), (rows, cols), by_column=_LAYOUTS[layout]
    )
    if A.nnz < members.size:
        A.data[:] = 1
        file.notices.append(f"members listed twice in a set count once ({members.size - A.nnz})")
    # The variables are binary. Their bound of 1 is kept where the rows and costs do not imply it.
    needs_bound = (A.T @ np.ones(rows) == 0) if maximize else c < 0
    upper = np.where(needs_bound, 1.0, np.inf) if needs_bound.any() else None
    return unit_model(layout, A, c, bool(maximize), upper)


def _layout_of(numbers: files.Numbers, file: TextFile) -> str:
    fits = {layout: numbers.fit(by_column) for layout, by_column in _LAYOUTS.items()}
    fitting = [layout for layout, fit in fits.items() if not fit.flaw]
    if not fitting:
        nearest = max(fits, key=lambda name: (fits[name].numbers_read, fits[name].follows_lines))
        raise InputError(f"{fits[nearest].flaw} (read as {nearest})")
    if len(fitting) == 1:
        if not fits[fitting[0]].follows_lines:
            file.notices.append(f"read as {fitting[0]}, although its line breaks do not show that")
        return fitting[0]
    by_lines = [layout for layout in fitting if fits[layout].follows_lines]
    if len(by_lines) == 1:
        return by_lines[0]
    if numbers[0] <= 1 and numbers[1] <= 1:
        return fitting[0]  # With one row and one column, the layouts are the same.
    raise InputError(
        "it can be read by row and by column; give the format, 'orlib-rows' or 'orlib-columns'"
    )
