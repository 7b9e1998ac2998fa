"""Finds the messages in a file as librarians save it, and leaves out its padding."""

import re
from collections.abc import Iterator
from pathlib import Path

from router.librarian.files import FileError, read_bytes
from router.librarian.hex_text import as_stream
from router.midi.kinds import END_OF_SYSEX, REAL_TIME
from router.midi.parser import Parser, is_whole

_REAL_TIME = bytes(range(REAL_TIME, 256))
_DUMP = re.compile(rb"(\xf0[\x00-\x7f\xf8-\xff]*\xf7?)")
_FILLERS = b"\0\r\n\x1a"
_LOST_ITS_F0 = re.compile(rb"[\x00-\x7f]{3}\xf7")


def read_messages(path: Path) -> list[bytes]:
    return split(as_stream(path, read_bytes(path)), str(path))[0]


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
