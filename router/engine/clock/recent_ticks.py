"""The master's latest ticks, for as long as they come in an unbroken run.

A gap of `timeout` ends the run. That is a loss, unless the song was stopped first: many devices
tick only while they play.
"""

from typing import Final

from router.engine.units import LONG_AGO

TICKS_KEPT: Final = 49  # two beats of intervals, for the tempo and the jitter


class RecentTicks:
    def __init__(self, timeout: int) -> None:
        self.timeout = timeout
        self.count = 0  # of the whole run
        self.latest = LONG_AGO
        self.may_end = False  # with no loss
        self._ring = [0] * TICKS_KEPT
        self._losses = 0

    def add(self, now: int) -> None:
        self._ring[self.count % TICKS_KEPT] = self.latest = now
        self.count += 1

    def is_ticking(self, now: int) -> bool:
        return self.count > 0 and now - self.latest < self.timeout

    def times(self, now: int) -> list[int]:
        count = self.count if self.is_ticking(now) else 0
        return [self._ring[n % TICKS_KEPT] for n in range(max(count - TICKS_KEPT, 0), count)]

    def losses(self, now: int) -> int:
        """No timer ends a run, so one that has fallen silent may not be counted yet."""
        return self._losses + (self._is_awaited and not self.is_ticking(now))

    def end_run(self) -> None:
        self._losses += self._is_awaited
        self.count = 0

    def change_master(self) -> None:
        """A clock that is taken over is not lost."""
        self.count, self.may_end = 0, False

    @property
    def _is_awaited(self) -> bool:
        return self.count > 0 and not self.may_end
