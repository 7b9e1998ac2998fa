"""Turns a byte stream, cut anywhere, into messages.

A short message comes out whole, with its status byte restored. A SysEx comes out in pieces as it
arrives: the first begins with F0 and the last ends with F7. If another status byte ends it
instead, the last piece is `CUT`. Real-time bytes come out at once, wherever they stand.
"""

import re
from typing import Final

from mypy_extensions import mypyc_attr

from router.midi.kinds import BYTES, END_OF_SYSEX, LENGTH, REAL_TIME, SYSEX

CUT: Final = b""

Bytes = bytes | bytearray | memoryview

_next_status: Final = re.compile(rb"[\x80-\xff]").search


def is_sysex(piece: Bytes) -> bool:
    """Whether something that the parser returned is part of a SysEx."""
    data = _as_bytes(piece)
    return len(data) == 0 or LENGTH[data[0]] == 0


def _as_bytes(data: Bytes) -> bytes:
    return data if isinstance(data, bytes) else bytes(data)


@mypyc_attr(allow_interpreted_subclasses=True)
class Parser:
    def __init__(self) -> None:
        self.status = 0  # what the next data byte belongs to
        self.stray_bytes = 0
        self._begun = 0  # bytes of a short message that have come: none, its status, or one more
        self._first = 0  # its first data byte

    @property
    def partial(self) -> bytes:
        """As much of a short message as has come."""
        return bytes([self.status, self._first])[: self._begun]

    def feed(self, data: Bytes) -> list[bytes]:
        stream = _as_bytes(data)
        messages: list[bytes] = []
        at = 0
        while at < len(stream):
            byte, size = stream[at], 1
            if byte >= REAL_TIME:
                messages.append(BYTES[byte])
            elif byte == SYSEX or (byte < 0x80 and self.status == SYSEX):
                if byte == SYSEX:
                    self._begin(byte, messages)
                found = _next_status(stream, at + 1)
                size = (found.start() if found else len(stream)) - at
                messages.append(stream[at : at + size])
            elif byte < 0x80:
                self._continue(byte, messages)
            else:
                self._begin(byte, messages)
                if byte < SYSEX and _is_unbroken(stream, at):
                    size, self._begun = LENGTH[byte], 0
                    messages.append(stream if size == len(stream) else stream[at : at + size])
            at += size
        return messages

    def reset(self) -> None:
        """Forget the message under way, and running status."""
        self.stray_bytes += self._begun
        self.status = self._begun = 0

    def _begin(self, status: int, messages: list[bytes]) -> None:
        if self.status == SYSEX:
            messages.append(BYTES[status] if status == END_OF_SYSEX else CUT)
        elif status == END_OF_SYSEX:
            self.stray_bytes += 1
        self.reset()
        if LENGTH[status] == 1:
            messages.append(BYTES[status])
        elif status != END_OF_SYSEX:
            self.status = status
            self._begun = 0 if status == SYSEX else 1

    def _continue(self, byte: int, messages: list[bytes]) -> None:
        status = self.status
        if status == 0:
            self.stray_bytes += 1
        elif LENGTH[status] == 3 and self._begun < 2:
            self._first, self._begun = byte, 2
        else:
            begun = BYTES[status] + BYTES[self._first] if self._begun == 2 else BYTES[status]
            messages.append(begun + BYTES[byte])
            self._begun = 0
            if status > SYSEX:  # only channel messages have running status
                self.status = 0


def _is_unbroken(stream: bytes, at: int) -> bool:
    """Whether all the data of the channel message that begins here follow at once."""
    last = at + LENGTH[stream[at]] - 1
    return last < len(stream) and stream[at + 1] < 0x80 and stream[last] < 0x80


def is_whole(data: Bytes) -> bool:
    """Whether it is nothing but whole messages."""
    parser = Parser()
    pieces = parser.feed(data)
    return not (parser.stray_bytes or parser.partial or parser.status == SYSEX or CUT in pieces)


@mypyc_attr(allow_interpreted_subclasses=True)
class Assembler:
    """Yields whole messages only, for whoever cannot take a SysEx in pieces.

    A SysEx that is cut is left out. So is one longer than `limit`, and that is counted.
    """

    def __init__(self, limit: int) -> None:
        self._parser = Parser()
        self._limit = limit
        self._sysex = bytearray()
        self.too_large = 0

    def feed(self, data: Bytes) -> list[bytes]:
        messages = []
        for piece in self._parser.feed(data):
            if not is_sysex(piece):
                messages.append(piece)
            elif piece == CUT:
                self._sysex.clear()
            elif self._sysex or piece[0] == SYSEX:
                self._sysex += piece
                if len(self._sysex) > self._limit:
                    self.too_large += 1
                    self._sysex.clear()
                elif piece[-1] == END_OF_SYSEX:
                    messages.append(bytes(self._sysex))
                    self._sysex.clear()
        return messages


def whole_messages(data: bytes) -> list[bytes]:
    return Assembler(len(data)).feed(data)
