"""Checks answers to Mixed and Feasibility.

For y, z ≥ 0, every feasible x has  λ p·y ≥ c·z − upper·max(0, Cᵀz − Pᵀy).
"""

import math

import numpy as np

from .._problems import Feasibility, Mixed
from .._result import Status
from . import rules
from .columns import Columns
from .products import both_products
from .rules import Answer, Assessment


def assess_mixed(
    problem: Mixed | Feasibility, answer: Answer, eps: float, threads: int, columns: Columns
) -> Assessment:
    x, y, z = answer.x, answer.y, answer.z
    assert z is not None
    load, price = both_products(problem.P, x, y, threads)
    covered, reward = both_products(problem.C, x, z, threads)
    excess = reward - price
    unpaid = np.intersect1d(
        rules.beyond_rounding(excess, price, problem.P, 1),
        rules.beyond_rounding(excess, price, problem.C, 1),
        assume_unique=True,
    )
    paid = columns.total(rules.payment(excess, unpaid, problem.upper))
    budget, demand = rules.dot(problem.p, y), rules.dot(problem.c, z)
    sign_flaw = rules.box_flaw("y", y, None, None) or rules.box_flaw("z", z, None, None)

    if answer.status == Status.infeasible:
        # Mixed may take any λ, so its proof cannot lean on a packing row with room in it.
        against = paid + (budget if isinstance(problem, Feasibility) or budget == 0 else math.inf)
        forgiven = columns.total(float(np.count_nonzero(excess > 0) != unpaid.size))
        is_exact = budget == 0 or forgiven == 0
        flaw = sign_flaw or rules.proof_flaw(demand - against, demand + against, is_exact)
        return Assessment(math.inf, math.inf, 0.0, math.inf, flaw)
    if answer.status == Status.unbounded:
        return Assessment(math.inf, 0.0, math.inf, math.inf, "a mixed problem cannot be unbounded")

    load, covered = columns.total(load), columns.total(covered)
    objective = rules.worst_ratio(load, problem.p)
    bound = max((demand - paid) / budget, 0.0) if budget > 0 and not sign_flaw else 0.0
    shortfall = problem.c - covered
    violation = rules.worst_ratio(shortfall, problem.c)
    broken = rules.beyond_rounding(shortfall, problem.c, problem.C, 0, columns)
    flaw = columns.flaw(rules.box_flaw("x", x, None, problem.upper)) or sign_flaw
    if not flaw and broken.size:
        flaw = f"x leaves row {broken[0]} of C uncovered"
    if isinstance(problem, Feasibility):
        gap = max(objective - 1, 0.0)
        violation = max(violation, gap)
    else:
        gap = rules.relative_gap(objective, bound)
    return Assessment(
        objective, bound, gap, violation, flaw or rules.gap_flaw(answer.status, gap, eps)
    )
