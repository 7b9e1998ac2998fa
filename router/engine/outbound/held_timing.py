"""Set-up comes before what it sets up, though real-time bytes overtake all else.

Start and Continue wait for each Song Select, Song Position and program change that their input sent
before. Its ticks and its Stop wait only behind a Song Position, or behind a Start that waits.

The box's own Start also waits for what its controls have sent, and for the recalls that can go at
once. So does that of an input which works the box, since it may just have picked the song.
Where its set-up leaves the synth deaf, a Start waits out that pause.
"""

from collections import deque
from typing import Final

from router.engine.clock.autoclock import AutoClock
from router.engine.counters import Drop
from router.engine.outbound.deafness import Deafness
from router.engine.outbound.lane import Lane, is_set_up
from router.engine.outbound.sounds import Sounds
from router.engine.outbound.transport import Transport
from router.engine.record.track import Track
from router.engine.units import MILLISECOND, NEVER
from router.midi.kinds import CLOCK, starts

_MOST_TICKS: Final = 4096  # 85 seconds at 120 BPM; Start, Continue and Stop get twice the room


class Held:
    def __init__(self, message: bytes, order: int, arrived: int) -> None:
        self.message, self.order, self.arrived = message, order, arrived
        self.after: list[tuple[Lane, int]] = []  # the order up to which each lane goes first


class HeldTiming:
    def __init__(
        self,
        transport: Transport,
        clock: AutoClock,
        sounds: Sounds,
        deafness: Deafness,
        waiting: dict[Lane, None],
        owed: list[tuple[bytes, int | None, Lane | None]],
        track: Track,
    ) -> None:
        self.lanes: dict[Lane, deque[Held]] = {}
        self.deadline = NEVER
        self._transport, self._clock, self._sounds = transport, clock, sounds
        self._deafness = deafness
        self._waiting, self._owed, self._track = waiting, owed, track

    def offer(self, lane: Lane, message: bytes, order: int, arrived: int, now: int) -> bool:
        """A tick, a Start, a Continue or a Stop. Return whether it is held."""
        if lane.may_hold_timing or starts(message[0]):
            held = Held(message, order, arrived)
            held.after = (
                self._awaited(lane) if starts(message[0]) else [(lane, lane.last_position())]
            )
            if lane in self.lanes or not self._is_ready(lane, held, now):
                self._hold(lane, held)
                return True
            lane.may_hold_timing = False
        self._transport.send(message, order, arrived, now)
        return False

    def advance(self, now: int) -> None:
        """Send all that need wait no longer."""
        self.deadline = NEVER
        for lane, queue in list(self.lanes.items()):
            while queue and self._is_ready(lane, queue[0], now):
                self._send(lane, queue.popleft(), now)
            lane.timing_count = len(queue)
            if not queue:
                del self.lanes[lane]
            elif now < lane.ticks_from:
                self.deadline = min(self.deadline, lane.ticks_from)

    def discard(self, lane: Lane, reason: Drop) -> None:
        if self.lanes.pop(lane, None) is not None:
            self._track.drop(reason, lane.timing_count)
        lane.timing_count = 0
        if not self.lanes:
            self.deadline = NEVER

    def _awaited(self, lane: Lane) -> list[tuple[Lane, int]]:
        """By a Start of this lane."""
        after = [(lane, lane.last_set_up())]
        if self._deafness.pauses_after_sysex:
            after.append((lane, lane.last_whole_sysex))
        if lane.works_the_box:
            after += [(other, other.last_set_up()) for other in self._waiting if other.is_own]
            after.append((self._sounds.lane, NEVER))
        return after

    def _is_ready(self, lane: Lane, held: Held, now: int) -> bool:
        if not all(other.has_sent(order) for other, order in held.after):
            return False
        if not starts(held.message[0]):
            return held.message[0] != CLOCK or now >= lane.ticks_from
        if any(is_set_up(message) for message, _, _ in self._owed):
            return False
        if self._deafness.is_on and self._deafness.holds_start(lane, now, held.arrived):
            return False
        return not (lane.works_the_box and self._sounds.has_unsent_before(held.order))

    def _hold(self, lane: Lane, held: Held) -> None:
        if lane.timing_count >= _MOST_TICKS * (1 if held.message[0] == CLOCK else 2):
            self._track.drop(Drop.OVERFLOW)
            return
        self.lanes.setdefault(lane, deque()).append(held)
        lane.timing_count += 1
        lane.may_hold_timing = True

    def _send(self, lane: Lane, held: Held, now: int) -> None:
        if not lane.is_own and self._clock.has_passed_over(lane.name):
            self._track.drop(Drop.CLOCK)
            return
        self._transport.send(held.message, held.order, held.arrived, now)
        if lane.works_the_box and starts(held.message[0]):
            lane.ticks_from = now + MILLISECOND  # as the MIDI spec asks of a master
