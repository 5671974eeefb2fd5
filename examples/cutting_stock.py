"""Cutting stock by column generation: the multipliers price each new cutting pattern."""

import numpy as np

import poslp

ROLL = 100
WIDTHS = np.array([45, 36, 31, 14, 22, 9])
ORDERS = np.array([97, 610, 395, 211, 150, 80])


def best_pattern(prices):
    """The pieces that fit one roll and are worth the most: a knapsack, by dynamic programming."""
    worth, pattern = np.zeros(ROLL + 1), np.zeros((ROLL + 1, len(WIDTHS)))
    for length in range(1, ROLL + 1):
        for piece in np.flatnonzero(length >= WIDTHS):
            rest = length - WIDTHS[piece]
            if worth[rest] + prices[piece] > worth[length]:
                worth[length], pattern[length] = worth[rest] + prices[piece], pattern[rest]
                pattern[length, piece] += 1
    return pattern[ROLL], worth[ROLL]


solver = poslp.Solver(poslp.Covering(np.diag(ROLL // WIDTHS), ORDERS))
while True:
    result = solver.solve(eps=1e-5)
    pattern, worth = best_pattern(result.y)
    # Divided by the best pattern's worth, the prices hold for every pattern there is.
    bound = result.bound / max(worth, 1)
    print(f"{result.x.size} patterns: {result.objective:.2f} rolls, at least {bound:.2f} needed")
    if result.objective <= 1.0001 * bound:
        break
    solver.add_columns(pattern[:, None])

for column in np.flatnonzero(result.x > 0.01):
    pieces = solver.problem.A[:, [column]].toarray().ravel().astype(int)
    print(f"{result.x[column]:7.2f} rolls cut as {np.repeat(WIDTHS, pieces).tolist()}")
