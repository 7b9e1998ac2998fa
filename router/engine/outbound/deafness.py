"""Nothing is sent to a synth while it is deaf, as `busy_after` describes it.

After a program change, that channel's messages wait here, each already merged. The other channels
go on, so several sounds wait out their pauses side by side. After a SysEx, `turns.py` sends nothing
at all. It also begins no SysEx while any channel is deaf, since that may edit the new patch.
"""

from collections import deque
from typing import Final

from router.engine.outbound.lane import Lane
from router.engine.outbound.wire import Wire
from router.engine.rig import BusyAfter
from router.engine.units import LONG_AGO, NEVER, SECOND
from router.midi.kinds import PROGRAM_CHANGE, SYSEX
from router.midi.notes import is_strike

_MOST_HELD: Final = 512  # then all channels wait in their lanes, which know what to give up


class Unheard:
    def __init__(self, lane: Lane | None, message: bytes, since: int, arrived: int | None) -> None:
        self.lane, self.message, self.since, self.arrived = lane, message, since, arrived


class Pause:
    """Of one channel, or of the whole synth."""

    def __init__(self) -> None:
        self.length = 0
        self.until = LONG_AGO
        self.cause: Lane | None = None
        self.asked_at = LONG_AGO  # when a player's program change arrived
        self.held: deque[Unheard] = deque()


class Deafness:
    def __init__(self, wire: Wire) -> None:
        self.is_on = False  # it has pauses to keep, or one is not over
        self.count = 0  # of the messages that are held
        self._wire = wire
        self._channels = [Pause() for _ in range(16)]
        self._whole = Pause()
        self._pauses = [*self._channels, self._whole]
        self._unblocked_at = LONG_AGO

    def configure(self, busy_after: BusyAfter) -> None:
        for pause in self._channels:
            pause.length = round(busy_after.program_change * SECOND)
        self._whole.length = round(busy_after.sysex * SECOND)
        self.is_on = self.is_on or busy_after != BusyAfter()

    def has_room(self, now: int) -> bool:
        self._follow_wire()
        return now >= self._whole.until and self.count < _MOST_HELD

    def hears_all_at(self) -> int:
        return max([pause.until for pause in self._pauses])

    def holds_start(self, lane: Lane, now: int, arrived: int = NEVER) -> bool:
        """Whether what sets up this lane's Start is held, or has left the synth deaf.

        What a player has sent since the Start `arrived` is no set-up.
        """

        def is_its(other: Lane | None, at: int | None) -> bool:
            if other is not None and not other.is_own and at is not None and at > arrived:
                return False
            return other is lane or (other is not None and other.is_own and lane.works_the_box)

        self._follow_wire()
        for pause in self._pauses:
            is_deaf = now < pause.until or self._is_stuck(pause)
            if is_deaf and is_its(pause.cause, pause.asked_at):
                return True
            for held in pause.held:
                is_own = held.lane is not None and held.lane.is_own
                sets_up = is_own or held.message[0] & 0xF0 == PROGRAM_CHANGE
                if sets_up and is_its(held.lane, held.arrived):
                    return True
        return False

    def send(self, lane: Lane | None, message: bytes, now: int, arrived: int | None) -> None:
        """Any short message. Only the box's own has no lane."""
        if message[0] >= SYSEX:
            self._wire.send(message, now, arrived)
            return
        pause = self._channels[message[0] & 0x0F]
        if now < pause.until or pause.held:
            pause.held.append(Unheard(lane, message, now, arrived))
            self.count += 1
            self._wire.track.hold(message, None if lane is None else lane.by, "busy")
        else:
            self._leave(pause, lane, message, now, arrived)

    def send_one(self, now: int) -> bool:
        """Return whether any held message could go."""
        for pause in self._channels:
            if pause.held and now >= pause.until:
                held = pause.held.popleft()
                self.count -= 1
                self._leave(pause, held.lane, held.message, now, held.arrived)
                return True
        return False

    def after_sysex(self, lane: Lane, now: int) -> None:
        self._begin(self._whole, lane, now)

    def next_change(self, now: int) -> int:
        """When the next pause ends."""
        self._follow_wire()
        end = min([pause.until for pause in self._pauses if pause.until > now], default=NEVER)
        if end == NEVER and self.count == 0:
            self.is_on = self._whole.length > 0 or self._channels[0].length > 0
        return end

    def held_since(self) -> int:
        return min([pause.held[0].since for pause in self._channels if pause.held], default=NEVER)

    @property
    def pauses_after_sysex(self) -> bool:
        return self._whole.length > 0

    def hurry(self) -> int:
        """For a panic or a stop: drop the strikes, and all but each channel's last program.

        Return how many.
        """
        had = self.count
        for pause in self._channels:
            programs = [held for held in pause.held if held.message[0] & 0xF0 == PROGRAM_CHANGE]
            needless = {*programs[:-1], *[held for held in pause.held if is_strike(held.message)]}
            pause.held = deque(
                [h for h in pause.held if h not in needless or (h.lane is not None and h.lane.raw)]
            )
        self.count = sum(len(pause.held) for pause in self._channels)
        return had - self.count

    def drop_held(self) -> int:
        """The port has gone. Return how many."""
        count, self.count = self.count, 0
        for pause in self._channels:
            pause.held.clear()
        return count

    def _leave(
        self, pause: Pause, lane: Lane | None, message: bytes, now: int, arrived: int | None
    ) -> None:
        self._wire.send(message, now, arrived, None if lane is None else lane.by)
        if message[0] & 0xF0 == PROGRAM_CHANGE:
            self._begin(pause, lane, now)
            pause.asked_at = LONG_AGO if arrived is None else arrived

    def _begin(self, pause: Pause, lane: Lane | None, now: int) -> None:
        """It counts from when the cable has carried the last byte."""
        if pause.length:
            pause.until, pause.cause = max(now, self._wire.drained_at) + pause.length, lane

    def _is_stuck(self, pause: Pause) -> bool:
        return self._wire.blocked and pause.until > self._wire.blocked_at

    def _follow_wire(self) -> None:
        """If the port was stuck, what began a pause may have left only as it came free."""
        wire = self._wire
        if wire.unblocked_at != self._unblocked_at:
            self._unblocked_at = wire.unblocked_at
            for pause in self._pauses:
                if pause.until > wire.blocked_at:
                    pause.until = max(pause.until, wire.unblocked_at + pause.length)
