"""Brings a PositiveLP to the core's form: entries ≥ 0, lower bounds 0, and a minimum."""

from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np

from ._arrays import Floats, Sparse, entry_rows, with_values
from ._problems import Covering, Feasibility, Mixed, Packing, PositiveLP, Problem

# A shifted bound this close to 0, relative to the shift, is 0 but for rounding.
_SHIFT_ROUNDING = 2e-13
# More than that, and less than what the check puts down to rounding.
_LOOSENING = 5e-13


@dataclass(frozen=True, eq=False)
class General:
    """Minimise c·x subject to row_lower ≤ A x ≤ row_upper and 0 ≤ x ≤ upper, with A ≥ 0."""

    A: Sparse
    row_lower: Floats
    row_upper: Floats
    c: Floats
    upper: Floats | None


CoreProblem: TypeAlias = Packing | Covering | Mixed | Feasibility | General


@dataclass(frozen=True, eq=False)
class Shift:
    """What moving the lower bounds to 0 took out of a problem. Gap and violation count it in."""

    positive_terms: float = 0.0
    negative_terms: float = 0.0
    rows: Floats | None = None
    row_sizes: Floats | None = None  # of the terms in `rows`


@dataclass(frozen=True, eq=False)
class StandardForm:
    """A problem that the core takes, and the way there and back."""

    problem: CoreProblem
    shift: Shift
    sign: float = 1.0  # the caller's objective is sign * the core's + offset
    offset: float = 0.0
    row_signs: Floats | float = 1.0
    lower: Floats | None = None
    upper: Floats | None = None

    def value_from_core(self, value: float) -> float:
        return self.sign * value + self.offset

    def point_to_core(self, x: Floats) -> Floats:
        return x if self.lower is None else x - self.lower

    def point_from_core(self, x: Floats) -> Floats:
        if self.lower is None:
            return x
        return x + self.lower if self.upper is None else np.minimum(x + self.lower, self.upper)

    def flip_multipliers(self, y: Floats) -> Floats:
        """Maps in either direction."""
        signs = self.sign * self.row_signs
        return y if isinstance(signs, float) and signs == 1 else y * signs + 0.0


_PureProblem = TypeVar("_PureProblem", Packing, Covering)


def unchecked(
    kind: type[_PureProblem], A: Sparse, b: Floats, c: Floats, upper: Floats | None
) -> _PureProblem:
    """A problem from parts that are known to be valid and canonical."""
    problem = object.__new__(kind)
    vars(problem).update(A=A, b=b, c=c, upper=upper)
    return problem


def standard_form(problem: Problem, *, loosened: bool = False) -> StandardForm:
    """A packing or covering LP in disguise comes out as one, where that is plain to see.

    The core finds the remaining disguises, such as rows that cannot bind. With `loosened`, the
    rows get the benefit of the rounding that shifting the lower bounds leaves in them.
    """
    if not isinstance(problem, PositiveLP):
        return StandardForm(problem, Shift())
    A, row_lower, row_upper, row_signs = _with_positive_rows(problem)
    sign = -1.0 if problem.maximize else 1.0
    c, upper = sign * problem.c, problem.upper
    lower = problem.lower if problem.lower is not None and problem.lower.any() else None
    row_shift = row_sizes = None
    if lower is not None:
        row_shift, row_sizes = A @ lower, A @ np.abs(lower)
        row_lower, row_upper = row_lower - row_shift, row_upper - row_shift
        if loosened:
            row_lower, row_upper = (
                row_lower - _LOOSENING * row_sizes,
                row_upper + _LOOSENING * row_sizes,
            )
        row_lower[np.abs(row_lower) <= _SHIFT_ROUNDING * row_sizes] = 0
        row_upper[np.abs(row_upper) <= _SHIFT_ROUNDING * row_sizes] = 0
        upper = None if upper is None else upper - lower

    core: CoreProblem
    if (row_upper == np.inf).all() and (c >= 0).all():
        core = unchecked(Covering, A, np.maximum(row_lower, 0), c, upper)
    elif ((row_lower <= 0) & (row_upper >= 0) & (row_upper < np.inf)).all() and (c <= 0).all():
        c, sign = -c, -sign
        core = unchecked(Packing, A, row_upper, c, upper)
    else:
        core = General(A, row_lower, row_upper, c, upper)
    shift = Shift()
    if lower is not None:
        terms = c * lower
        sums = (float(terms[terms > 0].sum()), float(-terms[terms < 0].sum()))
        shift = Shift(*sums, row_shift, row_sizes)
    return StandardForm(core, shift, sign, problem.offset, row_signs, lower, problem.upper)


def _with_positive_rows(lp: PositiveLP) -> tuple[Sparse, Floats, Floats, Floats | float]:
    A = lp.A
    if A.nnz == 0 or A.data.min() >= 0:
        return A, lp.row_lower, lp.row_upper, 1.0
    is_negated = np.zeros(A.shape[0], dtype=bool)
    is_negated[entry_rows(A)[A.data < 0]] = True
    return (
        with_values(A, np.abs(A.data)),
        np.where(is_negated, -lp.row_upper, lp.row_lower),
        np.where(is_negated, -lp.row_lower, lp.row_upper),
        np.where(is_negated, -1.0, 1.0),
    )
