"""Tells the box's own clock, come back on an input, from a clock of that input's own.

A drum machine that follows us may pass our ticks and our Start on. By AutoClock's rules it would be
a starter that ticks, and would take the clock. But an echo's ticks keep their distance from ours,
while any other clock drifts. And its Start comes just after we have sent one.

A clock that the box follows does not drift either, so its proof is forgotten meanwhile.
"""

from typing import Final

from router.engine.clock.generator import TICKS_A_BEAT, Generator
from router.engine.outbound.output import Output
from router.engine.units import LONG_AGO, MILLISECOND, SECOND
from router.midi.kinds import CLOCK

_SLACK: Final = 3 * MILLISECOND
_PROOF: Final = TICKS_A_BEAT * 2  # ticks in step
_DISPROOF: Final = 6  # and out of step, in a row
_SETTLING: Final = 4  # ticks, until an echo is found in step
_UPSET_FOR: Final = 3 * SECOND // 2  # the longest `delay`, and a round trip
_ROUND_TRIP: Final = 100 * MILLISECOND


class Echo:
    """Of one input."""

    def __init__(self, generator: Generator, clocked: list[Output]) -> None:
        """`clocked` has the outputs that our own ticks are routed to."""
        self.is_proven = False
        self.clocked = clocked
        self._generator = generator
        self._came = LONG_AGO
        self._distance = 0  # from our last tick, when it fell in step
        self._in_step = self._out_of_step = 0

    def is_ours(self, status: int, now: int) -> bool:
        """Take in a timing message."""
        if status != CLOCK:
            return any(
                now - output.wire.transport_sent.get(status, LONG_AGO) < _ROUND_TRIP
                for output in self.clocked
            )
        gap, self._came = now - self._came, now
        distance = now - self._generator.ticked
        if self._is_in_step(gap, distance):
            self._in_step, self._out_of_step = self._in_step + 1, 0
        elif self.is_proven and now - self._generator.upset_at < _UPSET_FOR:
            self._distance = distance
        else:
            self._out_of_step += 1
        if self._out_of_step >= (_DISPROOF if self.is_proven else 2):
            self._distance, self._in_step, self._out_of_step = distance, 0, 0
        self.is_proven = self._in_step >= _PROOF
        return self.is_proven

    def has_drifted(self, ticks: int) -> bool:
        """Whether it was out of step within so many of its latest ticks."""
        return self._in_step < min(ticks - _SETTLING, _PROOF)

    def forget(self) -> None:
        self._in_step, self.is_proven = 0, False

    def _is_in_step(self, gap: int, distance: int) -> bool:
        period = self._generator.period
        drift = (distance - self._distance + period / 2) % period - period / 2
        divisors = [output.spec.clock_divide for output in self.clocked]
        return abs(drift) <= _SLACK and round(gap / period) in divisors
