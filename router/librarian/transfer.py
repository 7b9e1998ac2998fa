"""Sends dumps and songs down a line, and takes a dump from one."""

from collections.abc import Callable, Iterable, Iterator

from router.devices.dialogue import DeviceError
from router.librarian.dumps import ends_message
from router.librarian.files import LARGEST
from router.librarian.line import SessionLine
from router.librarian.songs import Song
from router.midi.kinds import END_OF_SYSEX, SYSEX
from router.midi.parser import CUT, Parser, is_sysex

Progress = Callable[[int, int], None]

_MOST_WAITING = 4096  # bytes of a song, so that a slow output holds it up and loses none


def send(
    line: SessionLine, pieces: Iterable[bytes], total: int, rate: float, gap: float, show: Progress
) -> None:
    """No wait comes between the pieces of a SysEx, so that no delay of ours can stall it."""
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
        if piece[-1] == END_OF_SYSEX:
            free_at = max(free_at, line.clock()) + gap


def play(line: SessionLine, song: Song, gap: float, show: Progress) -> None:
    """A `gap` after a SysEx puts off the rest of the song."""
    start, due = line.clock(), b""
    for played, (at, message) in enumerate(song, 1):
        due += message
        rests = bool(gap) and message[0] == SYSEX
        if played == len(song) or song[played][0] > at or len(due) > _MOST_WAITING or rests:
            line.wait_until(start + at)
            line.put(due)
            line.drain(0 if rests else _MOST_WAITING)
            if rests and played < len(song):
                start = max(start, line.clock() + gap - song[played][0])
            due = b""
            show(round(at * 1000), round(song[-1][0] * 1000))
    line.drain()


class Reception:
    """`messages` are the whole ones so far."""

    def __init__(self) -> None:
        self.messages: list[bytes] = []
        self.size = 0
        self.stray_bytes = 0  # a message may have lost its F0
        self._partial = bytearray()
        self._parser = Parser()

    def listen(self, line: SessionLine, wait: float, quiet: float, count: int) -> Iterator[int]:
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
