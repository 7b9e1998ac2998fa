"""Tells a value of the DAW's own from its echo of our faders' moves.

An echo is late and a little rounded, and may leave moves out, but it keeps their order. So once a
move has come back, none before it is awaited any more.
"""

from collections import deque
from itertools import pairwise

from router.engine.assignment import Setting
from router.engine.units import MILLISECOND

_ECHO_TIME = 500 * MILLISECOND
_MOST = 256  # of one fader's moves


class Echoes:
    def __init__(self) -> None:
        self._awaited: dict[Setting, deque[tuple[int, int]]] = {}  # times and values

    def expect(self, setting: Setting, value: int, now: int) -> None:
        self._awaited.setdefault(setting, deque(maxlen=_MOST)).append((now, value))

    def expect_none(self) -> None:
        self._awaited.clear()

    def take(self, setting: Setting, value: int, now: int) -> bool:
        """Return whether it is an echo."""
        moves = self._awaited.get(setting, deque())
        while moves and now - moves[0][0] >= _ECHO_TIME:
            moves.popleft()
        place = _place_of(value, [sent for _, sent in moves], slack=1 << setting.bits - 7)
        for _ in range(place or 0):
            moves.popleft()
        return place is not None


def _place_of(value: int, sent: list[int], slack: int) -> int | None:
    """The earliest move that it matches, or after which the fader passed it."""
    for place, (this, then) in enumerate(pairwise(sent + sent[-1:])):
        if abs(value - this) <= slack or min(this, then) + slack < value < max(this, then) - slack:
            return place
    return None
