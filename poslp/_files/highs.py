"""MPS and LP files: screened (csrc/files/screen.hpp), read by highspy, and checked."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._native import files
from .model import Model, compressed
from .text import TextFile


def read_with_highs(file: TextFile, format: str, maximize: bool | None) -> Model:
    screen = files.mps_screen() if format == "mps" else files.lp_screen()
    with tempfile.TemporaryDirectory(prefix="poslp-") as folder:
        plain = Path(folder, f"plain.{format}")
        with open(plain, "wb") as copy:
            copy.writelines(map(screen.feed, file.blocks()))
            copy.write(screen.finish())
        highs = _loaded(plain)
    row_names, col_names = map(file.names, screen.names())
    rows, cols = len(row_names), len(col_names)
    if (highs.getNumRow(), highs.getNumCol()) != (rows, cols):
        raise InputError("highspy reads another model than the file holds; try a newer highspy")

    # These calls return arrays, where the fields of getLp() are lists, but never empty ones.
    every_row, every_column = np.arange(rows, dtype=np.int32), np.arange(cols, dtype=np.int32)
    row_lower, row_upper = (side[:rows] for side in highs.getRows(rows, every_row)[2:4])
    c, lower, upper = (vector[:cols] for vector in highs.getCols(cols, every_column)[2:5])
    ranges, range_uppers = screen.ranges()
    row_upper[ranges] = range_uppers
    _add_notices(file, screen, maximize)
    return Model(
        format=format,
        A=compressed(*screen.take_matrix(), (rows, cols), by_column=format == "mps"),
        row_lower=row_lower,
        row_upper=row_upper,
        c=c,
        lower=lower,
        upper=upper,
        maximize=bool(screen.maximize if maximize is None else maximize),
        states_sense=screen.maximize is not None,
        offset=highs.getObjectiveOffset()[1],
        row_names=row_names,
        col_names=col_names,
    )


def _loaded(plain: Path) -> Any:
    try:
        import highspy
    except ImportError as error:
        # highspy and ortools each bring their own HiGHS, and the second to load can fail.
        raise InputError(f"this format needs highspy, which does not load: {error}") from None
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("infinite_cost", np.inf)
    if highs.readModel(str(plain)) == highspy.HighsStatus.kError:
        raise InputError("highspy refuses it; look for a range on a row whose bound is infinite")
    return highs


def _add_notices(file: TextFile, screen: files.Screen, maximize: bool | None) -> None:
    if count := screen.integers:
        plural = "s" * (count > 1)
        file.notices.append(f"integrality is relaxed for {count:,} variable{plural}")
    file.notices += screen.notices()
    if None not in (maximize, screen.maximize) and maximize != screen.maximize:
        senses = "maximise", "minimise"
        stated, used = senses if screen.maximize else senses[::-1]
        file.notices.append(f"it says {stated}, but is read as {used}, as asked")
