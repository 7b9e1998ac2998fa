"""Replaces a file so that, whenever the power goes, it is the old one or the new one."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def replace_file(path: Path, data: bytes, draft: Path, prepare: Callable[[int], None]) -> None:
    """`prepare` gets the descriptor of the draft while that is empty. Raises `OSError`."""
    try:
        with suppress(OSError):  # a power cut may have left one
            draft.unlink()
        with draft.open("xb") as file:
            prepare(file.fileno())
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
