"""Loads the compiled extension, whose submodules the stubs in this folder describe."""

import importlib
import importlib.machinery
import importlib.util
import sys
from pathlib import Path
from types import ModuleType

_NAME = f"{__name__}._extension"
_HERE = Path(__file__).parent


def _stubs(folder: Path) -> dict[str, str]:
    return {stub.name: stub.read_text(encoding="utf-8") for stub in folder.glob("*.pyi")}


def _installed_copy() -> Path:
    """This folder's twin in the installed package, which the root of a checkout hides."""
    suffixes = importlib.machinery.EXTENSION_SUFFIXES
    cause = "no installed copy has one for this Python"
    for entry in sys.path:
        folder = Path(entry, "poslp", "_native")
        if any((folder / f"_extension{suffix}").is_file() for suffix in suffixes):
            if _stubs(folder) == _stubs(_HERE):
                return folder
            cause = f"the one in {folder.parent} was built from other sources"
            break
    raise ImportError(
        f"poslp was imported from {_HERE.parent}, which has no compiled extension, and {cause}. "
        "Run `pip install .` in the checkout, or start Python in another folder."
    )


if importlib.util.find_spec(_NAME) is None:
    __path__.append(str(_installed_copy()))
_extension = importlib.import_module(_NAME)

for _name, _submodule in vars(_extension).items():
    if isinstance(_submodule, ModuleType):
        globals()[_name] = sys.modules[f"{__name__}.{_name}"] = _submodule


def installed_folder() -> Path:
    """The package folder that holds the extension, and with it all else that was built."""
    return Path(str(_extension.__file__)).resolve().parents[1]
