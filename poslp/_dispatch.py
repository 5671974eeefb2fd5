"""Gives a method the problem in the form that it needs."""

from ._core_call import Job, Outcome, call_core


def run_method(job: Job) -> Outcome:
    return call_core(job)
