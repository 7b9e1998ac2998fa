"""The box's own clock. It always ticks, and Start and Stop only ride on it.

Each tick's time is worked out from the first at its tempo, so that no error adds up. A new tempo
begins at the next tick. Start waits until it can be well ahead of the tick that it counts from.
After a stall of the machine the missed ticks are sent, up to a beat, so that a drum machine keeps
its place in the bar.
"""

from typing import Final

from router.engine.units import LONG_AGO, MILLISECOND, NEVER, SECOND
from router.midi.kinds import BYTES, CLOCK, STOP

TICKS_A_BEAT: Final = 24

_HEAD_START: Final = 2 * MILLISECOND  # one is promised, and a DIN cable may take the other
_MOST_WAITING: Final = 8
_LATE: Final = 3 * MILLISECOND


class Generator:
    def __init__(self, tempo: float) -> None:
        self.tempo = tempo
        self.is_playing = False
        self.deadline = LONG_AGO  # of the next tick
        self.ticked = LONG_AGO
        self.upset_at = LONG_AGO  # when its ticks were last uneven
        self.lost = 0  # ticks, and commands past the bound; the engine counts and clears it
        self._origin = NEVER  # the time of the first tick at this tempo, once it has begun
        self._count = 0  # ticks since then
        self._transport: list[int] = []

    @property
    def period(self) -> float:
        return 60 * SECOND / TICKS_A_BEAT / self.tempo

    def set_tempo(self, tempo: float, now: int) -> None:
        if tempo != self.tempo:
            self.tempo, self.upset_at = tempo, now
            if self._origin != NEVER:
                self._origin, self._count = self.deadline, 0

    def command(self, status: int) -> None:
        """Start, Continue or Stop. `advance` must follow."""
        self.is_playing = status != STOP
        self._transport.append(status)
        if len(self._transport) > _MOST_WAITING:
            del self._transport[0]
            self.lost += 1

    def advance(self, now: int) -> list[bytes]:
        """Return what is due."""
        due: list[bytes] = []
        if self._origin == NEVER:
            self._origin = self.deadline = now
        if now >= self.deadline:
            if now - self.deadline > _LATE:
                self.upset_at = now
            missed = max(int((now - self._origin) / self.period) - self._count, 0) + 1
            self._count += missed
            self.deadline, self.ticked = self._origin + round(self._count * self.period), now
            self.lost += max(missed - TICKS_A_BEAT, 0)
            due = [BYTES[CLOCK]] * min(missed, TICKS_A_BEAT)
        while self._transport and (
            self._transport[0] == STOP or self.deadline - now >= _HEAD_START
        ):
            due.append(BYTES[self._transport.pop(0)])
        return due
