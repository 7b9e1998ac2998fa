"""AutoClock: an output carries one input's ticks, because two clocks merged are a wrong tempo.

The input that is already ticking is the master, and keeps the clock. The first to send Start or
Continue has the song, until Stop:

- If it ticks, or did lately, it becomes the master. The transport is then its own.
- If not, as with a pedal, it is the starter. It leaves the clock to the master, and shares the
  transport with it. If it ticks after all, it takes the clock then.
- While that is not known, the others' timing waits, for `_PATIENCE` at most. It is then judged as
  of the time that it came, so no tick is lost or doubled.

A master that goes away or falls silent is replaced by the next to speak. Blocked messages claim
nothing. `states.py` has the whole rule as a table, and this class carries it out.
"""

from typing import Final

from router.engine.clock.doubt import Doubt, Verdict, Waiting
from router.engine.clock.recent_ticks import RecentTicks
from router.engine.clock.states import (
    ABANDONED,
    END_SONG,
    IDLE,
    LOCATES,
    MASTER,
    OTHER,
    PEDALS,
    REFUSE,
    SAME,
    SONG_OWNER,
    STARTER,
    STARTS,
    STOPPED,
    STOPS,
    TAKE_BOTH,
    TAKE_CLOCK,
    TAKE_SONG,
    TICKS,
    WITHOUT_TICKS,
    WITHOUT_TIMING,
    transition,
)
from router.engine.clock.time_code_master import TimeCodeMaster
from router.engine.units import LONG_AGO, MILLISECOND, NEVER
from router.midi.kinds import CLOCK, KINDS, SONG_POSITION, STOP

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
        self._state = STOPPED
        self._master: str | None = None
        self._starter: str | None = None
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
        is_vacant = self._state_at(now) in (IDLE, ABANDONED)
        return None if is_vacant else self._master or self._starter

    def is_led_by(self, name: str, now: int) -> bool:
        return name == self._master and self._ticks.is_ticking(now)

    def follows(self, name: str, now: int) -> bool:
        """Whether that input's ticks pass, or would."""
        is_free = name == self._master or not self._ticks.is_ticking(now)
        return is_free and self._fixed in (None, name)

    def ticks(self, now: int) -> list[int]:
        """When the latest clocks of an unbroken run passed."""
        return self._ticks.times(now)

    @property
    def tick_count(self) -> int:
        """Of the master's present run."""
        return self._ticks.count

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
        return self._state != STOPPED and name not in (self._master, self._starter)

    def is_free_for_time_code(self, name: str, now: int) -> bool:
        return self._time_code.is_free_for(name, now)

    def admits_time_code(self, name: str, now: int) -> bool:
        return self._time_code.admits(name, now)

    def forget(self, name: str) -> None:
        self._others_ticked.pop(name, None)
        self._doubt.forget(name)
        sender = self._sender(name)
        if sender == SONG_OWNER.get(self._state):
            self._state = STOPPED
        if sender == MASTER:
            self._master = None
            self._ticks.end_run()
        elif sender == STARTER:
            self._starter, self._doubt.until = None, LONG_AGO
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
        if status != CLOCK:
            return self._follow_table(name, self._transport_event(name, status, now), now)
        if name != self._master:
            self._doubt.tickless.discard(name)
            if not self._follow_table(name, TICKS, now):
                self._others_ticked[name] = now
                return False
        if now > self._heard:
            self._heard = now
        self._ticks.add(now)
        return True

    def _follow_table(self, name: str, event: int, now: int) -> bool:
        """Return whether the message passes."""
        outcome, next_state = transition(self._state_at(now), self._sender(name), event)
        if outcome == REFUSE:
            return False
        if outcome == TAKE_CLOCK:
            self._take_clock(name)
        elif outcome == TAKE_BOTH:
            self._take_both(name)
        elif outcome == TAKE_SONG:
            self._take_song(name, now)
        elif outcome == END_SONG:
            self._ticks.may_end = True
        if next_state != SAME:
            self._state = next_state
        if self._sender(name) != OTHER:
            self._heard = max(self._heard, now)
        return True

    def _state_at(self, now: int) -> int:
        if self._ticks.is_ticking(now):
            return self._state
        if now - self._heard < self._timeout:
            return WITHOUT_TICKS[self._state]
        return WITHOUT_TIMING[self._state]

    def _sender(self, name: str) -> int:
        if name == self._master:
            return MASTER
        return STARTER if name == self._starter else OTHER

    def _transport_event(self, name: str, status: int, now: int) -> int:
        if status == STOP:
            return STOPS
        if status == SONG_POSITION:
            return LOCATES
        has_ticked = now - self._others_ticked.get(name, LONG_AGO) < self._timeout
        return STARTS if has_ticked or self.is_led_by(name, now) else PEDALS

    def _take_clock(self, name: str) -> None:
        if self._master is not None and self._ticks.count:
            self._others_ticked[self._master] = self._ticks.latest
        if name == self._starter:
            self._starter = None
        self._master = name
        self._ticks.change_master()

    def _take_both(self, name: str) -> None:
        self._starter, self._ticks.may_end = None, False
        if name != self._master:
            self._take_clock(name)

    def _take_song(self, name: str, now: int) -> None:
        self._starter, self._ticks.may_end = name, False
        if not self._ticks.is_ticking(now):
            self._master = None
        if self._fixed is None:
            self._doubt.begin(name, now + self._timeout)
