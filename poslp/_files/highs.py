"""MPS and LP files, read by highspy."""

import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from .._errors import InputError
from .model import Model
from .text import TextFile


def read_with_highs(file: TextFile, format: str, maximize: bool | None) -> Model:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with tempfile.TemporaryDirectory(prefix="poslp-") as folder:
        copy = Path(folder, f"model.{format}")
        with open(copy, "wb") as out:
            out.writelines(file.blocks())
        if highs.readModel(str(copy)) == highspy.HighsStatus.kError:
            raise InputError(f"it is not a valid {format.upper()} file")
    lp = highs.getLp()
    if any(kind != highspy.HighsVarType.kContinuous for kind in lp.integrality_):
        file.notices.append("integrality is relaxed")
    matrix = lp.a_matrix_
    arrays = (np.array(matrix.value_), np.array(matrix.index_, "i"), np.array(matrix.start_, "i"))
    return Model(
        format=format,
        A=sp.csc_array(arrays, shape=(lp.num_row_, lp.num_col_)),
        row_lower=np.array(lp.row_lower_),
        row_upper=np.array(lp.row_upper_),
        c=np.array(lp.col_cost_),
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        maximize=lp.sense_ == highspy.ObjSense.kMaximize if maximize is None else maximize,
        offset=lp.offset_,
        row_names=lp.row_names_,
        col_names=lp.col_names_,
    )
