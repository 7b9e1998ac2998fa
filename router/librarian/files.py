"""Reads a file of a bounded size, and never writes half a file."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

LARGEST = 64 * 1024 * 1024
BLOCK = 8192  # bytes that are parsed at once: as messages, they take many times the room


class FileError(Exception):
    """What is wrong with a file and what to do about it, in whole sentences."""


def check_new(path: Path, *, overwrite: bool | None) -> None:
    """Before a long job. `overwrite` is None where the command has no --force."""
    if os.path.lexists(path) and not (overwrite and path.is_file()):
        force = ", or add --force to overwrite it" if overwrite is False else ""
        raise FileError(f"{path} exists. Name another file{force}.")
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise FileError(f"Cannot write to the folder {path.parent}.")


def write_new(path: Path, data: bytes, *, overwrite: bool | None) -> None:
    """The file appears whole or not at all."""
    draft = path.resolve().with_name(f".mergebox-{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        check_new(path, overwrite=overwrite)
        draft.replace(path.resolve())
    except OSError as error:
        raise FileError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST + 1)
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > LARGEST:
        raise FileError(f"{path} is larger than the limit of {LARGEST >> 20} MB.")
    return data


def blocks(data: bytes, start: int, stop: int) -> Iterator[bytes]:
    for at in range(start, stop, BLOCK):
        yield data[at : min(at + BLOCK, stop)]
