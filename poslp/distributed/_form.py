"""Finds the packing or covering LP in a PositiveLP whose columns lie on several ranks.

No block shows it alone: a row's sign, its range of activity and the signs of the costs are facts
about all of them. The core settles a general LP on one rank only, so rows that cannot bind and
variables that their cost pins to a bound are dealt with here.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, entry_rows, with_values
from .._check.columns import Columns
from .._errors import InputError, NotPositiveError
from .._problems import Covering, Packing, PositiveLP, Problem, _place
from .._standard_form import _SHIFT_ROUNDING, Shift, StandardForm, standard_form, unchecked

Flags: TypeAlias = NDArray[np.bool_]


def shared_form(columns: Columns, lp: Problem) -> StandardForm:
    """Every rank gets the same kind, right-hand side and shift."""
    if not isinstance(lp, PositiveLP):
        return standard_form(lp)
    row_signs = _row_signs(columns, lp)
    A = lp.A if (row_signs > 0).all() else with_values(lp.A, np.abs(lp.A.data))
    low = np.where(row_signs > 0, lp.row_lower, -lp.row_upper)
    high = np.where(row_signs > 0, lp.row_upper, -lp.row_lower)
    sign = -1.0 if lp.maximize else 1.0
    c = sign * lp.c
    lower = np.zeros(c.size) if lp.lower is None else lp.lower
    upper = np.full(c.size, np.inf) if lp.upper is None else lp.upper

    def slack(sides: Floats, x: Floats) -> Floats:
        """sides − A x, where what is 0 but for rounding is 0."""
        if not columns.total(float(x.any())):
            return sides.copy()
        left = sides - columns.total(np.asarray(A @ x))
        left[np.abs(left) <= _SHIFT_ROUNDING * columns.total(np.asarray(A @ np.abs(x)))] = 0
        return left

    can_fill = high < columns.total(np.asarray(A @ upper))
    can_fall_short = slack(low, lower) > 0
    room = slack(high, lower)
    core: Packing | Covering
    if not can_fill.any() and not columns.total(float(((c < 0) & (upper == np.inf)).any())):
        lower = np.where(c < 0, upper, lower)
        demand = np.maximum(slack(low, lower), 0)
        core = unchecked(Covering, A, demand, np.maximum(c, 0), _span(lower, upper))
    elif not can_fall_short.any() and (room >= 0).all():
        sign, c, is_free = -sign, -c, room == np.inf
        if is_free.any():
            A = with_values(A, A.data * ~is_free[entry_rows(A)]).copy()
            A.eliminate_zeros()
        span = _span(lower, np.where(c < 0, lower, upper))
        core = unchecked(Packing, A, np.where(is_free, 1.0, room), np.maximum(c, 0), span)
    else:
        raise InputError(
            "this LP is neither a packing nor a covering problem, so it cannot be solved on "
            f"several ranks: {_obstacle(lp, can_fill, can_fall_short, room)}"
        )
    terms = c * lower
    sums = columns.total(np.array([terms[terms > 0].sum(), -terms[terms < 0].sum()]))
    moved = lower if lower.any() else None
    return StandardForm(core, Shift(*sums.tolist()), sign, lp.offset, row_signs, moved, lp.upper)


def _span(lower: Floats, upper: Floats) -> Floats | None:
    return None if (upper == np.inf).all() else upper - lower


def _row_signs(columns: Columns, lp: PositiveLP) -> Floats:
    rows = lp.A.shape[0]
    if not columns.total(float(lp.A.data.min(initial=0) < 0)):
        return np.ones(rows)
    signs = np.sign(lp.A @ np.ones(lp.c.size))  # Within a block, a row has one sign.
    is_negative, is_positive = (columns.total(1.0 * (signs == k)) > 0 for k in (-1, 1))
    if (is_mixed := is_negative & is_positive).any():
        raise NotPositiveError(
            f"{_place('row', int(np.argmax(is_mixed)), lp.row_names)} has positive entries on one "
            "rank and negative ones on another; in a positive LP they share one sign"
        )
    return np.where(is_negative, -1.0, 1.0)


def _obstacle(lp: PositiveLP, can_fill: Flags, can_fall_short: Flags, room: Floats) -> str:
    def first(rows: Flags) -> str:
        return _place("row", int(np.argmax(rows)), lp.row_names)

    if (room < 0).any():
        return f"{first(room < 0)} is broken even with every variable at its lower bound"
    if can_fill.any():
        return f"{first(can_fill)} holds x down, and {first(can_fall_short)} holds it up"
    return "its rows hold x up, and a variable with no upper bound improves the objective for ever"
