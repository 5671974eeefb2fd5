"""Flow control: each path sets its own rate from the congestion of its links. Then a link fails.

Usage: python flow_control.py [PICTURE]
"""

import sys
from itertools import pairwise

from matplotlib.figure import Figure

import poslp

CAPACITY = {"sa": 10, "sb": 6, "ab": 4, "ac": 8, "bc": 3, "bt": 7, "ct": 9, "at": 2}
PATHS = ["sact", "sabt", "sbt", "sbct", "sat", "sabct"]
FAILING = "ac"
PHASES = [("all links up", CAPACITY[FAILING]), ("link down", 0), ("link back", CAPACITY[FAILING])]


def network() -> poslp.Packing:
    uses = [[tuple(link) in pairwise(path) for path in PATHS] for link in CAPACITY]
    return poslp.Packing(uses, list(CAPACITY.values()))


def main(picture: str = "flow_control.png") -> None:
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for rule in ("stateless", "gradient"):
        agents = poslp.Agents(network(), eps=0.2, rule=rule)
        rounds, throughput, best = [], [], []
        for phase, capacity in PHASES:
            agents.set_bound(list(CAPACITY).index(FAILING), capacity)
            optimum = poslp.solve(agents.problem).objective
            for _ in range(100):
                rounds.append(agents.rounds)
                throughput.append(agents.objective)
                best.append(optimum)
                agents.step(1500)
            print(f"{rule}, {phase}: optimum {optimum:.1f}, at {agents.objective / optimum:.0%}")
        axes.plot(rounds, throughput, label=rule)
    axes.step(rounds, best, "k:", where="post", label="optimum")
    axes.set(xlabel="round", ylabel="total rate", title="A link fails, and comes back")
    axes.legend()
    figure.savefig(picture)


if __name__ == "__main__":
    main(*sys.argv[1:2])
