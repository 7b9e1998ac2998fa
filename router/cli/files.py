"""Reads MIDI from files as librarians save them: binary or hex text, with padding or without."""

import re
from pathlib import Path

from router.cli.failure import CommandError
from router.midi.names import from_hex
from router.midi.parser import Assembler

LARGEST = 64 * 1024 * 1024


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST + 1)
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > LARGEST:
        raise CommandError(f"{path} is larger than the limit of {LARGEST >> 20} MB.")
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
        raise CommandError(f"{path} is neither MIDI bytes nor hex text.") from None


def read_messages(path: Path) -> list[bytes]:
    data = read_stream(path)
    messages = Assembler(LARGEST).feed(data)
    if sum(message[0] == 0xF0 for message in messages) != data.count(0xF0):
        raise CommandError(f"{path} has a SysEx that is cut short. Make the dump again.")
    return messages
