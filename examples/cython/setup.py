"""Build with `python setup.py build_ext --inplace`, then run `python main.py`."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import poslp

library_folder = str(Path(poslp.get_library()).parent)
extension = Extension(
    "set_cover",
    ["set_cover.pyx"],
    include_dirs=[poslp.get_include()],
    libraries=["poslp"],
    library_dirs=[library_folder],
    runtime_library_dirs=[library_folder],
)
setup(name="set_cover", ext_modules=cythonize([extension], language_level=3))
