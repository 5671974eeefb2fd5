"""Checks answers to a PositiveLP, and proofs that one is infeasible or unbounded."""

import math
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Sparse, with_values
from .._problems import Covering, Packing, PositiveLP
from .._result import Status
from . import rules
from .products import both_products
from .rules import Answer, Assessment

# A bound whose terms cancel by more than this multiple of itself gives up their rounding.
_HARMLESS_CANCELLATION = 10


class Program(NamedTuple):
    """Minimise c·x. `sign` is -1 where the caller maximises, and turns c, y and the values."""

    A: Sparse
    row_lower: Floats
    row_upper: Floats
    c: Floats
    lower: Floats | None
    upper: Floats | None
    sign: float
    offset: float


def as_program(problem: Packing | Covering | PositiveLP) -> Program:
    if isinstance(problem, PositiveLP):
        sign = -1.0 if problem.maximize else 1.0
        lower = problem.lower if problem.lower is not None and problem.lower.any() else None
        sides = (problem.row_lower, problem.row_upper)
        return Program(
            problem.A, *sides, sign * problem.c, lower, problem.upper, sign, problem.offset
        )
    absent = np.full(problem.b.size, math.inf)
    if isinstance(problem, Packing):
        return Program(problem.A, -absent, problem.b, -problem.c, None, problem.upper, -1.0, 0.0)
    return Program(problem.A, problem.b, absent, problem.c, None, problem.upper, 1.0, 0.0)


def row_terms(lp: Program, y: Floats) -> Floats:
    """Each multiplier times the bound that it leans on: minus infinity if the row has none."""
    return np.where(y == 0, 0.0, y * np.where(y > 0, lp.row_lower, lp.row_upper))


def _magnitudes(A: Sparse) -> Sparse:
    return A if A.nnz == 0 or A.data.min() >= 0 else with_values(A, np.abs(A.data))


def _lagrangian(lp: Program, c: Floats, y: Floats, load: Floats) -> tuple[float, float, bool]:
    """The least of c·x − y·(A x − bounds) over the box, its terms' size, and if it is exact."""
    terms, excess = row_terms(lp, y), load - c
    gaining = rules.beyond_rounding(excess, np.abs(c), lp.A, 1)
    if gaining.size:
        size = np.abs(c) + _magnitudes(lp.A).T @ np.abs(y)
        gaining = rules.beyond_rounding(excess, size, lp.A, 1)
    room = lp.upper if lp.upper is None or lp.lower is None else lp.upper - lp.lower
    paid = rules.payment(excess, gaining, room)
    value, total = float(terms.sum()) - paid, float(np.abs(terms).sum()) + paid
    if lp.lower is not None:
        value -= rules.dot(excess, lp.lower)
        total += rules.dot(np.abs(excess), np.abs(lp.lower))
    is_exact = np.count_nonzero(excess > 0) == gaining.size
    return -math.inf if math.isnan(value) else value, total, bool(is_exact)


def _violation(lp: Program, x: Floats, activity: Floats) -> tuple[float, int]:
    """The worst relative row violation beyond rounding, and its row."""
    below, above = lp.row_lower - activity, activity - lp.row_upper
    excess = np.maximum(below, above)
    size = (
        np.abs(activity) if lp.lower is None else _magnitudes(lp.A) @ (np.abs(x) + np.abs(lp.lower))
    )
    rows = rules.beyond_rounding(excess, size, lp.A, 0)
    if rows.size == 0:
        return 0.0, 0
    scale = np.abs(np.where(below[rows] > 0, lp.row_lower[rows], lp.row_upper[rows]))
    if lp.lower is not None:
        scale = np.where(scale > 0, scale, np.abs((lp.A @ lp.lower)[rows]))
    ratios = excess[rows] / scale
    return float(ratios.max()), int(rows[np.argmax(ratios)])


def _is_one_sided(lp: Program) -> bool:
    """Whether, of the bounds that can bind, all hold x down or all hold it up."""
    cols = lp.A.shape[1]
    lower = np.zeros(cols) if lp.lower is None else lp.lower
    at_lower = lp.A @ lower
    at_upper = lp.A @ (np.full(cols, math.inf) if lp.upper is None else lp.upper)
    # A close call counts as binding, which asks less of the answer.
    margin = 1e-9 * (_magnitudes(lp.A) @ np.abs(lower))
    holds_up = (at_lower - margin < lp.row_lower) | (at_lower + margin > lp.row_upper)
    margin += 1e-9 * np.where(np.isfinite(at_upper), np.abs(at_upper), 0)
    holds_down = (at_upper - margin < lp.row_lower) | (at_upper + margin > lp.row_upper)
    return not (holds_up.any() and holds_down.any())


def _point_flaw(
    lp: Program, name: str, x: Floats, activity: Floats, eps: float
) -> tuple[float, str]:
    violation, row = _violation(lp, x, activity)
    flaw = rules.box_flaw(name, x, lp.lower, lp.upper)
    if not flaw and violation != 0 and (not violation <= eps or _is_one_sided(lp)):
        flaw = f"{name} breaks row {row} by {violation:.3g} of its bound"
    return violation, flaw


def _cancellation_floor(lp: Program, x: Floats) -> float:
    terms = (
        lp.c * x if lp.lower is None else np.concatenate([lp.c * (x - lp.lower), lp.c * lp.lower])
    )
    if terms.size == 0 or terms.min() >= 0 or terms.max() <= 0:
        return 0.0
    return rules.CANCELLATION_FLOOR * float(min(terms[terms > 0].sum(), -terms[terms < 0].sum()))


def _assess_ray(lp: Program, answer: Answer, eps: float) -> Assessment:
    ray, origin = answer.x, answer.ray_origin
    if origin is None:
        origin = np.zeros(ray.size) if lp.lower is None else lp.lower
    violation, flaw = _point_flaw(lp, "ray_origin", origin, lp.A @ origin, eps)
    reach = None if lp.upper is None else np.where(lp.upper < math.inf, 0.0, math.inf)
    flaw = rules.box_flaw("x", ray, None, reach) or flaw
    change = lp.A @ ray
    is_blocked = ((change > 0) & (lp.row_upper < math.inf)) | (
        (change < 0) & (lp.row_lower > -math.inf)
    )
    if is_blocked.any():
        flaw = f"x is no ray: row {int(np.argmax(is_blocked))} blocks it"
    elif not rules.dot(lp.c, ray) < -rules.ROUNDING * rules.dot(np.abs(lp.c), np.abs(ray)):
        flaw = "x is no ray: it does not improve the objective"
    return Assessment(-lp.sign * math.inf, -lp.sign * math.inf, 0.0, violation, flaw)


def assess_general(lp: Program, answer: Answer, eps: float, threads: int) -> Assessment:
    if answer.status == Status.unbounded:
        return _assess_ray(lp, answer, eps)
    x, y = answer.x, lp.sign * answer.y
    if answer.status == Status.infeasible:
        flaw = rules.proof_flaw(*_lagrangian(lp, np.zeros(lp.c.size), y, lp.A.T @ y))
        return Assessment(lp.sign * math.inf, lp.sign * math.inf, 0.0, math.inf, flaw)

    activity, load = both_products(lp.A, x, y, threads)
    objective = rules.dot(lp.c, x)
    bound, size, _ = _lagrangian(lp, lp.c, y, load)
    if size - abs(bound) > _HARMLESS_CANCELLATION * abs(bound):
        bound -= rules.ROUNDING * (size - abs(bound))
    gap = rules.relative_gap(objective, bound, _cancellation_floor(lp, x))
    allowed = eps if answer.status == Status.optimal else math.inf
    violation, flaw = _point_flaw(lp, "x", x, activity, allowed)
    flaw = flaw or rules.gap_flaw(answer.status, gap, eps)
    return Assessment(
        lp.sign * objective + lp.offset, lp.sign * bound + lp.offset, gap, violation, flaw
    )
