"""The way of one output's Clock, Start, Continue, Stop and Song Position.

AutoClock judges each, and a `Follower` may fill in for a silent master. What passes is steadied,
then divided, and then sent, unless it must wait for its set-up.
"""

from collections.abc import Callable, Iterator
from functools import partial

from router.engine.clock.autoclock import AutoClock
from router.engine.clock.divider import Divider
from router.engine.clock.follower import Follower
from router.engine.clock.steadier import Steadier
from router.engine.counters import Drop
from router.engine.outbound.lane import Lane
from router.engine.outbound.sounds import SoundChange
from router.engine.outbound.turns import Turns
from router.engine.recalls import FIRST_CUE
from router.engine.record.track import Track
from router.engine.rig import OutputSpec
from router.engine.units import SECOND
from router.midi.kinds import BYTES, CLOCK, REAL_TIME, STOP, starts, starts_or_stops

Queue = Callable[[Lane, bytes, int], None]
"""Takes a lane, a message that must wait its turn there like any other, and the time."""


class Timing:
    def __init__(
        self,
        turns: Turns,
        clock: AutoClock,
        track: Track,
        order: Iterator[int],
        queue: Queue,
        look_at: Callable[[int], None],
    ) -> None:
        self._turns, self._clock, self._track, self._order = turns, clock, track, order
        self._queue, self._look_at = queue, look_at
        self._steadier, self._divider = Steadier(), Divider()
        self._reshapes = False
        self.follower: Follower | None = None  # while the box's clock comes here, with `follow`

    @property
    def deadline(self) -> int:
        judged_by = min(self._clock.deadline, self._steadier.deadline)
        return min(judged_by, min(self._turns.held_timing.deadline, self._turns.transport.deadline))

    def configure(self, spec: OutputSpec) -> None:
        self._steadier.limit, self._divider.by = round(spec.steady * SECOND), spec.clock_divide
        self._reshapes = self._steadier.is_on or spec.clock_divide > 1

    def offer(self, lane: Lane, message: bytes, now: int, overtakes: bool) -> None:
        order = 0 if message[0] == CLOCK else next(self._order)
        if lane.is_own:
            self._take_verdict(lane, message, order, now, overtakes, True, now)
        elif self._clock.must_wait(lane.name, now):
            verdict = partial(self._take_verdict, lane, message, order, now, overtakes)
            self._clock.hold(lane.name, message[0], now, verdict)
            self._track.hold(message, lane.by, "starter")
            self._look_at(self._clock.deadline)
        else:
            if self.follower is not None and message[0] == CLOCK:
                self.follower.hand_over(lane.name, now)
            passes = self._clock.admits(lane.name, message[0], now)
            self._take_verdict(lane, message, order, now, overtakes, passes, now)

    def end_clock(self, lane: Lane, is_playing: bool, now: int) -> None:
        """That input's ticks end. A drum machine that runs on them would hold its last notes."""
        state = self._turns.state
        may_run = is_playing or state.is_running or state.may_be_running
        if may_run and self._clock.follows(lane.name, now):
            self._clock.admits(lane.name, STOP, now)
            self._take_verdict(lane, BYTES[STOP], next(self._order), now, True, True, now)

    def stop_if_left_running(self, lane: Lane, now: int) -> None:
        if self._turns.state.may_be_running:
            self.end_clock(lane, True, now)

    def note_sounds(self, change: SoundChange) -> None:
        """A sound may start or stop the transport. But only a cue is sure to be sent."""
        for place, recall in change.recalls.items():
            for message in [m for m in recall.messages if starts_or_stops(m[0])]:
                if starts(message[0]) or place >= FIRST_CUE:
                    self._turns.transport.note(message[0], change.order)
                    self._divider.divide(message)

    def wake(self, now: int, *, everything: bool = False) -> None:
        if self._reshapes:
            self._steadier.advance(now, everything=everything)
        if now >= self._turns.transport.deadline:
            self._turns.transport.pay(now)

    def ticks(self, now: int) -> list[int]:
        """When the latest ticks of an unbroken run passed: steadied, but not divided."""
        came = self._clock.ticks(now)
        is_steadied = len(came) > 1 and self._steadier.limit
        return self._steadier.left[1 - len(came) :] if is_steadied else came

    def _take_verdict(
        self,
        lane: Lane,
        message: bytes,
        order: int,
        arrived: int,
        overtakes: bool,
        passes: bool,
        now: int,
    ) -> None:
        if self.follower is not None and not lane.is_own:
            passes = self.follower.passes(lane.name, message[0], passes, arrived)
        if not passes:
            self._track.drop_of(lane.by, Drop.CLOCK)
            return
        if starts_or_stops(message[0]):
            self._turns.transport.note(message[0], order)
        if not self._reshapes:
            self._send(lane, message, order, overtakes, arrived, now)
        elif self._steadier.is_on:
            divide = partial(self._divide, lane, message, order, overtakes)
            self._steadier.hold(lane.name, message[0], now, divide)
            self._look_at(self._steadier.deadline)
        else:
            self._divide(lane, message, order, overtakes, arrived, now)

    def _divide(
        self, lane: Lane, message: bytes, order: int, overtakes: bool, arrived: int, now: int
    ) -> None:
        divided = self._divider.divide(message)
        if divided is None:
            self._track.drop(Drop.DIVIDED)
        else:
            self._send(lane, divided, order, overtakes, arrived, now)

    def _send(
        self, lane: Lane, message: bytes, order: int, overtakes: bool, arrived: int, now: int
    ) -> None:
        if message[0] < REAL_TIME or not self._turns.lets_overtake(overtakes):
            self._queue(lane, message, now)
        else:
            is_held = self._turns.held_timing.offer(lane, message, order, arrived, now)
            if is_held:
                self._track.hold(message, lane.by, self._turns.why_waiting(lane, now))
            if is_held and now < lane.ticks_from:
                self._look_at(lane.ticks_from)
            if message[0] == STOP:
                self._look_at(self._turns.transport.deadline)
