"""Suspicion: a loop makes an input say the same few things, faster than music does."""

from collections import Counter

from router.engine.outbound.backlog import is_continuous
from router.engine.units import MILLISECOND, SECOND
from router.midi.kinds import CONTINUE, END_OF_SYSEX, REAL_TIME, START, STOP
from router.midi.parser import Assembler

DURATION = 250 * MILLISECOND

_ENOUGH_BYTES = 1536
_REPEATS_A_SECOND = 200  # eight drums in sixteenths at 180 BPM stay below this
_REAL_TIME_A_SECOND = 800  # twice the clock of 999 BPM
_SATURATED = 2500  # bytes a second: most of a DIN cable


class Sample:
    """What an input sends in a quarter of a second, or less if it is very busy."""

    def __init__(self, now: int, running_status: int) -> None:
        self.began = now
        self._ended = now
        self._data = bytearray((running_status or END_OF_SYSEX,))
        self.longest_gap = 0
        self.messages: Counter[bytes] = Counter()
        self.floods_real_time = self.is_saturated = False

    def take(self, data: bytes, now: int) -> None:
        if len(self._data) < _ENOUGH_BYTES:
            self._data += data
            self.longest_gap = max(self.longest_gap, now - self._ended)
            self._ended = now

    def is_complete(self, now: int) -> bool:
        return len(self._data) >= _ENOUGH_BYTES or now - self.began >= DURATION

    def is_suspect(self, last_words: list[bytes]) -> bool:
        """Judge it, once. `last_words` are the latest reads of the other inputs.

        A noisy knob repeats itself too, so its messages count for less, unless another began them.
        """
        heard = Counter(Assembler(2 * _ENOUGH_BYTES).feed(bytes(self._data)))
        seconds = max(self._ended - self.began, MILLISECOND) / SECOND
        self.is_saturated = len(self._data) >= _SATURATED * seconds
        real_time = sum(count for message, count in heard.items() if message[0] >= REAL_TIME)
        transport = sum(heard[bytes((status,))] for status in (START, CONTINUE, STOP))
        self.floods_real_time = (
            real_time >= max(_REAL_TIME_A_SECOND * seconds, 32) or transport >= 32
        )
        self.messages.update(
            {m: count for m, count in heard.items() if m[0] < REAL_TIME or self.floods_real_time}
        )
        repeats = {message: count - 1 for message, count in self.messages.items()}
        is_seeded = any(
            word.endswith(m[1:] or m) for m, n in repeats.items() if n for word in last_words
        )
        weight = sum(n / 4 if is_continuous(m) and not is_seeded else n for m, n in repeats.items())
        is_repetitive = sum(repeats.values()) >= max(len(repeats), 32)
        return is_repetitive and weight >= _REPEATS_A_SECOND * seconds

    @property
    def period(self) -> int:
        """How long a message would take to come round."""
        return (self._ended - self.began) * len(self.messages) // max(self.messages.total(), 1)
