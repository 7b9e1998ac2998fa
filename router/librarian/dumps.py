"""Finds the messages in a file as librarians save it, and leaves out its padding.

A file may hold millions of messages, or one that fills it, so no more than a block is ever copied.
"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from router.librarian.files import FileError, blocks, read_bytes
from router.librarian.hex_text import as_stream
from router.midi.kinds import END_OF_SYSEX, LENGTH, REAL_TIME
from router.midi.parser import Parser

_REAL_TIME = bytes(range(REAL_TIME, 256))
_DUMP = re.compile(rb"\xf0[\x00-\x7f\xf8-\xff]*\xf7?")
_NOT_REAL_TIME = re.compile(rb"[^\xf8-\xff]")
_FIRST_CONTENT = re.compile(rb"[^\0\r\n\x1a\xf7-\xff]")
_TO_LAST_CONTENT = re.compile(rb"(?s).*[^\0\r\n\x1a\xf8-\xff]")
_LOST_ITS_F0 = re.compile(rb"[\x00-\x7f]{3}\xf7")


class Part(NamedTuple):
    """A SysEx, or the MIDI between two, with how many bytes of padding stood there."""

    blocks: Iterable[bytes]
    padding: int = 0
    is_sysex: bool = False


class Contents(NamedTuple):
    messages: int
    size: int  # in bytes, as they are sent
    padding: int


def read_messages(path: Path) -> Iterator[bytes]:
    """A damaged file is refused before its first message."""
    stream, message = as_stream(path, read_bytes(path)), bytearray()
    check(stream, str(path))
    for piece in pieces(stream, str(path)):
        message += piece
        if ends_message(piece):
            yield bytes(message)
            message.clear()


def check(stream: bytes, name: str) -> Contents:
    """Reads it to the end, so that damage is found before anything is sent."""
    messages = size = padding = 0
    for part in parts(stream):
        padding += part.padding
        for piece in _pieces_of(part, name):
            messages += ends_message(piece)
            size += len(piece)
    return Contents(messages, size, padding)


def pieces(stream: bytes, name: str) -> Iterator[bytes]:
    """Each short message whole, and each SysEx in one piece or more."""
    for part in parts(stream):
        yield from _pieces_of(part, name)


def ends_message(piece: bytes) -> bool:
    return piece[-1] == END_OF_SYSEX or LENGTH[piece[0]] > 0


def parts(stream: bytes) -> Iterator[Part]:
    if b"\xf0" not in stream:
        yield Part(blocks(stream, 0, len(stream)))
        return
    at = 0
    for dump in _DUMP.finditer(stream):
        if at < dump.start():
            yield _gap(stream, at, dump.start())
        yield Part(blocks(stream, *dump.span()), is_sysex=True)
        at = dump.end()
    if at < len(stream):
        yield _gap(stream, at, len(stream))


def without_real_time(found: Iterable[bytes]) -> Iterator[bytes]:
    return filter(None, (block.translate(None, _REAL_TIME) for block in found))


def _pieces_of(part: Part, name: str) -> Iterator[bytes]:
    if part.is_sysex:
        for piece in without_real_time(part.blocks):  # a clock was recorded with it
            yield piece
        if not ends_message(piece):
            raise FileError(f"{name} has a SysEx that is cut short. Make the dump again.")
        return
    parser = Parser()
    for block in part.blocks:
        yield from parser.feed(block)
    if parser.stray_bytes or parser.partial:
        raise FileError(f"{name} has bytes that make no whole message. See `mergebox decode`.")


def _gap(stream: bytes, start: int, stop: int) -> Part:
    midi = _midi_between(stream, start, stop)
    size = sum(map(len, without_real_time(blocks(stream, *midi))))
    return Part(without_real_time(blocks(stream, *midi)), padding=stop - start - size)


def _midi_between(stream: bytes, start: int, stop: int) -> tuple[int, int]:
    """A filler of FF would reset the synth, and a run of zeros would repeat a program change."""
    is_header, nothing = start == 0, (stop, stop)
    if not (first := _FIRST_CONTENT.search(stream, start, stop)):
        return nothing
    start = first.start()
    if _has_lost_its_f0(blocks(stream, start, stop)):
        return start, stop
    if stream[start] < 0x80:
        return nothing
    if end := _end_of_messages(stream, start, stop):
        return start, end
    return nothing if is_header else (start, stop)


def _has_lost_its_f0(gap: Iterable[bytes]) -> bool:
    seen = b""
    for block in without_real_time(gap):
        seen = seen[-3:] + block
        if END_OF_SYSEX in block and _LOST_ITS_F0.search(seen):
            return True
    return False


def _end_of_messages(stream: bytes, start: int, stop: int) -> int | None:
    """None unless they are whole. The last one's data may look like fillers."""
    content, parser = _TO_LAST_CONTENT.match(stream, start, stop), Parser()
    end = content.end() if content else start
    for block in blocks(stream, start, end):
        parser.feed(block)
    while parser.partial and (filler := _NOT_REAL_TIME.search(stream, end, stop)):
        parser.feed(filler[0])
        end = filler.end()
    return None if parser.stray_bytes or parser.partial else end
