"""Holds all that is offered to an output, which then meets the merge as if it were played later.

Each thing is due a delay after it came, so the order is kept when the delay changes. Past the
bounds the oldest goes on early, and nothing is lost here. Only a panic or a stop drops anything.
"""

from collections import deque
from collections.abc import Callable
from typing import Final

from router.engine.units import NEVER
from router.midi.kinds import CLOCK, LENGTH, SYSEX

Offer = Callable[[int], None]
"""Takes the time."""

_MOST_HELD: Final = 16384
_MOST_BYTES: Final = 1 << 20
_AT_ONCE: Final = 256  # then the other ports get their turn


class Share:
    """What one connection has in the delay."""

    def __init__(self, *, raw: bool) -> None:
        self.size = 0  # in bytes
        self.raw = raw


class Delayed:
    def __init__(self, came: int, offer: Offer, data: bytes, owner: Share | None) -> None:
        self.came = came
        self.offer = offer
        self.data = data  # a message or a piece of SysEx, if that is what it offers
        self.owner = owner


class Delay:
    def __init__(self, look_at: Callable[[int], None]) -> None:
        self.is_on = False
        self.deadline = NEVER
        self.size = 0
        self.is_to_rise = False
        self._time = self._wished = 0
        self._held: deque[Delayed] = deque()
        self._look_at = look_at

    @property
    def messages(self) -> list[bytes]:
        return [delayed.data for delayed in self._held]

    def wish(self, time: int) -> None:
        """A shorter delay begins at once. A longer one leaves a gap, and so waits for `rise`."""
        self._wished, self._time = time, min(time, self._time)
        self.is_to_rise = time > self._time
        self._find_deadline()

    def rise(self) -> None:
        self._time, self.is_to_rise = self._wished, False
        self._find_deadline()

    def in_turn(
        self, offer: Offer, now: int, data: bytes = b"", owner: Share | None = None
    ) -> None:
        """At once, if there is no delay."""
        if self.is_on:
            self.hold(offer, now, data, owner)
        else:
            offer(now)

    def hold(self, offer: Offer, now: int, data: bytes = b"", owner: Share | None = None) -> None:
        self._held.append(Delayed(now, offer, data, owner))
        self._count(self._held[-1], 1)
        while len(self._held) > _MOST_HELD or self.size > _MOST_BYTES:
            self._let_one_go(now)
        self._find_deadline()
        self._look_at(self.deadline)

    def advance(self, now: int) -> None:
        for _ in range(_AT_ONCE):
            if not self._held or now < self._held[0].came + self._time:
                break
            self._let_one_go(now)
        self._find_deadline()

    def drop_gestures(self, is_gesture: Callable[[bytes], bool]) -> int:
        """For a panic. Return how many."""
        kept: deque[Delayed] = deque()
        for delayed in self._held:
            if _is_played(delayed) and is_gesture(delayed.data):
                self._count(delayed, -1)
            else:
                kept.append(delayed)
        dropped, self._held = len(self._held) - len(kept), kept
        self._find_deadline()
        return dropped

    def flush(self, is_gesture: Callable[[bytes], bool], now: int) -> int:
        """For a stop, or a port that was down. All goes on at once, but for gestures and ticks.

        Return how many of those.
        """
        dropped = self.drop_gestures(is_gesture)
        while self._held:
            if self._held[0].data[:1] == bytes((CLOCK,)):
                self._count(self._held.popleft(), -1)
                dropped += 1
            else:
                self._let_one_go(now)
        self._find_deadline()
        return dropped

    def _let_one_go(self, now: int) -> None:
        delayed = self._held.popleft()
        self._count(delayed, -1)
        delayed.offer(now)

    def _count(self, delayed: Delayed, sign: int) -> None:
        self.size += sign * len(delayed.data)
        if delayed.owner is not None:
            delayed.owner.size += sign * len(delayed.data)

    def _find_deadline(self) -> None:
        self.deadline = self._held[0].came + self._time if self._held else NEVER
        self.is_on = self._time > 0 or bool(self._held)


def _is_played(delayed: Delayed) -> bool:
    data, owner = delayed.data, delayed.owner
    is_on_a_channel = len(data) > 0 and data[0] < SYSEX and LENGTH[data[0]] > 0
    return is_on_a_channel and owner is not None and not owner.raw
