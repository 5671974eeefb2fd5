"""Matrix Market files: read by SciPy, after the checks that it leaves out."""

import io

import numpy as np
import scipy.io
import scipy.sparse as sp

from .._arrays import Sparse
from .._errors import InputError
from .._native import files
from .model import claimed_count
from .text import TextFile

BANNER = b"%%matrixmarket"
_VALUES = {"pattern": 0, "integer": 1, "real": 1, "double": 1}


def is_matrix_market(file: TextFile) -> bool:
    return file.head.lstrip()[: len(BANNER)].lower() == BANNER


def read_matrix(file: TextFile) -> tuple[Sparse, bool]:
    """The matrix in COO form, and whether the file stores one triangle of it."""
    numbers, text = files.Numbers(), io.BytesIO()
    banner, _, rest = file.head.lstrip().partition(b"\n")
    words = banner.decode("latin-1").lower().split()
    if not is_matrix_market(file) or len(words) != 5 or words[1] != "matrix":
        raise InputError("line 1: it must read '%%MatrixMarket matrix LAYOUT FIELD SYMMETRY'")
    layout, field, symmetry = words[2:]
    if (
        layout not in ("coordinate", "array")
        or field not in _VALUES
        or symmetry not in ("general", "symmetric")
        or (layout, field) == ("array", "pattern")
    ):
        raise InputError(
            f"line 1: the matrix is {' '.join(words[2:])!r:.60}; it must be real, integer or a "
            "pattern, and general or symmetric"
        )
    # SciPy would cut a fraction in an integer matrix short.
    field = "pattern" if field == "pattern" else "real"
    text.write(f"%%MatrixMarket matrix {layout} {field} {symmetry}\n".encode())
    for at, block in enumerate(file.blocks()):
        numbers.feed(block)
        text.write(_plain(block if at else rest))
    text.write(b"\n")
    _check_counts(numbers, layout == "coordinate", _VALUES[field], symmetry == "symmetric")
    del numbers
    text.seek(0)
    try:
        matrix = sp.coo_array(scipy.io.mmread(text), dtype=np.float64)
    except (ValueError, OverflowError, IndexError) as error:
        raise InputError(str(error).replace("Line ", "line ", 1)) from None
    return matrix, symmetry == "symmetric"


def _plain(block: bytes) -> bytes:
    """SciPy stops reading a number at a Fortran exponent, and refuses a leading plus."""
    return block.translate(bytes.maketrans(b"dD\v\f", b"ee  "), b"+")


def _check_counts(numbers: files.Numbers, is_sparse: bool, values: int, is_half: bool) -> None:
    header, width = (3, 2 + values) if is_sparse else (2, 1)
    line = numbers.line_of(0)
    if len(numbers) < header or numbers.line_of(header - 1) != line:
        sizes = "rows, columns and entries" if is_sparse else "rows and columns"
        raise InputError(f"line {line}: the counts of {sizes} are missing")
    rows = claimed_count("rows", numbers[0], len(numbers), line)
    cols = claimed_count("columns", numbers[1], len(numbers), line)
    if is_half and rows != cols:
        raise InputError(f"line {line}: a symmetric matrix cannot be {rows} by {cols}")
    if odd := numbers.line_without(width, header):
        raise InputError(f"line {odd}: an entry of this matrix has {width} numbers")
    claimed = numbers[2] if is_sparse else rows * (rows + 1) // 2 if is_half else rows * cols
    held = (len(numbers) - header) // width
    if claimed != held:
        cause = "it is truncated and holds" if held < claimed else "it holds"
        raise InputError(
            f"line {line}: the header claims {claimed:.15g} entries, but {cause} {held}"
        )
    for side in range(2 * is_sparse):
        if odd := numbers.line_with_fraction(header + side, width):
            raise InputError(f"line {odd}: rows and columns must be whole numbers")
