from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

def edges(
    neighbours: list[dict[Any, Any]],
    position: dict[Any, int],
    is_directed: bool,
    attribute: Hashable | None,
    /,
) -> tuple[NDArray[np.int32], list[Any]]:
    """Both ends of each edge, and its attribute or 1. That list is empty if no edge has one."""
