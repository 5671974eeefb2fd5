"""What a user tries first, in a fresh environment that has only the required dependencies."""

import ctypes
import math
import subprocess
import sys
from pathlib import Path

import poslp

assert Path(poslp.__file__).is_relative_to(Path(sys.prefix).resolve()), poslp.__file__
triangle = poslp.Covering([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
result = poslp.solve(triangle, threads=2)
assert poslp.verify(triangle, result).ok
assert math.isclose(result.objective, 1.5, rel_tol=1e-3), result

assert (Path(poslp.get_include()) / "poslp" / "poslp.h").is_file()
assert ctypes.CDLL(poslp.get_library()).poslp_solve
for name in ("py.typed", "capi.pxd", "_native/core.pyi"):
    assert (Path(poslp.__file__).parent / name).is_file(), name

program = Path(sys.executable).with_name("poslp")
assert poslp.__version__ in subprocess.check_output([program, "--version"], text=True)
print("the installed package works:", result)
