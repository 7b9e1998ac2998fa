"""Decides at which frame each message of one output leaves.

What came from JACK keeps its frame, even if it has missed its cycle. Anything else leaves one
period after it came. The order never changes: a message that would leave after a later one leaves
with it instead.
"""

from collections import deque
from typing import NamedTuple, Protocol

from router.midi.parser import Assembler
from router.ports.jack.records import AT_MOMENT, FRAME_BITS

_LONGEST = 1 << 18  # more than any JACK server has room for


class Buffer(Protocol):
    """A JACK port's, in this cycle."""

    @property
    def max_event_size(self) -> int: ...

    def write_midi_event(self, time: int, event: bytes) -> None: ...


class Period(NamedTuple):
    cycle: int
    frames: int
    began: int  # on the monotonic clock
    frames_per_nanosecond: float


class Schedule:
    def __init__(self) -> None:
        self.waiting: deque[tuple[int, int, int, bytes]] = deque()
        self.size = 0  # of what waits, in bytes
        self.late = self.too_large = 0
        self._assembler = Assembler(_LONGEST)

    def add(self, kind: int, when: int, data: bytes, cycle: int) -> None:
        """`kind` and `when` are those of a record."""
        for message in self._assembler.feed(data):
            self.waiting.append((kind, when, cycle, message))
            self.size += len(message)
            self.late += kind == AT_MOMENT and when >> FRAME_BITS != cycle
        self.too_large += self._assembler.too_large
        self._assembler.too_large = 0

    def play(self, buffer: Buffer, period: Period) -> None:
        """The buffer is empty. What does not fit waits for the next."""
        longest = buffer.max_event_size
        for frame in self._frames(period):
            message = self.waiting[0][3]
            if len(message) > longest:
                self.too_large += 1
            elif len(message) > buffer.max_event_size:
                return
            else:
                buffer.write_midi_event(frame, message)
            self.waiting.popleft()
            self.size -= len(message)

    def _frames(self, period: Period) -> list[int]:
        """For as many of the first messages as leave in this cycle."""
        frames: list[int] = []
        latest = period.frames - 1
        for kind, when, added_in, _ in reversed(self.waiting):
            if kind == AT_MOMENT:
                frame = when & (1 << FRAME_BITS) - 1
            else:
                frame = period.frames + round((when - period.began) * period.frames_per_nanosecond)
                # It waits for one cycle at most, whatever JACK's clock does.
                if frame >= period.frames and added_in == period.cycle and not frames:
                    continue
            latest = max(min(frame, latest), 0)
            frames.append(latest)
        return frames[::-1]
