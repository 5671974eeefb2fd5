"""Covers the seven points of the Fano plane with its seven lines, fractionally."""

from array import array

import set_cover

offsets = array("i", range(0, 22, 3))
members = array("i", [(line + step) % 7 for line in range(7) for step in (0, 1, 3)])
status, objective, bound = set_cover.solve(7, offsets, members, array("d", [1] * 7), eps=1e-6)
print(f"{status}: objective {objective:.4f}, bound {bound:.4f}")
