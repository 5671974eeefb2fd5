"""Gives a method the problem in the form that it needs."""

from ._core_call import Job, Outcome, call_core

_NEED_NARROW_ENTRIES = ("stateless", "accelerated", "area_convex")


def run_method(job: Job) -> Outcome:
    if job.options.method not in _NEED_NARROW_ENTRIES or not job.options.probe.get("reduce", 1):
        return call_core(job)
    from .width._solving import run_reduced

    return run_reduced(job)
