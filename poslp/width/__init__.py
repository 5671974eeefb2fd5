"""Width reduction: transforms that narrow the range of a problem's entries, each with its map back.

`solve` applies those that a method needs. See docs/width.md.
"""

from ._lifting import lift_covering, lift_mixed
from ._reduction import Reduction
from ._rounding_off import cap_large, drop_small

__all__ = ["Reduction", "cap_large", "drop_small", "lift_covering", "lift_mixed"]
