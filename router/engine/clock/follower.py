"""With `follow`, the box's own ticks fill in at an output for a master that has fallen silent.

AutoClock leaves a silent master its place until the time-out, since its ticks may only be late. If
they come after all, one is dropped for each that was filled in, so that a drum machine keeps its
place in the song. If they come at their usual pace, only every second is dropped, to leave no gap.
Start, Continue, Stop and Song Position end that count.
"""

from typing import Final

from router.engine.clock.autoclock import AutoClock
from router.engine.clock.generator import TICKS_A_BEAT
from router.engine.rig import FASTEST, SLOWEST
from router.engine.units import LONG_AGO, SECOND
from router.midi.kinds import CLOCK, starts

_MEASURE_EVERY: Final = 6  # ticks
_LONG_STALL: Final = 6  # ticks; so many at once would spoil the measure
# These three are in the master's ticks.
_LONGEST_GAP: Final = 3
_SILENCE: Final = 1.75  # the box's next tick is up to one more away
_TOO_SOON: Final = 1.5  # to pass, while any is to be dropped

_AT_ONE_BPM: Final = 60 * SECOND // TICKS_A_BEAT


class Follower:
    """Of one output."""

    def __init__(self, own: str, clock: AutoClock) -> None:
        self.own = own  # the input that has the box's clock
        self.master = ""
        self.may_fill = True
        self._clock = clock
        self._period = 0.0  # the master's, once it is known
        self._came = LONG_AGO  # the master's latest tick
        self._passed = LONG_AGO  # anyone's
        self._filled = 0  # and not yet made up for
        self._burst_ends = 0  # in the master's count of ticks
        self._has_spoken = False  # the master's latest timing was no tick
        self._is_starting = False  # the song begins at the next tick, which must be the master's

    @property
    def tempo(self) -> float:
        return round(max(_AT_ONE_BPM / self._period, float(SLOWEST)), 1)

    def has_master(self, now: int) -> bool:
        """One whose tempo is known."""
        return self._period > 0 and self._clock.is_led_by(self.master, now)

    def is_silent(self, now: int) -> bool:
        return now - self._came >= _SILENCE * self._period

    def hand_over(self, name: str, now: int) -> None:
        """Ahead of that input's tick. A place that the master has just left is the box's."""
        is_third = name != self.own and name != self.master
        is_recent = now - self._passed < _LONGEST_GAP * self._period
        if is_third and is_recent and not self.has_master(now):
            self._clock.admits(self.own, CLOCK, now)

    def passes(self, name: str, status: int, is_admitted: bool, now: int) -> bool:
        """Take in a timing message, with AutoClock's verdict."""
        if status != CLOCK:
            if is_admitted and name == self.master:
                self._filled, self._has_spoken, self._is_starting = 0, True, starts(status)
            return is_admitted
        if name == self.own:
            return is_admitted or self._fills_in(now)
        return is_admitted and self._take_tick(name, now)

    def _fills_in(self, now: int) -> bool:
        is_needed = self.has_master(now) and self.is_silent(now) and not self._is_starting
        if not (is_needed and self.may_fill):
            return False
        self._passed = now
        if not self._has_spoken:
            self._filled += 1
        return True

    def _take_tick(self, name: str, now: int) -> bool:
        count = self._clock.tick_count
        if name != self.master or count == 1:
            self.master, self._period, self._filled, self._burst_ends = name, 0.0, 0, 0
        if self._filled >= _LONG_STALL and now - self._came < self._period / 2:
            self._burst_ends = count + self._filled + _LONGEST_GAP
        self._came, self._has_spoken, self._is_starting = now, False, False
        since = count - self._burst_ends
        if count % _MEASURE_EVERY == 0 and (self._burst_ends == 0 or since >= TICKS_A_BEAT):
            self._measure(self._clock.ticks(now)[-since:])
        if self._filled > 0 and now - self._passed < _TOO_SOON * self._period:
            self._filled -= 1
            return False
        self._passed = now
        return True

    def _measure(self, times: list[int]) -> None:
        """Spans of several ticks even out the jitter. Those with a stall in them are left out."""
        ticks = len(times) // 4
        if ticks > 0:
            spans = sorted([times[at] - times[at - ticks] for at in range(ticks, len(times))])
            median = spans[len(spans) // 2]
            usual = [span for span in spans if abs(span - median) * 2 * ticks <= median]
            self._period = max(sum(usual) / len(usual) / ticks, _AT_ONE_BPM / FASTEST)
