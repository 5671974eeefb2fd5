"""Writes a file so that it is whole or not there at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from .._errors import InputError
from .text import FilePath


def check_writable(path: FilePath) -> None:
    """Finds the usual faults before the work whose result is to be saved."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        cause = "it is a folder"
    elif os.path.exists(path) and not os.access(path, os.W_OK):
        cause = "it is read-only"
    elif _is_stream(path):
        return
    elif not target.parent.is_dir():
        cause = "its folder does not exist"
    elif not os.access(target.parent, os.W_OK):
        cause = "its folder is read-only"
    else:
        return
    raise InputError(f"{os.fspath(path)} cannot be written: {cause}")


def _is_stream(path: FilePath) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def atomic_write(path: FilePath, *, binary: bool = False) -> Iterator[IO[Any]]:
    """Yields a file, UTF-8 or binary, that replaces `path` if the block ends without an exception.

    A link is followed and permissions are kept. A pipe or a device is written directly.
    """
    check_writable(path)
    options: dict[str, Any] = {} if binary else {"encoding": "utf-8", "newline": ""}
    if _is_stream(path):
        with open(path, "wb" if binary else "w", **options) as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".poslp-{secrets.token_hex(6)}.tmp")
    try:
        with open(draft, "xb" if binary else "x", **options) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"{os.fspath(path)} cannot be written: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)
