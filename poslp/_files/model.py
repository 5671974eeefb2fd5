"""An LP as a file states it, positive or not."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from .._arrays import Floats, Sparse
from .._errors import InputError
from .._problems import PositiveLP

MAX_COUNT = 2**31 - 2
# A header may claim this many rows or columns beyond the entries that its file holds.
MAX_EMPTY = 10**7


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    format: str
    A: Sparse
    row_lower: Floats
    row_upper: Floats
    c: Floats
    lower: Floats | None = None
    upper: Floats | None = None
    maximize: bool = False
    states_sense: bool = False
    offset: float = 0.0
    row_names: list[str] | None = None
    col_names: list[str] | None = None

    def problem(self) -> PositiveLP:
        fields = dict(vars(self))
        del fields["format"], fields["states_sense"]
        return PositiveLP(**fields)


def compressed(
    offsets: NDArray[Any],
    indices: NDArray[Any],
    values: Floats,
    shape: tuple[int, int],
    *,
    by_column: bool,
) -> Sparse:
    """Takes over the arrays, and sorts and adds up entries in place."""
    starts = offsets.astype(np.int32) if indices.size < 2**31 else offsets
    A = (sp.csc_array if by_column else sp.csr_array)((values, indices, starts), shape=shape)
    A.sum_duplicates()
    return A


def unit_model(
    format: str, A: Sparse, c: Floats, maximize: bool, upper: Floats | None = None
) -> Model:
    """Maximise c·x with A x ≤ 1, or minimise it with A x ≥ 1."""
    ones, free = np.ones(A.shape[0]), np.full(A.shape[0], np.inf)
    low, high = (-free, ones) if maximize else (ones, free)
    return Model(
        format=format, A=A, row_lower=low, row_upper=high, c=c, upper=upper, maximize=maximize
    )


def claimed_count(noun: str, claimed: float, held: int, line: int) -> int:
    """Checks a header's count before memory is set aside for it. The file has `held` numbers."""
    claim = f"line {line}: the header claims {claimed:.15g} {noun}"
    if claimed < 0 or claimed != int(claimed):
        raise InputError(f"{claim}, which is no count")
    if claimed > MAX_COUNT:
        raise InputError(f"{claim}; the limit is {MAX_COUNT}")
    if claimed > held + MAX_EMPTY:
        raise InputError(f"{claim}, but the file holds only {held} numbers")
    return int(claimed)
