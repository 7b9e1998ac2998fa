"""The keys of one channel that a peer has not confirmed, written as chapter N of a journal.

Released keys are kept as the chapter's own bits. So a note takes no longer for a peer that
confirms nothing, however many keys have been played.
"""

from typing import Final

from router.midi.rtp.journal import SKIPPABLE, pair
from router.midi.units import LONG_AGO, MILLISECOND

_FRESH: Final = 60 * MILLISECOND  # a lost note that is older is better left out than played late


class _Strike:
    def __init__(self, velocity: int, sequence: int, at: int) -> None:
        self.velocity, self.sequence, self.at = velocity, sequence, at


class Keyboard:
    def __init__(self) -> None:
        self.fresh_until = LONG_AGO  # time changes the chapter until then
        self.s = SKIPPABLE  # of the chapter that was last written
        self._down: dict[int, _Strike] = {}  # oldest first
        self._up: dict[int, int] = {}  # the packet that released each
        self._bits = bytearray(16)  # of those
        self._released_in = -2  # the latest such packet

    @property
    def is_empty(self) -> bool:
        return not self._down and not self._up

    def add(self, key: int, velocity: int, sequence: int, now: int) -> None:
        if key in self._down:
            del self._down[key]
        if not velocity:
            self._up[key] = self._released_in = sequence
            self._bits[key >> 3] = self._bits[key >> 3] | 0x80 >> (key & 7)
            return
        if key in self._up:
            self._forget_release(key)
        self._down[key] = _Strike(velocity, sequence, now)
        self.fresh_until = now + _FRESH

    def forget(self, before: int) -> None:
        self._down = {key: each for key, each in self._down.items() if each.sequence >= before}
        for key in [key for key, sequence in self._up.items() if sequence < before]:
            self._forget_release(key)

    def write(self, sequence: int, now: int, *, only_releases: bool) -> bytes:
        logs: list[bytes] = []
        self.s = SKIPPABLE
        if not only_releases:
            for key, strike in self._down.items():
                s = 0 if strike.sequence == sequence - 1 else SKIPPABLE
                is_fresh = now - strike.at <= _FRESH
                logs.append(pair(s | key, strike.velocity | (0x80 if is_fresh else 0)))
                self.s &= s
        count = len(logs)
        if not self._up:
            span = 0xF1 if count == 127 else 0xF0  # 127 with F0 would stand for 128
            return pair(SKIPPABLE | min(count, 127), span) + b"".join(logs) if count else b""
        from_low = bytes(self._bits).lstrip(b"\0")
        logs.append(octets := from_low.rstrip(b"\0"))
        low = 16 - len(from_low)
        high = low + len(octets) - 1
        s = 0 if self._released_in == sequence - 1 else SKIPPABLE
        self.s &= s
        return pair(s | count, low << 4 | high) + b"".join(logs)

    def _forget_release(self, key: int) -> None:
        del self._up[key]
        self._bits[key >> 3] = self._bits[key >> 3] & ~(0x80 >> (key & 7))
