"""A rest that cannot leave, because the port is down, is owed until it returns.

That port's panic ends notes and pedals. These are the rests that only their sender knows: of a
button, or of a value that was converted from a wheel. A newer value cancels one.
"""

from typing import Final

from router.engine.counters import Drop, Drops
from router.engine.outbound.lane import Lane
from router.engine.outbound.wire import Wire
from router.midi.gestures import is_gesture
from router.midi.kinds import CONTROL_CHANGE, SYSEX

_MOST: Final = 1024


class Rest:
    def __init__(self, lane: Lane, messages: list[bytes], order: int, at: int) -> None:
        self.lane, self.messages, self.order, self.at = lane, messages, order, at


class OwedRests:
    def __init__(self, wire: Wire, drops: Drops) -> None:
        self._wire, self._drops = wire, drops
        self._rests: dict[bytes, Rest] = {}  # while it is up, also some that have left

    def note(self, lane: Lane, messages: list[bytes], order: int, now: int) -> None:
        """These have just been offered. Nothing is owed that would start something, so late."""
        kept = [m for m in messages if m[0] == SYSEX or (m[0] < SYSEX and not is_gesture(m))]
        self.cancel(messages)
        self._rests[_key_of(messages)] = Rest(lane, kept, order, now)
        if len(self._rests) > _MOST:
            del self._rests[next(iter(self._rests))]
            self._drops[Drop.OVERFLOW] += not self._wire.up

    def cancel(self, messages: list[bytes]) -> None:
        """The rest that is made of these, or that is a value of this one controller."""
        self._rests.pop(_key_of(messages), None)

    def doubt(self, since: int) -> None:
        """What waits is about to be dropped, and what was offered since then may be lost."""
        self._rests = {
            key: rest
            for key, rest in self._rests.items()
            if rest.at >= since or not rest.lane.has_sent(rest.order)
        }

    def take(self) -> list[bytes]:
        rests, self._rests = self._rests, {}
        return [message for rest in rests.values() for message in rest.messages]


def _key_of(messages: list[bytes]) -> bytes:
    is_a_controller = len(messages) == 1 and messages[0][0] & 0xF0 == CONTROL_CHANGE
    return messages[0][:2] if is_a_controller else b"".join(messages)
