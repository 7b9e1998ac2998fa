"""Suspicion: a loop makes an input say the same few things, faster than music does."""

from collections import Counter
from typing import Final

from router.engine.inbound.source import Source
from router.engine.outbound.backlog import is_continuous
from router.engine.units import MILLISECOND, SECOND
from router.midi.kinds import CONTINUE, NOTE_OFF, POLY_PRESSURE, REAL_TIME, START, STOP, SYSEX
from router.midi.notes import is_strike
from router.midi.parser import Assembler, is_sysex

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

    def is_suspect(self, words: list[bytes]) -> bool:
        """Judge it, once. `words` are the other inputs' last.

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
        is_seeded = any(is_among(m, words) for m, count in repeats.items() if count)
        weight = sum(n / 4 if is_continuous(m) and not is_seeded else n for m, n in repeats.items())
        is_repetitive = sum(repeats.values()) >= max(len(repeats), 32)
        return is_repetitive and weight >= _REPEATS_A_SECOND * seconds

    @property
    def period(self) -> int:
        """How long a message would take to come round."""
        return (self._ended - self.began) * len(self.messages) // max(self.messages.total(), 1)


def last_words(sources: list[Source], since: int) -> list[bytes]:
    words = [source.last_word for source in sources if source.last_word_at > since]
    return words + [s.last_real_time for s in sources if s.heard > since and s.last_real_time]


def is_among(message: bytes, words: list[bytes]) -> bool:
    """On whatever channel. Of a SysEx, an input remembers only the last piece."""
    if message[0] == SYSEX:
        return any(is_sysex(word) and message[:-1].endswith(word) for word in words)
    return any(_gist(word) == _gist(message) for word in words)


def _gist(message: bytes) -> bytes:
    if NOTE_OFF <= message[0] < POLY_PRESSURE and not is_strike(message):
        return bytes((NOTE_OFF, message[1]))  # a thru may turn one sort into the other
    return bytes((message[0] & 0xF0,)) + message[1:] if message[0] < SYSEX else message
