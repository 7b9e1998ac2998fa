"""AutoClock: an output carries one input's timing, because two clocks merged are a wrong tempo.

The first input to send Start or Continue is master until it sends Stop. With no transport running,
the input that is already ticking keeps the clock, and Song Position passes from anyone. A master
that goes away or falls silent is replaced by the next to speak. Blocked messages claim nothing.
MIDI Time Code has a master of its own, kept in the same way.
"""

from typing import Final

from router.engine.units import LONG_AGO
from router.midi.kinds import CLOCK, SONG_POSITION, STOP

_TICKS_KEPT: Final = 49  # two beats of intervals, for the tempo and the jitter


class AutoClock:
    def __init__(self, timeout: int, fixed: str | None) -> None:
        self._timeout = timeout
        self._fixed = fixed
        self._master: str | None = None
        self._running = False
        self._may_end = False  # after a Stop, a clock that falls silent is not lost
        self._losses = 0
        self._heard = LONG_AGO  # the master's last timing of any sort
        self._ticks = [0] * _TICKS_KEPT  # a ring of the latest
        self._tick_count = 0  # of the unbroken run
        self._ticked = LONG_AGO
        self._time_code_master: str | None = None
        self._time_code_heard = LONG_AGO

    def configure(self, timeout: int, fixed: str | None) -> None:
        self._timeout, self._fixed = timeout, fixed
        if self._master and fixed not in (None, self._master):
            self.forget(self._master)

    def master(self, now: int) -> str | None:
        alive = now - self._heard < self._timeout if self._running else self._is_ticking(now)
        return self._master if alive else None

    def ticks(self, now: int) -> list[int]:
        """When the latest clocks of an unbroken run passed."""
        count = self._tick_count if self._is_ticking(now) else 0
        return [self._ticks[n % _TICKS_KEPT] for n in range(max(count - _TICKS_KEPT, 0), count)]

    def losses(self, now: int) -> int:
        """How often a clock has ended with no Stop."""
        return self._losses + (self._is_awaited and not self._is_ticking(now))

    def admits(self, player: str, status: int, now: int) -> bool:
        """Judge one Clock, Start, Continue, Stop or Song Position."""
        if self._fixed is not None and self._fixed != player:
            return False
        if not self._is_ticking(now):
            self._losses += self._is_awaited
            self._tick_count = 0
        if player != self._master:
            contested = self.master(now) is not None
            if contested and (self._running or status in (CLOCK, STOP)):
                return False
            if status in (SONG_POSITION, STOP):
                self._running = False
                return True
            self._crown(player)
        self._heard = now
        if status == CLOCK:
            self._ticks[self._tick_count % _TICKS_KEPT] = self._ticked = now
            self._tick_count += 1
        elif status != SONG_POSITION:
            self._running, self._may_end = status != STOP, status == STOP
        return True

    def has_passed_over(self, player: str) -> bool:
        """Whether another input took the transport while this one's timing waited."""
        return self._running and self._master != player

    def admits_time_code(self, player: str, now: int) -> bool:
        contested = now - self._time_code_heard < self._timeout
        if contested and player != self._time_code_master:
            return False
        self._time_code_master = player
        self._time_code_heard = now
        return True

    def forget(self, player: str) -> None:
        if player == self._master:
            self._losses += self._is_awaited
            self._crown(None)
        if player == self._time_code_master:
            self._time_code_heard = LONG_AGO

    def _crown(self, player: str | None) -> None:
        self._master = player
        self._running = self._may_end = False
        self._tick_count = 0

    @property
    def _is_awaited(self) -> bool:
        return self._tick_count > 0 and not self._may_end

    def _is_ticking(self, now: int) -> bool:
        return self._tick_count > 0 and now - self._ticked < self._timeout
