import numpy as np
from numpy.typing import NDArray

from .core import Matrix, _Floats

def run(
    A: Matrix,
    b: _Floats,
    c: _Floats,
    upper: _Floats,
    is_packing: bool,
    by_gradient: bool,
    eps: float,
    x: _Floats,
    is_awake: NDArray[np.bool_],
    count: int,
    threads: int,
    /,
) -> tuple[_Floats, _Floats, int]: ...
