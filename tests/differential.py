"""poslp against HiGHS on small generated LPs of every kind.

The tests run a slice of this. `python tests/differential.py 20000` runs that many problems.
"""

import collections
import itertools
import sys
import warnings
from fractions import Fraction

import numpy as np
from generators import FLAVOURS, KINDS, generate
from support import highs_optimum

import poslp

EPS_VALUES = (1e-2, 1e-3, 1e-4, 1e-6)
# Besides `auto`, each problem gets one of these in turn, for a limited number of iterations.
OTHER_METHODS = ("sweep", "pdhg", "gradient", "stateless", "accelerated", "softmax", "area_convex")
VERDICTS = ("optimal", "infeasible", "unbounded")


def fault_in(problem, result, truth):
    """What is wrong with the result, given the optimum or status that HiGHS found; or ''."""
    report = poslp.verify(problem, result)
    if not report.ok:
        return report.reason
    is_general = isinstance(problem, poslp.PositiveLP)
    if isinstance(problem, poslp.Feasibility) and not isinstance(truth, str):
        if result.status == "infeasible":
            return "" if truth > 1 - 1e-6 else f"infeasible, but λ = {truth} is possible"
        if result.status == "optimal" and truth > 1 + result.eps + 1e-6:
            return f"optimal, but λ is at least {truth}"
    elif isinstance(truth, str) or result.status in VERDICTS[1:]:
        # A point within eps of every row is what a general LP is promised, feasible or not.
        is_near_enough = is_general and result.status == "optimal" and result.violation > 0
        is_wrong = result.status in VERDICTS and result.status != truth and not is_near_enough
        return f"{result.status}, but HiGHS finds {truth}" if is_wrong else ""
    is_maximum = isinstance(problem, poslp.Packing) or (is_general and problem.maximize)
    sign, slack = -1 if is_maximum else 1, 1e-6 * abs(truth) + 1e-8
    if sign * (result.bound - truth) > slack:
        return f"the bound {result.bound} passes the optimum {truth}"
    if result.violation <= 1e-12 and sign * (truth - result.objective) > slack:
        return f"the feasible objective {result.objective} beats the optimum {truth}"
    return ""


def _exact(values):
    return np.array(
        [Fraction(v) if np.isfinite(v) else v for v in np.ravel(values)], object
    ).reshape(np.shape(values))


def holds_exactly(problem, result):
    """Checks the result's proof in rational arithmetic, with nothing taken from poslp.

    HiGHS's absolute tolerances fail on wide-ranging data, so this decides where the two differ.
    """
    has_two = isinstance(problem, poslp.Mixed | poslp.Feasibility)
    cols, tiny = result.x.size, Fraction(1, 10**11)
    lower = _exact(
        getattr(problem, "lower", None)
        if getattr(problem, "lower", None) is not None
        else np.zeros(cols)
    )
    upper = _exact(np.full(cols, np.inf) if problem.upper is None else problem.upper)
    sign, offset = 1, getattr(problem, "offset", 0)
    if has_two:
        A, y, c = (
            np.vstack([problem.P.toarray(), problem.C.toarray()]),
            np.append(-result.y, result.z),
            np.zeros(cols),
        )
        scale = result.objective if result.status != "infeasible" else 1
        low = np.append(np.full(problem.p.size, -np.inf), problem.c)
        high = np.append(scale * problem.p, np.full(problem.c.size, np.inf))
    else:
        sign = -1 if isinstance(problem, poslp.Packing) or getattr(problem, "maximize", 0) else 1
        A, y, c = problem.A.toarray(), sign * result.y, sign * problem.c
        absent = np.full(len(A), np.inf)
        low = getattr(problem, "row_lower", None)
        low, high = (
            (low, problem.row_upper)
            if low is not None
            else (problem.b, absent)
            if sign > 0
            else (-absent, problem.b)
        )
    A, y, low, high = _exact(A), _exact(y), _exact(low), _exact(high)
    c = _exact(c * (result.status != "infeasible"))

    if result.status != "infeasible":
        x = _exact(result.x if result.ray_origin is None else result.ray_origin)
        activity, noise = A @ x, tiny * (abs(A) @ (abs(x) + abs(lower)))
        allowed = Fraction(result.violation * 1.001) if isinstance(problem, poslp.PositiveLP) else 0
        for value, room, least, most in zip(activity, noise, low, high, strict=True):
            for excess, side in ((least - value, least), (value - most, most)):
                if excess > room and excess > allowed * abs(side) and side != 0:
                    return False
        if result.status == "unbounded" or not np.isfinite(result.bound):
            return True
    reduced = c - A.T @ y
    reduced[abs(reduced) <= tiny * (abs(c) + abs(A).T @ abs(y))] = 0
    terms = [v * (a if v > 0 else b) for v, a, b in zip(y, low, high, strict=True) if v]
    terms += [v * (a if v > 0 else b) for v, a, b in zip(reduced, lower, upper, strict=True) if v]
    proven = sum(terms)
    if result.status == "infeasible":
        return proven > 0
    if has_two:
        budget = _exact(result.y) @ _exact(problem.p)
        proven = max(proven / budget + Fraction(result.objective), 0) if budget else 0
    return proven >= sign * (result.bound - offset) - 1e-9 * (abs(result.bound) + abs(offset))


def run_case(number):
    """Yields (method, status, fault) for each solve of the problem with this number."""
    seed, case = divmod(number, len(KINDS) * len(FLAVOURS))
    kind, flavour = list(itertools.product(KINDS, FLAVOURS))[case]
    problem, plain = generate(kind, flavour, seed)
    truth, eps = highs_optimum(plain), EPS_VALUES[seed % len(EPS_VALUES)]
    other = {"method": OTHER_METHODS[number % len(OTHER_METHODS)], "max_iterations": 300}
    for options in ({"method": "auto"}, other):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter(
                    "ignore", RuntimeWarning
                )  # a withdrawn answer shows as `stalled`
                result = poslp.solve(problem, eps=eps, threads=1, **options)
        except poslp.InputError as error:
            if "the methods that fit" not in str(error) or options is not other:
                raise
            continue
        status, fault = str(result.status), fault_in(problem, result, truth)
        if fault and poslp.verify(problem, result).ok and holds_exactly(problem, result):
            status, fault = f"{status}, proven exactly against HiGHS", ""
        if options is not other and result.status not in VERDICTS:
            fault = fault or f"ended with {result.status}"
        yield options["method"], status, fault and f"{kind} {flavour} {seed} at eps {eps}: {fault}"


if __name__ == "__main__":
    tally = collections.Counter()
    for number in range(int(sys.argv[1])):
        for method, status, fault in run_case(number):
            tally[method, status] += 1
            if fault:
                tally["faults", ""] += 1
                print(f"{number} {method}: {fault}", flush=True)
    for (method, status), count in sorted(tally.items()):
        print(f"{count:7} {method} {status}")
    sys.exit(1 if tally["faults", ""] else 0)
