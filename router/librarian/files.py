"""Reads MIDI files as librarians save them, binary or hex text, and never writes half a file."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from router.midi.kinds import END_OF_SYSEX, REAL_TIME
from router.midi.names import from_hex
from router.midi.parser import Parser, is_whole

LARGEST = 64 * 1024 * 1024

_REAL_TIME = bytes(range(REAL_TIME, 256))
_DUMP = re.compile(rb"(\xf0[\x00-\x7f\xf8-\xff]*\xf7?)")
_FILLERS = b"\0\r\n\x1a"
_LOST_ITS_F0 = re.compile(rb"[\x00-\x7f]{3}\xf7")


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


def read_stream(path: Path) -> bytes:
    return as_stream(path, read_bytes(path))


def as_stream(path: Path, data: bytes) -> bytes:
    """Hex text becomes its bytes. Its comments may be in any encoding."""
    is_wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    text = re.sub(r"(#|;|//)[^\r\n]*|\x1a", "", text)
    if "\ufffd" in text or (b"\xf7" in data and not (text.strip() and text.isascii())):
        return data
    stream = bytearray()
    for number, line in enumerate(text.splitlines(), 1):
        try:
            stream += from_hex(line)
        except ValueError:
            raise FileError(f"{path}:{number}: this is neither MIDI bytes nor hex text.") from None
    if not stream:
        raise FileError(f"{path} holds no MIDI.")
    return bytes(stream)


def read_messages(path: Path) -> list[bytes]:
    return split(read_stream(path), str(path))[0]


def parts(stream: bytes) -> Iterator[tuple[bytes, int]]:
    """Each SysEx and the MIDI between them, with how many bytes of padding stood there."""
    if b"\xf0" not in stream:
        yield stream, 0
        return
    for place, part in enumerate(_DUMP.split(stream)):
        midi = part if part[:1] == b"\xf0" else _midi_between(part, is_header=not place)
        yield midi, len(part) - len(midi)


def split(stream: bytes, name: str) -> tuple[list[bytes], int]:
    """Its whole messages, and how many bytes of padding were left out."""
    messages, padding = [], 0
    for part, left_out in parts(stream):
        padding += left_out
        if part[:1] == b"\xf0":
            if part[-1] != END_OF_SYSEX:
                raise FileError(f"{name} has a SysEx that is cut short. Make the dump again.")
            messages.append(part.translate(None, _REAL_TIME))  # a clock was recorded with it
        elif is_whole(part):
            messages += Parser().feed(part)
        else:
            raise FileError(f"{name} has bytes that make no whole message. See `mergebox decode`.")
    return messages, padding


def _midi_between(gap: bytes, *, is_header: bool) -> bytes:
    """A filler of FF would reset the synth, and a run of zeros would repeat a program change."""
    gap = gap.translate(None, _REAL_TIME).lstrip(_FILLERS + b"\xf7")
    if _LOST_ITS_F0.search(gap):
        return gap
    if gap[:1] < b"\x80":
        return b""
    content = len(gap.rstrip(_FILLERS))
    whole = (gap[:end] for end in range(content, content + 3) if is_whole(gap[:end]))
    return next(whole, b"" if is_header else gap)
