"""Evens out a clock, for at most `limit` of delay. Each tick leaves once, and never early.

A straight line is fitted through the ticks as they come, and each leaves half the limit after its
place on that line. The longer the tempo stays, the more ticks the line rests on, and the less one
of them can move it. When they keep falling on one side of it, the tempo has changed, and the line
forgets the older ones.

Start, Stop and their kin keep their place among the ticks.
"""

from collections.abc import Callable
from typing import Final

from router.engine.clock.recent_ticks import TICKS_KEPT
from router.engine.units import LONG_AGO, MILLISECOND, NEVER, SECOND
from router.midi.kinds import CLOCK

Leave = Callable[[int, int], None]
"""Takes the time at which a message was due, and the present time."""

_MOST_HELD: Final = 256  # past that, the oldest leaves early
_LONGEST_MEMORY: Final = 384  # ticks
_AFTER_A_DRIFT: Final = 12
_STRAYS_IN_A_JUMP: Final = 3  # fewer are a stall on their way
_PAUSE: Final = SECOND // 4  # two ticks at the slowest tempo


class Line:
    """A least-squares fit of the ticks' times, kept up one tick at a time."""

    def __init__(self) -> None:
        self.place = 0.0  # of the latest tick
        self._period = 0.0
        self._memory = 0
        self._lean = 0.0  # the recent mean of the errors
        self._noise = 0.0  # and of their size
        self._strays = 0  # in a row, out of reach; negative if they are early
        self._came = LONG_AGO
        self._first_stray = LONG_AGO

    def forget(self) -> None:
        self._memory = 0

    def is_off(self, came: int, reach: float) -> bool:
        return abs(came - self.place - self._period) > reach

    def take(self, came: int, reach: float) -> None:
        """`reach` is how far from its place a tick can come, and still leave on time."""
        before, self._came = self._came, came
        if self._memory < 2 or came - before > _PAUSE:
            self._begin(came, before)
            return
        error = came - self.place - self._period
        if self._has_jumped(error, came, reach):
            self.place, self._memory, self._lean = float(came), _STRAYS_IN_A_JUMP, 0.0
            self._period = (came - self._first_stray) / (_STRAYS_IN_A_JUMP - 1)
            return
        if self._memory >= _AFTER_A_DRIFT:
            error = min(max(error, -reach), reach)
        self._lean += (error - self._lean) / 8
        self._noise += (abs(error - self._lean) - self._noise) / 32
        if abs(self._lean) > self._noise + reach / 16 and self._memory > _AFTER_A_DRIFT:
            self._memory = max(self._memory * 2 // 3, _AFTER_A_DRIFT)
        count = self._memory = min(self._memory + 1, _LONGEST_MEMORY)
        self.place += self._period + error * (4 * count - 2) / (count * (count + 1))
        self._period += error * 6 / (count * (count + 1))

    def _begin(self, came: int, before: int) -> None:
        self._memory = 2 if self._memory == 1 and came - before <= _PAUSE else 1
        self.place, self._period = float(came), float(came - before)
        self._lean, self._strays = 0.0, 0

    def _has_jumped(self, error: float, came: int, reach: float) -> bool:
        side = 1 if error > reach else -1 if error < -reach else 0
        self._strays = self._strays + side if self._strays * side > 0 else side
        if abs(self._strays) == 1:
            self._first_stray = came
        if abs(self._strays) < _STRAYS_IN_A_JUMP:
            return False
        self._strays = 0
        return True


class Steadier:
    def __init__(self) -> None:
        self.limit = 0
        self.deadline = NEVER
        self.left: list[int] = []  # when the latest ticks left
        self._held: list[tuple[int, int, Leave]] = []
        self._line = Line()
        self._master = ""
        self._may_jump = False  # a sequencer may begin its ticks anew at Start
        self._came = self._due = LONG_AGO  # of the latest message

    @property
    def is_on(self) -> bool:
        return self.limit > 0 or self.deadline != NEVER

    def hold(self, name: str, status: int, now: int, leave: Leave) -> None:
        """Take in a timing message from this input."""
        due = now
        if status == CLOCK:
            reach = self.limit / 2
            if (self._may_jump or name != self._master) and self._line.is_off(now, reach):
                self._line.forget()
            self._line.take(now, reach)
            self._master = name
            due = min(max(round(self._line.place + reach), now), now + self.limit)
        self._may_jump = status != CLOCK
        # The gap between a Start and its tick is kept.
        due = max(due, self._due + min(now - self._came, MILLISECOND))
        self._came, self._due = now, due
        self._held.append((due, status, leave))
        self.deadline = now if len(self._held) > _MOST_HELD else self._held[0][0]

    def advance(self, now: int, *, everything: bool = False) -> None:
        while self._held and (
            everything or now >= self._held[0][0] or len(self._held) > _MOST_HELD
        ):
            due, status, leave = self._held.pop(0)
            if status == CLOCK:
                self.left = [*self.left[1 - TICKS_KEPT :], now]
            leave(min(due, now), now)
        self.deadline = self._held[0][0] if self._held else NEVER
