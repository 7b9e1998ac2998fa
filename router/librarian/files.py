"""Reads MIDI files as librarians save them, binary or hex text, and never writes half a file."""

import os
import re
from contextlib import suppress
from pathlib import Path

from router.midi.names import from_hex
from router.midi.parser import Assembler

LARGEST = 64 * 1024 * 1024


class FileError(Exception):
    """What is wrong with a file and what to do about it, in whole sentences."""


def check_new(path: Path, *, overwrite: bool) -> None:
    """Before a long job, so that its result has somewhere to go."""
    if os.path.lexists(path) and not (overwrite and path.is_file()):
        raise FileError(f"{path} exists. Name another file, or add --force to overwrite it.")
    if not os.access(path.parent, os.W_OK):
        raise FileError(f"Cannot write to the folder {path.parent}.")


def write_new(path: Path, data: bytes, *, overwrite: bool) -> None:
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


def read_stream(path: Path) -> bytes:
    data = read_bytes(path)
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data
    try:
        return from_hex(re.sub(r"(#|;|//).*", "", text))
    except ValueError:
        raise FileError(f"{path} is neither MIDI bytes nor hex text.") from None


def read_messages(path: Path) -> list[bytes]:
    data = read_stream(path)
    messages = Assembler(LARGEST).feed(data)
    if sum(message[0] == 0xF0 for message in messages) != data.count(0xF0):
        raise FileError(f"{path} has a SysEx that is cut short. Make the dump again.")
    return messages
