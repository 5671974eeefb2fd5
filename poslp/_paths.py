"""Where the installed package keeps the library and its headers."""

from pathlib import Path

from ._native import installed_folder

_LIBRARY_NAMES = ("libposlp.so", "libposlp.dylib", "poslp.lib", "libposlp.dll.a", "libposlp.a")


def get_include() -> str:
    """The folder to give a compiler as `-I`, for `poslp/poslp.h` and `poslp/poslp.hpp`."""
    return _existing("headers", [installed_folder() / "include"])


def get_library() -> str:
    """The file of the library to link, or to load with ctypes."""
    return _existing("library", [installed_folder() / "lib" / name for name in _LIBRARY_NAMES])


def _existing(what: str, candidates: list[Path]) -> str:
    for path in candidates:
        if path.exists():
            return str(path)
    raise FileNotFoundError(
        f"the copy of poslp in {installed_folder()} has no {what}; install it with pip"
    )
