"""Runs a method on the reduction that its guarantee needs, and maps the outcome back."""

import time
from dataclasses import replace

from .._check import Answer
from .._check.rules import relative_gap
from .._core_call import Job, Outcome, call_core
from .._problems import Covering, Feasibility, Mixed, Packing
from .._result import Progress, Status
from ._lifting import lift_covering, lift_mixed
from ._reduction import Reducible, Reduction
from ._rounding_off import cap_large, drop_small

# Shares of eps: for each of dropping and capping, and for the solve that follows either.
_TOLERANCE, _REMAINDER = 0.05, 0.8


def _reduction_for(problem: Reducible, job: Job) -> Reduction:
    method, eps, is_paper = job.options.method, job.options.eps, job.options.schedule == "paper"
    reduction = Reduction(problem, problem)
    # A loss is relative to the objective without its shift, which may cancel most of it.
    may_lose = eps * _REMAINDER >= 1e-8 and not job.shift.positive_terms + job.shift.negative_terms
    for transform in (drop_small, cap_large) if may_lose else ():
        if isinstance(reduction.problem, Packing | Covering):
            reduction = reduction.then(transform(reduction.problem, eps * _TOLERANCE))
    ratio = job.options.probe.get("ratio", 2 if is_paper else 16)
    if method == "stateless" or not ratio:
        return reduction
    if isinstance(reduction.problem, Covering):
        return reduction.then(lift_covering(reduction.problem, ratio=ratio))
    if isinstance(problem, Mixed | Feasibility) and method == "area_convex":
        return lift_mixed(problem, ratio=ratio)
    return reduction


def run_reduced(job: Job) -> Outcome:
    began, problem, options = time.perf_counter(), job.problem, job.options
    if not isinstance(problem, Reducible) or options.time_limit == 0:
        return call_core(job)
    try:
        reduction = _reduction_for(problem, job)
    except KeyboardInterrupt:
        outcome = call_core(replace(job, options=replace(options, time_limit=0)))
        is_open = outcome.status == Status.time_limit
        return replace(outcome, status=Status.interrupted) if is_open else outcome
    spent = time.perf_counter() - began

    def restated(progress: Progress) -> Progress:
        progress = replace(progress, seconds=progress.seconds + spent)
        if not reduction.loss:
            return progress
        values = reduction._valid_values(progress.objective, progress.bound)
        return replace(progress, gap=relative_gap(**values), **values)  # type: ignore[arg-type]

    listener, x = job.on_progress, job.start.x
    eps = options.eps * (_REMAINDER if reduction.loss else 1)
    outcome = call_core(
        replace(
            job,
            problem=reduction.problem,
            options=replace(options, eps=eps, time_limit=max(options.time_limit - spent, 0)),
            start=job.start._replace(x=None if x is None else reduction._forth(x)),
            on_progress=listener and (lambda progress: listener(restated(progress))),
        )
    )
    origin = outcome.ray_origin if outcome.status == Status.unbounded else None
    answer = reduction._back(Answer(outcome.status, outcome.x, outcome.y, outcome.z, origin))
    return replace(
        outcome,
        x=answer.x,
        y=answer.y,
        z=outcome.z if answer.z is None else answer.z,
        ray_origin=outcome.ray_origin if answer.ray_origin is None else answer.ray_origin,
        history=[restated(progress) for progress in outcome.history],
    )
