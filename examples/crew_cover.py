"""Staffs every flight of a day with the cheapest set of crew duties."""

import numpy as np
import scipy.sparse as sp

import poslp

rng = np.random.default_rng(0)
flights, airports = 300, 8
origin = rng.integers(airports, size=flights)
destination = (origin + rng.integers(1, airports, size=flights)) % airports
departure = rng.uniform(5, 21, flights)
arrival = departure + rng.uniform(1, 2.5, flights)

# A duty is a chain of up to five flights, with half an hour to three hours between them.
wait = departure - arrival[:, None]
connects = (destination[:, None] == origin) & (wait > 0.5) & (wait < 3)
duties = {(flight,) for flight in range(flights)}
for first in rng.integers(flights, size=4000):
    duty = [first]
    while len(duty) < 5 and connects[duty[-1]].any():
        duty.append(rng.choice(np.flatnonzero(connects[duty[-1]])))
        duties.add(tuple(duty))
duties = sorted(duties)

rows = np.concatenate(duties)
cols = np.repeat(np.arange(len(duties)), [len(duty) for duty in duties])
flies = sp.coo_array((np.ones(rows.size), (rows, cols)))
paid_hours = [max(arrival[duty[-1]] - departure[duty[0]], 6) for duty in duties]

problem = poslp.Covering(flies, c=paid_hours)
result = poslp.solve(problem)
roster = poslp.round_solution(problem, result)

print(f"{flights} flights, {len(duties)} possible duties: {result.status}")
print(f"{roster.x.sum()} crews fly them in {roster.objective:.1f} paid hours")
print(f"no roster needs fewer than {roster.bound:.1f}, so this one is within {roster.gap:.1%}")
