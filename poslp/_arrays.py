"""Turns what callers pass into checked float64 vectors and matrices, leaving it unchanged."""

import copy
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ._errors import InputError
from ._native import core

Floats: TypeAlias = NDArray[np.float64]
# A float64 csr_array or csc_array with ascending indices, no duplicates and no stored zeros.
Sparse: TypeAlias = Any

INFINITE_BOUND = 1e20


def _real_array(name: str, value: object) -> Floats:
    """A float64 copy."""
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None


def as_vector(
    name: str,
    value: object,
    length: int,
    *,
    default: float = 1.0,
    signed: bool = False,
    is_bound: bool = False,
) -> Floats:
    """A read-only copy. A scalar broadcasts. Only a bound may be infinite, as 1e20 or more is."""
    if value is None:
        vector = np.full(length, default)
    else:
        given = _real_array(name, value.toarray() if sp.issparse(value) else value)  # type: ignore[attr-defined]
        if given.ndim and given.shape not in ((length,), (length, 1), (1, length)):
            raise InputError(f"{name} has shape {given.shape}, but {length} entries are needed")
        _check_entries(name, given.reshape(-1) if given.ndim else given, signed, is_bound)
        vector = given.reshape(length) if given.ndim else np.full(length, given)
        if is_bound:
            vector[vector >= INFINITE_BOUND] = np.inf
            vector[vector <= -INFINITE_BOUND] = -np.inf
    vector.flags.writeable = False
    return vector


def _check_entries(name: str, values: Floats, signed: bool, is_bound: bool) -> None:
    high = np.inf if is_bound else np.finfo(np.float64).max
    low = -high if signed else 0.0
    if values.size == 0 or (values.min() >= low and values.max() <= high):
        return
    at = int(np.argmin((values >= low) & (values <= high)))
    place = f"{name}[{at}]" if values.ndim else name
    rule = f"a{'' if is_bound else ' finite'} number{'' if signed else ' of at least 0'}"
    raise InputError(f"{place} is {values.flat[at]:g}; it must be {rule}")


def native_matrix(A: Sparse, threads: int = 0) -> core.Matrix:
    """The core's checked view of `A`. Raises InputError on any entry below 0."""
    rows, cols = A.shape
    return core.Matrix(rows, cols, A.format == "csc", A.indptr, A.indices, A.data, threads)


def with_values(A: Sparse, values: Floats) -> Sparse:
    """A matrix that shares the pattern of `A`."""
    # SciPy's constructors cost as much as a small solve.
    kind = sp.csc_array if A.format == "csc" else sp.csr_array
    matrix = copy.copy(A) if type(A) is kind else kind(A.shape)
    matrix.indptr, matrix.indices, matrix.data = A.indptr, A.indices, values
    return matrix


def entry_rows(A: Sparse) -> NDArray[Any]:
    """The row of each stored entry."""
    if A.format == "csc":
        return np.asarray(A.indices)
    return np.repeat(np.arange(A.shape[0], dtype=A.indices.dtype), np.diff(A.indptr))


def as_matrix(name: str, value: Any, *, signed: bool = False) -> Sparse:
    """The matrix in canonical form. A CSR or CSC input that has that form is shared, not copied."""
    if not sp.issparse(value):
        dense = _real_array(name, value)
        if dense.ndim != 2:
            raise InputError(f"{name} must be a matrix, but it has shape {dense.shape}")
        value = sp.csr_array(dense)
    elif len(value.shape) != 2:
        raise InputError(f"{name} must be a matrix, but it has shape {value.shape}")
    elif value.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, but its type is {value.dtype}")
    if max(value.shape) >= 2**31 - 1:
        raise InputError(f"{name} has shape {value.shape}; each side must be below {2**31 - 1}")

    if value.format in ("csr", "csc"):
        matrix = with_values(value, np.asarray(value.data, dtype=np.float64))
        try:
            if native_matrix(matrix).was_canonical and matrix.data.size == matrix.indptr[-1]:
                return matrix
        except InputError:
            pass  # Duplicates may yet add up to a valid entry; if not, the check below names it.
    matrix = _canonical_copy(name, value)
    _check_matrix_entries(name, matrix, signed)
    return matrix


def _canonical_copy(name: str, value: Any) -> Sparse:
    # SciPy's own conversions would add duplicates in the caller's arrays, and in the caller's type.
    try:
        if value.format in ("csr", "csc"):
            arrays = (value.data.astype(np.float64), value.indices.copy(), value.indptr.copy())
            build = sp.csc_array if value.format == "csc" else sp.csr_array
            matrix = build(arrays, shape=value.shape)
            matrix.check_format(full_check=True)
        else:
            entries = value.tocoo(copy=False)
            triplets = (entries.data.astype(np.float64), (entries.row, entries.col))
            matrix = sp.coo_array(triplets, shape=value.shape).tocsr()
    except ValueError as error:
        raise InputError(f"{name} is not a well-formed sparse matrix: {error}") from None
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def _check_matrix_entries(name: str, A: Sparse, signed: bool) -> None:
    valid = np.isfinite(A.data) if signed else np.isfinite(A.data) & (A.data >= 0)
    if valid.all():
        return
    at = int(np.argmin(valid))
    line, across = int(np.searchsorted(A.indptr, at, side="right")) - 1, int(A.indices[at])
    row, column = (across, line) if A.format == "csc" else (line, across)
    rule = "finite" if signed else "finite and at least 0"
    raise InputError(f"{name}[{row}, {column}] is {A.data[at]:g}; entries must be {rule}")
