"""Suspicion: a loop makes an input say the same few things, faster than music does."""

from collections import Counter
from typing import Final

from router.engine.inbound.source import Source
from router.engine.outbound.backlog import is_continuous
from router.engine.units import MILLISECOND, SECOND
from router.midi.kinds import CONTINUE, REAL_TIME, START, STOP, SYSEX
from router.midi.parser import Assembler

DURATION: Final = 250 * MILLISECOND

_ENOUGH_BYTES: Final = 1536
_REPEATS_A_SECOND: Final = 200  # eight drums in sixteenths at 180 BPM stay below this
_REAL_TIME_A_SECOND: Final = 800  # twice the clock of 999 BPM
_SATURATED: Final = 2500  # bytes a second: most of a DIN cable


class Sample:
    """What an input sends in a quarter of a second, or less if it is very busy."""

    def __init__(self, now: int) -> None:
        self.began = now
        self._ended = now
        self._pieces: list[bytes] = []
        self._size = 0
        self.longest_gap = 0
        self.messages: Counter[bytes] = Counter()
        self.floods_real_time = self.is_saturated = False

    def take(self, message: bytes, now: int) -> bool:
        if self._size < _ENOUGH_BYTES:
            self._pieces.append(message)
            self._size += len(message)
            self.longest_gap = max(self.longest_gap, now - self._ended)
            self._ended = now
        return True

    def is_complete(self, now: int) -> bool:
        return self._size >= _ENOUGH_BYTES or now - self.began >= DURATION

    def is_suspect(self, others: list[Source]) -> bool:
        """Judge it, once. `others` are the other inputs that were heard lately.

        A noisy knob repeats itself too, so its messages count for less, unless another began them.
        """
        heard = Counter(Assembler(2 * _ENOUGH_BYTES).feed(b"".join(self._pieces)))
        seconds = max(self._ended - self.began, MILLISECOND) / SECOND
        self.is_saturated = self._size >= _SATURATED * seconds
        real_time = sum(count for message, count in heard.items() if message[0] >= REAL_TIME)
        transport = sum(heard[bytes((status,))] for status in (START, CONTINUE, STOP))
        self.floods_real_time = (
            real_time >= max(_REAL_TIME_A_SECOND * seconds, 32) or transport >= 32
        )
        self.messages.update(
            {m: count for m, count in heard.items() if m[0] < REAL_TIME or self.floods_real_time}
        )
        repeats = {message: count - 1 for message, count in self.messages.items()}
        is_seeded = any(was_last_word(m, others) for m, count in repeats.items() if count)
        weight = sum(n / 4 if is_continuous(m) and not is_seeded else n for m, n in repeats.items())
        is_repetitive = sum(repeats.values()) >= max(len(repeats), 32)
        return is_repetitive and weight >= _REPEATS_A_SECOND * seconds

    @property
    def period(self) -> int:
        """How long a message would take to come round."""
        return (self._ended - self.began) * len(self.messages) // max(self.messages.total(), 1)


def was_last_word(message: bytes, sources: list[Source]) -> bool:
    """Whether one of these ended with it, on whatever channel. Its clock may have gone on."""
    if message[0] == SYSEX:  # of which an input remembers only the last piece
        return any(s.last_message and message[:-1].endswith(s.last_message) for s in sources)
    part = message[1:] or message
    return any(s.last_message.endswith(part) or s.last_real_time == message for s in sources)
