"""Agents that sleep, reset, join and leave."""

import _thread
import runpy
import sys
import threading

import numpy as np
import pytest
from support import ROOT, highs_optimum, random_pure

import poslp
from poslp._options import Options
from poslp._solve import solve_with

CASES = [(poslp.Packing, "stateless"), (poslp.Covering, "stateless"), (poslp.Packing, "gradient")]
each_case = pytest.mark.parametrize(("kind", "rule"), CASES)


def small(kind, seed=0):
    return random_pure(kind, seed, 5, 6, 0.5, decades=0.5)


def disturb(agents, rng):
    """One random event. Those that would leave no finite optimum are refused, and skipped."""
    problem = agents.problem
    variables, constraints = np.flatnonzero(problem.c), np.flatnonzero(problem.b)

    def line(among):
        return {int(k): rng.uniform(0.5, 2) for k in rng.choice(among, 2)}

    events = [
        lambda: agents.reset(rng.choice(variables, 2)),
        lambda: agents.add_variable(line(constraints), rng.uniform(0.5, 2)),
        lambda: agents.add_variable(line(constraints), upper=0.2),
        lambda: agents.add_constraint(line(variables), rng.uniform(0.5, 2)),
        lambda: agents.set_bound(rng.choice(constraints), rng.uniform(0.5, 2)),
        lambda: variables.size > 3 and agents.remove_variable(rng.choice(variables)),
        lambda: constraints.size > 3 and agents.remove_constraint(rng.choice(constraints)),
    ]
    before = agents.x
    try:
        events[rng.integers(len(events))]()
    except poslp.InputError:
        assert agents.problem is problem
        assert np.array_equal(agents.x, before)


def assert_near_optimal(agents, eps):
    optimum = highs_optimum(agents.problem)
    assert abs(agents.objective / optimum - 1) <= eps
    assert agents.violation <= eps
    is_packing = isinstance(agents.problem, poslp.Packing)
    assert (agents.bound - optimum) * (1 if is_packing else -1) >= -1e-9
    assert abs(agents.bound / optimum - 1) <= 2 * eps


@pytest.mark.parametrize("kind", [poslp.Packing, poslp.Covering])
@pytest.mark.parametrize("seed", range(2))
def test_stateless_agents_are_feasible_in_every_round(kind, seed):
    rng, problem = np.random.default_rng(seed), small(kind, seed)
    agents = poslp.Agents(problem, eps=0.5, start=poslp.solve(problem).x)
    for _ in range(20):
        for _ in range(40):
            before, awake = agents.x, rng.random(agents.x.size) < 0.5
            agents.step(awake=awake)
            assert agents.violation <= 1e-12
            assert np.array_equal(agents.x[~awake], before[~awake])
        disturb(agents, rng)
        assert agents.violation <= 1e-12
        agents.step(4000, awake=rng.random(agents.x.size) < 0.8)


@each_case
@pytest.mark.parametrize("seed", range(2))
def test_agents_recover_without_a_restart(kind, rule, seed):
    rng = np.random.default_rng(seed)
    eps, rounds = (0.1, 3000) if rule == "gradient" else (0.25, 2500)
    agents = poslp.Agents(small(kind, seed), eps=eps, rule=rule)
    for _ in range(2):
        for _ in range(100):
            agents.step(rounds, awake=rng.random(agents.x.size) < 0.8)
        assert_near_optimal(agents, eps)
        for _ in range(6):
            disturb(agents, rng)
    assert agents.rounds == 200 * rounds


@each_case
def test_agents_run_the_rounds_of_the_method(kind, rule):
    problem, seen = small(kind), []
    options = Options(
        0.1,
        rule,
        "paper",
        max_iterations=25,
        probe={"autostep": 0},
        trace=lambda name, values: seen.append(values) if name == "x" else None,
    )
    solve_with(problem, options)
    scaled = problem.A.toarray() / problem.b[:, None] / problem.c
    unit = scaled.max(axis=0).min() if rule == "gradient" else scaled[scaled > 0].min()
    first, last = (seen[k] / problem.c / unit for k in (0, 25))
    agents = poslp.Agents(problem, rule=rule, start=first)
    agents.step(25)
    np.testing.assert_allclose(agents.x - first, last - first, rtol=1e-8)


@each_case
def test_an_agent_sees_only_its_own_rows(kind, rule):
    problem, moves = kind([[1, 1, 0], [0, 1, 1]]), []
    for far in (0.5, 0.49 if kind is poslp.Packing else 0.9):
        agents = poslp.Agents(problem, rule=rule, start=[0.5, 0.5, far])
        agents.step(1000, awake=[0])
        moves.append(agents.x[0])
    assert moves[0] == moves[1]


def test_a_change_resets_only_the_agents_that_it_must():
    agents = poslp.Agents(poslp.Packing([[1, 1, 0], [0, 0, 1]]), start=[0.5, 0.4, 0.9])
    assert agents.add_constraint({1: 1, 2: 1}, 2) == 2
    assert agents.x.tolist() == [0.5, 0.4, 0.9]
    agents.set_bound(0, 0)
    agents.step(100)
    assert agents.x[:2].tolist() == [0, 0]
    assert agents.x[2] > 0.9

    cover = poslp.Agents(poslp.Covering([[1, 2, 0], [0, 0, 1]]), start=[1, 0, 3])
    cover.remove_variable(0)
    assert cover.x.tolist() == [0, 0.5, 3]
    assert cover.loads.tolist() == [1, 3]


@each_case
def test_everything_may_leave(kind, rule):
    agents = poslp.Agents(kind([[1.0]], upper=2), rule=rule)
    agents.remove_constraint(0)
    agents.step(10)
    assert 0 <= agents.objective <= 2
    agents.remove_variable(0)
    agents.step(10)
    assert (agents.objective, agents.bound, agents.rounds) == (0, 0, 20)


def test_ctrl_c_keeps_the_rounds_done():
    agents = poslp.Agents(small(poslp.Packing))
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        agents.step(10**15)
    assert agents.rounds > 0
    assert agents.objective > 0


def test_bad_input():
    pack, cover = poslp.Packing([[1, 1]]), poslp.Covering([[1, 0], [1, 1]])
    agents = poslp.Agents(pack)
    for call, message in [
        (lambda: poslp.Agents([[1]]), "must be a Packing or Covering"),
        (lambda: poslp.Agents(cover, rule="gradient"), "rules that fit are: stateless$"),
        (lambda: poslp.Agents(pack, start=[1, 1]), "start breaks constraint 0"),
        (lambda: poslp.Agents(poslp.Packing([[1]], c=0)), r"c\[0\] is 0"),
        (lambda: poslp.Agents(cover).remove_variable(0), "constraint 0 could not be covered"),
        (lambda: agents.remove_constraint(0), "variable 0 would be unbounded"),
        (lambda: agents.step(-1), "rounds is -1"),
        (lambda: agents.step(awake=[2]), "awake holds 2"),
        (lambda: agents.reset(-1), "agents holds -1"),
        (lambda: agents.reset([0.5]), "agents must be"),
        (lambda: agents.add_variable({3: 1}), "no constraint 3"),
        (lambda: agents.add_variable([-1]), r"column\[0\] is -1"),
        (lambda: agents.add_constraint([1, 1, 1]), "row has shape"),
        (lambda: agents.set_bound(0, np.nan), "b is nan"),
    ]:
        with pytest.raises(poslp.InputError, match=message):
            call()
    assert agents.problem.A.shape == (1, 2)


def test_flow_control_example(tmp_path, monkeypatch, capsys):
    pytest.importorskip("matplotlib")
    monkeypatch.setattr(sys, "argv", ["flow_control.py", str(tmp_path / "flow.png")])
    runpy.run_path(str(ROOT / "examples" / "flow_control.py"), run_name="__main__")
    shares = [float(line.split()[-1].rstrip("%")) for line in capsys.readouterr().out.splitlines()]
    assert len(shares) == 6
    assert min(shares) > 80
    assert (tmp_path / "flow.png").stat().st_size > 0
