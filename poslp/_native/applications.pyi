from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .core import Matrix

_Floats: TypeAlias = NDArray[np.float64]

def densest_subgraph(
    nodes: int,
    edges: NDArray[np.int32],
    weights: _Floats | None,
    eps: float,
    max_iterations: int,
    threads: int,
    time_limit: float,
    seed: int,
    /,
) -> tuple[str, NDArray[np.int32], _Floats, int, float]: ...
def round_solution(
    is_packing: bool,
    A: Matrix,
    b: _Floats,
    c: _Floats,
    upper: _Floats,
    x: _Floats,
    y: _Floats,
    effort: float,
    threads: int,
    time_limit: float,
    seed: int,
    /,
) -> tuple[_Floats, bool]: ...
