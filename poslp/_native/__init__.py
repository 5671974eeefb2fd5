"""Loads the compiled extension, whose submodules the stubs in this folder describe."""

import importlib
import importlib.machinery
import sys
from pathlib import Path
from types import ModuleType


def _folders_with_extension() -> list[str]:
    folders = (Path(entry or ".") / "poslp" / "_native" for entry in sys.path)
    suffixes = importlib.machinery.EXTENSION_SUFFIXES
    return [str(f) for f in folders if any((f / f"_extension{s}").is_file() for s in suffixes)]


def _load() -> ModuleType:
    name = f"{__name__}._extension"
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        # From the root of a checkout, the source folder hides the installed package.
        installed = _folders_with_extension()
    if not installed:
        raise ImportError(
            f"poslp was imported from {Path(__file__).parents[1]}, which lacks the compiled "
            "extension, and no installed copy has it. Run `pip install .` in the checkout."
        )
    __path__.append(installed[0])
    return importlib.import_module(name)


for _name, _submodule in vars(_load()).items():
    if isinstance(_submodule, ModuleType):
        globals()[_name] = sys.modules[f"{__name__}.{_name}"] = _submodule
