"""Times HiGHS and OR-Tools PDLP at the loosest tolerance that gives what poslp has to give."""

import contextlib
import math
import pickle
import statistics
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

import poslp

PEERS = ("highs-simplex", "ortools-pdlp", "highs-pdlp", "highs-ipm")
TOLERANCES = [10 ** (-k / 2) for k in range(2, 19)]
# A run is cut off at this multiple of the best peer's time, since it can no longer win.
_CUT_OFF = 1.1
_REPEAT_BELOW = 1  # seconds; a shorter run that might win is timed thrice


class PeerTime(NamedTuple):
    peer: str
    tolerance: float
    seconds: float


def as_minimum(problem):
    """The problem as a general solver takes it. The λ of a Mixed problem is the last column."""
    if isinstance(problem, poslp.Mixed):
        A = sp.bmat([[problem.P, sp.csr_array(-problem.p[:, None])], [problem.C, None]], "csc")
        low = np.concatenate([np.full(problem.p.size, -np.inf), problem.c])
        high = np.concatenate([np.zeros(problem.p.size), np.full(problem.c.size, np.inf)])
        c = np.append(np.zeros(A.shape[1] - 1), 1.0)
    elif isinstance(problem, poslp.PositiveLP):
        A, low, high = problem.A, problem.row_lower, problem.row_upper
        c = -problem.c if problem.maximize else problem.c
    elif isinstance(problem, poslp.Packing):
        A, low, high, c = problem.A, np.full(problem.b.size, -np.inf), problem.b, -problem.c
    else:
        A, low, high, c = problem.A, problem.b, np.full(problem.b.size, np.inf), problem.c
    lower, upper = np.zeros(c.size), np.full(c.size, np.inf)
    if getattr(problem, "lower", None) is not None:
        lower = problem.lower
    if problem.upper is not None:
        upper[: problem.upper.size] = problem.upper
    vectors = {"row_lower": low, "row_upper": high, "c": c, "lower": lower, "upper": upper}
    return {"A": A} | {name: np.array(vector) for name, vector in vectors.items()}


def certified_error(problem, x, y):
    """The larger of the gap and the worst row violation, once poslp repaired a peer's answer."""
    blank = poslp.solve(problem, method="pdhg", max_iterations=0)
    if not (x.size and y.size and np.isfinite(x).all() and np.isfinite(y).all()):
        return math.inf
    if isinstance(problem, poslp.Mixed):
        start = replace(blank, x=x[:-1], y=-y[: problem.p.size], z=y[problem.p.size :])
    else:
        is_maximum = isinstance(problem, poslp.Packing) or getattr(problem, "maximize", False)
        start = replace(blank, x=x, y=-y if is_maximum else y)
    repaired = poslp.solve(problem, method="pdhg", max_iterations=0, warm_start=start)
    return max(repaired.gap, repaired.violation)


class _Peer:
    def __init__(self, name, problem, threads):
        script = Path(__file__).with_name("peer_process.py")
        command = [sys.executable, str(script), name, str(threads)]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._send(as_minimum(problem))
        pickle.load(self.process.stdout)  # so that its start-up does not disturb another's run

    def _send(self, message):
        pickle.dump(message, self.process.stdin)
        self.process.stdin.flush()

    def run(self, tolerance, time_limit):
        self._send((tolerance, time_limit))
        return pickle.load(self.process.stdout)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()


def fastest_peers(problem, eps_values, threads, time_limit):
    """For each eps, the PeerTime of the fastest peer; absent if none finished within the limit.

    Peers race under a cap that grows until each eps has a winner. Each works down its tolerances,
    and leaves the race when a run takes longer than the best so far.
    """
    best = {}
    ladders = {name: [1e-7] if name == "highs-simplex" else list(TOLERANCES) for name in PEERS}
    wanted = {name: set(eps_values) for name in PEERS}

    def to_beat(targets):
        return max(_CUT_OFF * best[eps].seconds if eps in best else math.inf for eps in targets)

    def advance(name, peer, cap):
        while wanted[name] and ladders[name]:
            tolerance, limit = ladders[name][0], to_beat(wanted[name])
            answer = peer.run(tolerance, min(cap, limit))
            if answer is None:
                if limit <= cap:
                    ladders[name].clear()
                return
            del ladders[name][0]
            seconds, error = answer[0], certified_error(problem, *answer[1:])
            reached = {eps for eps in wanted[name] if error <= eps}
            wanted[name] -= reached
            if reached and seconds < min(to_beat(reached), _REPEAT_BELOW):
                again = [peer.run(tolerance, time_limit) for _ in range(2)]
                seconds = statistics.median([seconds, *(run[0] for run in again if run)])
            for eps in reached:
                if eps not in best or seconds < best[eps].seconds:
                    best[eps] = PeerTime(name, tolerance, seconds)

    with contextlib.ExitStack() as stack:
        peers = {name: stack.enter_context(_Peer(name, problem, threads)) for name in PEERS}
        for cap in (time_limit / 16, time_limit / 4, time_limit):
            for name, peer in peers.items():
                advance(name, peer, cap)
    return best
