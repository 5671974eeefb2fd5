"""Checks answers to Packing and Covering."""

import math

from .._problems import Covering, Packing
from .._result import Status
from . import rules
from .columns import Columns
from .products import both_products
from .rules import Answer, Assessment


def assess_pure(
    problem: Packing | Covering, answer: Answer, eps: float, threads: int, columns: Columns
) -> Assessment:
    """For every status that claims a point and a bound."""
    assert answer.status not in (Status.infeasible, Status.unbounded)
    A, b, c, x, y = problem.A, problem.b, problem.c, answer.x, answer.y
    is_packing = isinstance(problem, Packing)
    activity, load = both_products(A, x, y, threads)
    activity = columns.total(activity)
    if is_packing:
        row_excess, column_excess = activity - b, c - load
    else:
        row_excess, column_excess = b - activity, load - c

    objective = columns.total(rules.dot(c, x))
    violation = rules.worst_ratio(row_excess, b)
    flaw = columns.flaw(rules.box_flaw("x", x, None, problem.upper))
    if not flaw and not violation <= rules.ROUNDING:
        broken = rules.beyond_rounding(row_excess, b, A, 0, columns)
        if broken.size:
            row = broken[0]
            flaw = f"x breaks row {row}: it gives {activity[row]:.12g} for {b[row]:.12g}"

    gaining = rules.beyond_rounding(column_excess, c, A, 1)
    paid = columns.total(rules.payment(column_excess, gaining, problem.upper))
    sign_flaw = rules.box_flaw("y", y, None, None)
    if sign_flaw or paid == math.inf:
        bound = math.inf if is_packing else -math.inf
    else:
        bound = rules.dot(b, y) + (paid if is_packing else -paid)
    gap = rules.relative_gap(objective, bound)
    flaw = flaw or sign_flaw or rules.gap_flaw(answer.status, gap, eps)
    return Assessment(objective, bound, gap, violation, flaw)
