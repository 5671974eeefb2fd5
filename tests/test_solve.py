"""Options, limits, repeatability, and living in a larger program."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from generators import KINDS, generate, in_other_units
from support import random_mixed, random_pure

import poslp

SMALL = random_pure(poslp.Covering, 0, 60, 200, 0.1)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's process controls")


def large_matrix(rows, cols, per_column, seed=0):
    rng = np.random.default_rng(seed)
    places = (rng.integers(rows, size=cols * per_column), np.repeat(np.arange(cols), per_column))
    return sp.csr_array((rng.uniform(1, 2, cols * per_column), places), shape=(rows, cols))


def run_python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"eps": 0.6}, "eps is 0.6"),
        ({"eps": 1e-9}, "from 1e-08 to 0.5"),
        ({"eps": np.nan}, "eps is nan"),
        ({"eps": "small"}, "eps is 'small'"),
        ({"method": "simplex"}, "unknown; the methods that fit are: auto, sweep, pdhg"),
        ({"schedule": "fast"}, "'adaptive' or 'paper'"),
        ({"schedule": "paper"}, "no schedule 'paper'.*gradient"),
        ({"threads": 0}, "threads is 0"),
        ({"threads": 1.5}, "threads is 1.5"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"max_iterations": -1}, "max_iterations is -1"),
        ({"seed": -1}, "seed is -1"),
        ({"callback": 3}, "callback is 3"),
        ({"warm_start": [1, 2]}, "warm_start has shape"),
        ({"warm_start": np.full(200, np.nan)}, r"warm_start\[0\] is nan"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(poslp.InputError, match=message):
        poslp.solve(SMALL, **options)


@pytest.mark.parametrize("method", ["auto", "sweep", "pdhg"])
@pytest.mark.parametrize("kind", ["packing", "covering", "mixed", "general"])
def test_same_bits_on_any_number_of_threads(kind, method):
    # Dense enough for the sweeps themselves to be cut into shards.
    A = large_matrix(1500, 1600, 200)
    problem = {
        "packing": lambda: poslp.Packing(A),
        "covering": lambda: poslp.Covering(A, upper=0.5),
        "mixed": lambda: poslp.Mixed(A[:700], 1, A[700:], 1),
        "general": lambda: poslp.PositiveLP(A, 1, 1.2, 1),
    }[kind]()
    first, *others = (
        poslp.solve(problem, method=method, threads=n, max_iterations=40) for n in (1, 2, 5)
    )
    for other in others:
        assert np.array_equal(first.x, other.x)
        assert np.array_equal(first.y, other.y)
        assert (first.objective, first.bound, first.passes) == (
            other.objective,
            other.bound,
            other.passes,
        )


@pytest.mark.parametrize("method", ["sweep", "pdhg"])
@pytest.mark.parametrize("kind", ["packing", "covering", "mixed"])
def test_any_units_give_the_same_answer_in_about_the_same_passes(kind, method):
    problem = (
        random_mixed(0, 40, 30, 90)
        if kind == "mixed"
        else random_pure(getattr(poslp, kind.title()), 0, 50, 120)
    )
    plain = poslp.solve(problem, method=method)
    rescaled = poslp.solve(in_other_units(problem, np.random.default_rng(0), 12), method=method)
    assert rescaled.status == plain.status == "optimal"
    assert rescaled.objective == pytest.approx(plain.objective, rel=1e-3)
    assert 0.5 < rescaled.passes / plain.passes < 2


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"max_iterations": 0}, {"max_iterations": 7}])
@pytest.mark.parametrize("method", ["auto", "sweep", "pdhg"])
@pytest.mark.parametrize("problem", [SMALL, poslp.Packing(SMALL.A), random_mixed(0)], ids=repr)
def test_a_limit_returns_a_feasible_point_and_a_valid_bound(problem, method, limit):
    result = poslp.solve(problem, eps=1e-7, method=method, **limit)
    assert result.status == ("time_limit" if "time_limit" in limit else "iteration_limit")
    assert result.iterations == limit.get("max_iterations", 0)
    assert np.isfinite([result.objective, result.bound]).all()
    assert result.violation <= 1e-12
    assert poslp.verify(problem, result).ok


def test_the_clock_starts_at_each_call():
    solver = poslp.Solver(SMALL)
    assert solver.solve(time_limit=0).status == "time_limit"
    assert solver.solve(time_limit=60).status == "optimal"


def test_progress_only_improves_and_ends_at_the_result(capsys):
    seen = []
    result = poslp.solve(SMALL, eps=1e-7, callback=seen.append, verbose=True)
    assert [(p.objective, p.bound) for p in seen] == [entry[2:] for entry in result.history]
    assert len(seen) > 1
    assert np.all(np.diff([p.objective for p in seen]) <= 0)
    assert np.all(np.diff([p.bound for p in seen]) >= 0)
    assert seen[-1].objective == pytest.approx(result.objective, rel=1e-12)
    printed = capsys.readouterr()
    assert "gap" in printed.err
    assert printed.out == ""


def test_a_callback_can_stop_the_solve():
    result = poslp.solve(SMALL, eps=1e-8, callback=lambda progress: True)
    assert result.status == "interrupted"
    assert poslp.verify(SMALL, result).ok


def test_an_exception_in_a_callback_propagates_and_leaves_the_library_usable():
    with pytest.raises(ZeroDivisionError):
        poslp.solve(SMALL, callback=lambda progress: 1 / 0)
    assert poslp.solve(SMALL).status == "optimal"


@on_linux
def test_ctrl_c_returns_the_best_answer_and_other_threads_run_meanwhile():
    problem, started = poslp.Packing(large_matrix(3000, 3000, 60)), threading.Event()

    def interrupt():
        started.wait()
        os.kill(os.getpid(), signal.SIGINT)

    thread = threading.Thread(target=interrupt)
    thread.start()
    try:
        result = poslp.solve(
            problem, eps=1e-8, method="pdhg", time_limit=60, callback=lambda _: started.set()
        )
    finally:
        thread.join()
    assert result.status == "interrupted"
    assert poslp.verify(problem, result).ok


@pytest.mark.parametrize("method", ["auto", "sweep", "pdhg"])
def test_a_warm_start_saves_work(method):
    problem = random_pure(poslp.Covering, 0, 150, 900, 0.05)
    cold = poslp.solve(problem, eps=1e-4, method=method)
    assert poslp.solve(problem, method=method, warm_start=cold).passes < cold.passes / 4
    from_x = poslp.solve(problem, method=method, warm_start=cold.x, max_iterations=0)
    assert from_x.objective <= cold.objective * (1 + 1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_problems_and_results_pickle_and_print_briefly(kind):
    problem = generate(kind, "plain", 0)[0]
    result = poslp.solve(problem)
    assert poslp.verify(*pickle.loads(pickle.dumps((problem, result)))).ok
    assert type(problem).__name__ in repr(problem)
    assert str(result.status) in repr(result)
    assert max(len(repr(problem)), len(repr(result))) < 130


def objective_on_two_threads(problem):
    return poslp.solve(problem, eps=0.05, threads=2).objective


def test_several_threads_solve_one_problem_at_once():
    problem = poslp.Covering(large_matrix(300, 9000, 10))
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(objective_on_two_threads, [problem] * 8))) == 1


@on_linux
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_solves_after_its_parent_used_threads():
    problem = poslp.Covering(large_matrix(300, 9000, 10))
    expected = objective_on_two_threads(problem)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(objective_on_two_threads, [problem]).get(60) == expected
    assert objective_on_two_threads(problem) == expected


@on_linux
def test_default_threads_respect_the_environment_and_affinity():
    show = "from poslp._native import core; print(core.available_threads())"
    assert run_python(show, OMP_NUM_THREADS="1") == ["1"]
    pin = "import os, poslp; os.sched_setaffinity(0, list(os.sched_getaffinity(0))[:1]); "
    assert run_python(pin + show, OMP_NUM_THREADS="64") == ["1"]


def test_importing_and_solving_loads_no_other_solver():
    code = "import sys, poslp; poslp.solve(poslp.Covering([[1]])); print(*sys.modules)"
    others = ("highspy", "ortools", "scipy.optimize", "cvxpy", "matplotlib", "networkx", "mpi4py")
    assert [name for name in run_python(code) if name.startswith(others)] == []


_MEMORY_PRELUDE = """
import resource, numpy as np, scipy.sparse as sp, poslp
def megabytes(field):
    return int(open("/proc/self/status").read().split(field)[1].split()[0]) / 1024
def covering(rows, cols):
    indices = (np.arange(cols)[:, None] * 7 % (rows - 40) + np.arange(0, 40, 5)).ravel()
    indices[:40] = np.append(np.arange(32), rows - 8 + np.arange(8))
    starts = np.arange(cols + 1, dtype=np.int32) * 8
    A = sp.csc_array((np.ones(8 * cols), indices.astype(np.int32), starts), shape=(rows, cols))
    return poslp.Covering(A, A.sum(axis=1) > 0, 1 + np.arange(cols) % 5)
"""


@on_linux
def test_running_out_of_memory_raises_memory_error():
    code = """
problem = covering(500, 1_000_000)
soft, hard = resource.getrlimit(resource.RLIMIT_AS)
resource.setrlimit(resource.RLIMIT_AS, (int((megabytes("VmSize:") + 30) * 2**20), hard))
try:
    poslp.solve(problem, threads=1)
except MemoryError:
    resource.setrlimit(resource.RLIMIT_AS, (soft, hard))
    print("refused", poslp.solve(covering(100, 300)).status)
"""
    assert run_python(_MEMORY_PRELUDE + code) == ["refused", "optimal"]


@on_linux
def test_a_thousand_solves_leak_nothing():
    code = """
problem = covering(60, 400)
for solves in (100, 1000):
    for _ in range(solves):
        poslp.solve(problem, eps=0.1, callback=lambda progress: None)
    print(megabytes("VmRSS:"))
"""
    before, after = map(float, run_python(_MEMORY_PRELUDE + code))
    assert after - before < 1  # one leaked x a solve would be 3 MB
