"""AutoClock: an output carries one input's ticks, because two clocks merged are a wrong tempo.

The input that is already ticking is the master, and keeps the clock. The first to send Start or
Continue is the starter, until Stop:

- A starter that ticks, or did lately, becomes the master. The transport is then its own.
- One that does not, such as a pedal, leaves the clock to the master, and shares the transport with
  it. If it ticks after all, it takes the clock then.
- While that is not known, the others' timing waits, for `_PATIENCE` at most. It is then judged as
  of the time that it came, so no tick is lost or doubled.

With no transport running, Song Position passes from anyone. A master that goes away or falls silent
is replaced by the next to speak. Blocked messages claim nothing. MIDI Time Code has a master of its
own, kept in the same way.
"""

from typing import Final

from router.engine.clock.doubt import Doubt, Verdict, Waiting
from router.engine.clock.recent_ticks import TICKS_KEPT, RecentTicks
from router.engine.clock.time_code_master import TimeCodeMaster
from router.engine.units import LONG_AGO, MILLISECOND, NEVER
from router.midi.kinds import CLOCK, KINDS, SONG_POSITION, STOP

__all__ = ["TICKS_KEPT", "AutoClock", "Verdict", "is_timing"]

_IS_TIMING: Final = bytes([status in KINDS["clock"] for status in range(256)])
_PATIENCE: Final = 60 * MILLISECOND
_MOST_HELD: Final = 1024


def is_timing(status: int) -> bool:
    return _IS_TIMING[status] == 1


class AutoClock:
    def __init__(self, timeout: int, fixed: str | None) -> None:
        self.deadline = NEVER  # when `settle` must be called
        self._timeout = timeout
        self._fixed = fixed
        self._master: str | None = None
        self._starter: str | None = None  # the latest, if it has not ticked
        self._running = False
        self._heard = LONG_AGO  # the last timing of any sort from the master or the starter
        self._ticks = RecentTicks(timeout)
        self._others_ticked: dict[str, int] = {}
        self._doubt = Doubt()
        self._time_code = TimeCodeMaster(timeout)

    def configure(self, timeout: int, fixed: str | None) -> None:
        self._timeout = self._ticks.timeout = self._time_code.timeout = timeout
        self._fixed = fixed
        for name in (self._master, self._starter):
            if name and fixed not in (None, name):
                self.forget(name)

    def master(self, now: int) -> str | None:
        return (self._master or self._starter) if self._is_taken(now) else None

    def is_led_by(self, name: str, now: int) -> bool:
        return name == self._master and self._ticks.is_ticking(now)

    def follows(self, name: str, now: int) -> bool:
        """Whether that input's ticks pass, or would."""
        is_free = name == self._master or not self._ticks.is_ticking(now)
        return is_free and self._fixed in (None, name)

    def ticks(self, now: int) -> list[int]:
        """When the latest clocks of an unbroken run passed."""
        return self._ticks.times(now)

    def losses(self, now: int) -> int:
        """How often a clock has ended with no Stop."""
        return self._ticks.losses(now)

    @property
    def held_count(self) -> int:
        return len(self._doubt.held)

    def must_wait(self, name: str, now: int) -> bool:
        """If so, this input's timing goes to `hold`, and otherwise to `admits`."""
        return (now < self._doubt.until or self.deadline != NEVER) and name != self._starter

    def hold(self, name: str, status: int, now: int, verdict: Verdict) -> None:
        self._doubt.held.append((name, status, now, verdict))
        self.deadline = min(self.deadline, now + _PATIENCE)
        if len(self._doubt.held) >= _MOST_HELD:
            self.settle(now)

    def admits(self, name: str, status: int, now: int) -> bool:
        """Judge one Clock, Start, Continue, Stop or Song Position."""
        if self._starter is None or name != self._starter:
            return self._judge(name, status, now)
        if status == CLOCK:  # it takes the clock first, so that what waited is dropped
            passes = self._judge(name, status, now)
            self._judge_held(now)
            return passes
        if status == STOP or (self._doubt.held and status != SONG_POSITION):
            self._judge_held(now)
        return self._judge(name, status, now)

    def settle(self, now: int) -> None:
        """The starter has not ticked in time."""
        if self._starter is not None:
            self.expect_no_ticks(self._starter)
        self._judge_held(now)

    def expect_no_ticks(self, name: str) -> None:
        self._doubt.tickless.add(name)
        self._others_ticked.pop(name, None)

    def drop_held(self) -> None:
        for _, _, arrived, verdict in self._end_doubt():
            verdict(False, arrived)

    def has_passed_over(self, name: str) -> bool:
        """Whether another input took the transport while this one's timing waited."""
        return self._running and name not in (self._master, self._starter)

    def is_free_for_time_code(self, name: str, now: int) -> bool:
        return self._time_code.is_free_for(name, now)

    def admits_time_code(self, name: str, now: int) -> bool:
        return self._time_code.admits(name, now)

    def forget(self, name: str) -> None:
        self._others_ticked.pop(name, None)
        self._doubt.forget(name)
        if name == self._master:
            self._ticks.end_run()
            self._master = None
            self._running = self._running and self._starter is not None
        if name == self._starter:
            self._starter, self._running, self._doubt.until = None, False, LONG_AGO
        self._time_code.forget(name)

    def _end_doubt(self) -> list[Waiting]:
        self.deadline = NEVER
        return self._doubt.end()

    def _judge_held(self, now: int) -> None:
        for name, status, arrived, verdict in self._end_doubt():
            verdict(self._judge(name, status, arrived), now)

    def _judge(self, name: str, status: int, now: int) -> bool:
        if self._fixed is not None and self._fixed != name:
            return False
        if not self._ticks.is_ticking(now):
            self._ticks.end_run()
        if status == CLOCK:
            return self._judge_tick(name, now)
        return self._judge_transport(name, status, now)

    def _judge_tick(self, name: str, now: int) -> bool:
        if name != self._master:
            self._doubt.tickless.discard(name)
            is_running = self._running and self._is_taken(now)
            if name == self._starter and self._running:
                self._starter, is_running = None, True
            elif self._ticks.is_ticking(now) or (is_running and self._starter is None):
                self._others_ticked[name] = now
                return False
            self._crown(name)
            self._running = is_running
        self._heard = max(self._heard, now)
        self._ticks.add(now)
        return True

    def _judge_transport(self, name: str, status: int, now: int) -> bool:
        is_taken = self._is_taken(now)
        if name not in (self._master, self._starter):
            if is_taken and (self._running or status == STOP):
                return False
            if status in (SONG_POSITION, STOP):
                self._running = False
                return True
        if status == STOP:
            self._running, self._ticks.may_end = False, True
        elif status != SONG_POSITION:
            if not (is_taken and self._running and self._starter is not None):
                self._start(name, now)
            self._running, self._ticks.may_end = True, False
        self._heard = max(self._heard, now)
        return True

    def _start(self, name: str, now: int) -> None:
        ticked = self._others_ticked.get(name, LONG_AGO)
        if now - ticked < self._timeout or (name == self._master and self._ticks.is_ticking(now)):
            self._starter = None
            if name != self._master:
                self._crown(name)
            return
        self._starter = name
        if not self._ticks.is_ticking(now):
            self._master = None
        if self._fixed is None:
            self._doubt.begin(name, now + self._timeout)

    def _crown(self, name: str) -> None:
        if self._master is not None and self._ticks.count:
            self._others_ticked[self._master] = self._ticks.latest
        if name == self._starter:
            self._starter = None
        self._master = name
        self._ticks.change_master()

    def _is_taken(self, now: int) -> bool:
        return now - self._heard < self._timeout if self._running else self._ticks.is_ticking(now)
