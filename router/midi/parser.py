"""Turns a byte stream, cut anywhere, into messages.

A short message comes out whole, with its status byte restored. A SysEx comes out in pieces as it
arrives: the first begins with F0 and the last ends with F7. If another status byte ends it
instead, the last piece is `CUT`. Real-time bytes come out at once, wherever they stand.
"""

import re
from typing import Final

from router.midi.kinds import END_OF_SYSEX, LENGTH, REAL_TIME, SYSEX

CUT: Final = b""

# A status byte with the data after it. Matching runs is several times faster than a loop over
# bytes, and most runs are exactly one message.
_runs = re.compile(rb"[\x80-\xf6][\x00-\x7f]*|[\xf7-\xff]|[\x00-\x7f]+").findall


def is_sysex(piece: bytes) -> bool:
    """Whether something that the parser returned is part of a SysEx."""
    return piece == CUT or not LENGTH[piece[0]]


class Parser:
    __slots__ = ("partial", "status", "stray_bytes")

    def __init__(self) -> None:
        self.status = 0  # what the next data byte belongs to
        self.partial = b""
        self.stray_bytes = 0

    def feed(self, data: bytes) -> list[bytes]:
        messages: list[bytes] = []
        for run in _runs(data):
            status = run[0]
            if status >= REAL_TIME:
                messages.append(run)
            elif status < 0x80:
                self._continue(run, messages)
            elif len(run) == LENGTH[status] and self.status != SYSEX and not self.partial:
                self.status = status if status < SYSEX else 0
                messages.append(run)
            else:
                self._begin(run, messages)
        return messages

    def reset(self) -> None:
        """Forget the message under way, and running status."""
        self.stray_bytes += len(self.partial)
        self.status = 0
        self.partial = b""

    def _begin(self, run: bytes, messages: list[bytes]) -> None:
        status = run[0]
        if self.status == SYSEX:
            messages.append(run if status == END_OF_SYSEX else CUT)
        elif status == END_OF_SYSEX:
            self.stray_bytes += 1
        self.reset()
        if status == SYSEX:
            self.status = SYSEX
            messages.append(run)
        elif status != END_OF_SYSEX:
            self.status = status
            self.partial = run[:1]
            self._continue(run[1:], messages)

    def _continue(self, data: bytes, messages: list[bytes]) -> None:
        status = self.status
        if status == SYSEX:
            messages.append(data)
            return
        at = 0
        while self.status and (at < len(data) or self.partial):
            begun = self.partial or bytes((status,))
            end = at + LENGTH[status] - len(begun)
            if end > len(data):
                self.partial = begun + data[at:]
                return
            messages.append(begun + data[at:end])
            self.partial = b""
            at = end
            if status > SYSEX:  # only channel messages have running status
                self.status = 0
        self.stray_bytes += len(data) - at


def is_whole(data: bytes) -> bool:
    """Whether it is nothing but whole messages."""
    parser = Parser()
    pieces = parser.feed(data)
    return not (parser.stray_bytes or parser.partial or parser.status == SYSEX or CUT in pieces)


class Assembler:
    """Yields whole messages only, for whoever cannot take a SysEx in pieces.

    A SysEx that is cut is left out. So is one longer than `limit`, and that is counted.
    """

    def __init__(self, limit: int) -> None:
        self._parser = Parser()
        self._limit = limit
        self._sysex = bytearray()
        self.too_large = 0

    def feed(self, data: bytes) -> list[bytes]:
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
