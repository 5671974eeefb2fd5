"""Shares out a day's impressions among advertisers with budgets, for the most revenue."""

import numpy as np
import scipy.sparse as sp

import poslp

rng = np.random.default_rng(0)
advertisers, audiences, bids = 200, 5000, 40_000
advertiser = rng.integers(advertisers, size=bids)
audience = rng.integers(audiences, size=bids)
bid = rng.lognormal(-5, 0.5, bids)  # per impression
budget = rng.lognormal(7.5, 1, advertisers)
supply = rng.integers(500, 5000, audiences)

# One variable for each bid: the impressions that it wins.
spends = sp.coo_array((bid, (advertiser, np.arange(bids))), shape=(advertisers, bids))
shows = sp.coo_array((np.ones(bids), (audience, np.arange(bids))), shape=(audiences, bids))
problem = poslp.Packing(sp.vstack([spends, shows]), np.concatenate([budget, supply]), bid)
result = poslp.solve(problem)

print(f"{result.status}: revenue {result.objective:,.0f}, and at most {result.bound:,.0f}")
print(f"{np.sum(spends @ result.x > 0.99 * budget)} of {advertisers} budgets are spent")
# A budget's multiplier says how far to shade that advertiser's bids when serving live.
pacing = 1 - result.y[:advertisers]
print(f"{np.sum(pacing < 0.5)} advertisers should have their bids more than halved")
