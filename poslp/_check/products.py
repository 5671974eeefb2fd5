"""A x and Aᵀy through SciPy, which would otherwise take as long as a short solve."""

import numpy as np

from .._arrays import Floats, Sparse

_FEW_ENTRIES = 30_000  # below this, a plain product is quickest


def _combination(A: Sparse, weights: Floats) -> Floats:
    """The weighted sum of the stored lines of `A`: rows of a CSR matrix, columns of a CSC one."""
    by_column = A if A.format == "csc" else A.T
    if A.nnz > _FEW_ENTRIES:
        used = np.flatnonzero(weights != 0)
        if 4 * used.size < weights.size and 4 * (A.indptr[used + 1] - A.indptr[used]).sum() < A.nnz:
            return np.asarray(by_column[:, used] @ weights[used])
    return np.asarray(by_column @ weights)


def both_products(A: Sparse, x: Floats, y: Floats, threads: int) -> tuple[Floats, Floats]:
    """A x and Aᵀy."""
    if A.format == "csr":
        return A @ x, _combination(A, y)
    return _combination(A, x), A.T @ y
