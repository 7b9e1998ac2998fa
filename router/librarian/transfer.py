"""Sends dumps and songs down a line, and takes a dump from one."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise

from router.devices.dialogue import DeviceError
from router.librarian.dumps import ends_message
from router.librarian.files import LARGEST
from router.librarian.line import CallLine
from router.midi.kinds import END_OF_SYSEX
from router.midi.parser import CUT, Parser, is_sysex

Progress = Callable[[int, int], None]
Timed = Iterable[tuple[float, bytes]]

_MOST_WAITING = 4096  # bytes of a song, so that a slow output holds it up and loses none
_MOST_AHEAD = 8 << 20  # bytes of one SysEx that the daemon is left to hold; 45 minutes of DIN


def send(
    line: CallLine, pieces: Iterable[bytes], total: int, rate: float, gap: float, show: Progress
) -> None:
    """A SysEx is handed over far ahead, so that no delay of ours can stall it half-way."""
    done, free_at, begins = 0, line.clock(), True

    def moved() -> None:
        show(done - line.waiting, total)

    for piece in pieces:
        if begins:
            line.wait_until(free_at)
            free_at = line.clock()
        line.put(piece)
        done += len(piece)
        free_at += len(piece) / rate
        if begins := ends_message(piece):
            line.drain(moved=moved)
            moved()
        elif line.waiting > _MOST_AHEAD:
            line.drain(_MOST_AHEAD, moved)
        if piece[-1] == END_OF_SYSEX:
            free_at = max(free_at, line.clock()) + gap


def measure(song: Timed) -> tuple[int, float]:
    """How many messages it has, and the time of the last."""
    count, length = 0, 0.0
    for at, piece in song:
        count, length = count + ends_message(piece), at
    return count, length


def play(line: CallLine, song: Timed, length: float, gap: float, show: Progress) -> None:
    """A `gap` after a SysEx puts off the rest of the song."""
    start, due, size = None, b"", 0
    for (at, piece), (next_at, _) in pairwise(chain(song, [(math.inf, b"")])):
        if start is None:  # only now, as a song of many tracks takes a while to open
            start = line.clock()
        due, size = due + piece, size + len(piece)
        rests = bool(gap) and piece[-1] == END_OF_SYSEX
        ends_batch = ends_message(piece) and (next_at > at or size > _MOST_WAITING or rests)
        if ends_batch or len(due) > _MOST_WAITING:
            line.wait_until(start + at)
            line.put(due)
            due = b""
        if ends_batch:
            line.drain(0 if rests else _MOST_WAITING)
            if rests:
                start = max(start, line.clock() + gap - next_at)
            size = 0
            show(round(at * 1000), round(length * 1000))
        elif line.waiting > _MOST_AHEAD:
            line.drain(_MOST_AHEAD)
    line.drain()


class Reception:
    """`messages` are the whole ones so far."""

    def __init__(self) -> None:
        self.messages: list[bytes] = []
        self.size = 0
        self.stray_bytes = 0  # a message may have lost its F0
        self._partial = bytearray()
        self._parser = Parser()

    def listen(self, line: CallLine, wait: float, quiet: float, count: int) -> Iterator[int]:
        """Yields the size as it grows, until a silence or the `count`th message."""
        while len(self.messages) < count and (data := line.read(quiet if self.size else wait)):
            for piece in filter(is_sysex, self._parser.feed(data)):
                if len(self.messages) < count:
                    self._take(piece)
            yield self.size
        self.stray_bytes = line.stray_bytes + self._parser.stray_bytes

    def finish(self) -> bytes:
        if self._partial:
            cut = f"Message {len(self.messages) + 1} was cut short after {len(self._partial)} bytes"
            raise DeviceError(f"{cut}, so nothing was saved. Check the cables, and dump it again.")
        if not self.messages:
            raise DeviceError("No SysEx came. Check the cables, and start the dump on the device.")
        return b"".join(self.messages)

    def _take(self, piece: bytes) -> None:
        if piece == CUT:
            self.finish()
        self._partial += piece
        self.size += len(piece)
        if self.size > LARGEST:
            raise DeviceError(f"The dump is larger than the limit of {LARGEST >> 20} MB.")
        if piece[-1] == END_OF_SYSEX:
            self.messages.append(bytes(self._partial))
            self._partial.clear()
