"""How poslp is timed."""

import dataclasses
import os
import platform
import statistics
import time
from importlib import metadata

import poslp


def whole_solve(problem, **options):
    """The seconds from a SciPy matrix to a verified result, and that result."""
    began = time.perf_counter()
    result = poslp.solve(dataclasses.replace(problem), **options)  # checks the data afresh
    return time.perf_counter() - began, result


def median_solve(problem, seeds=5, **options):
    """The median seconds and passes over some seeds, and whether every solve was optimal."""
    runs = [whole_solve(problem, seed=seed, **options) for seed in range(seeds)]
    return (
        statistics.median(seconds for seconds, _ in runs),
        statistics.median(result.passes for _, result in runs),
        all(result.status == "optimal" for _, result in runs),
    )


def nonzeros(problem):
    return problem.P.nnz + problem.C.nnz if isinstance(problem, poslp.Mixed) else problem.A.nnz


def setting(*packages):
    """One line on the machine and the versions."""
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("scipy", *packages))
    return f"poslp {poslp.__version__}, {versions}; {os.cpu_count()} cores, {platform.machine()}"
