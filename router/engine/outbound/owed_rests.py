"""A rest that cannot leave, because the port is down, is owed until it returns.

That port's panic ends notes and pedals. These are the rests that only their sender knows: of a
button, or of a value that was converted from a wheel. A newer value cancels one.
"""

from typing import Final

from router.engine.counters import Drop
from router.engine.outbound.lane import Lane
from router.engine.outbound.synth.selection import selects
from router.engine.outbound.synth.synth_state import is_setting, setting_of
from router.engine.outbound.wire import Wire
from router.engine.record.track import Track
from router.midi.gestures import is_gesture
from router.midi.kinds import PROGRAM_CHANGE, SYSEX

_MOST: Final = 1024


class Rest:
    def __init__(self, lane: Lane, messages: list[bytes], order: int, at: int) -> None:
        self.lane, self.messages, self.order, self.at = lane, messages, order, at


class OwedRests:
    def __init__(self, wire: Wire, track: Track) -> None:
        self._wire, self._track = wire, track
        self.rests: dict[int | bytes, Rest] = {}  # while it is up, also some that have left

    def note(self, lane: Lane, messages: list[bytes], order: int, now: int) -> None:
        """These have just been offered. Nothing is owed that would start something, so late."""
        for key, part in _parts_of(messages).items():
            kept = [m for m in part if m[0] == SYSEX or (m[0] < SYSEX and not is_gesture(m))]
            self.rests.pop(key, None)
            self.rests[key] = Rest(lane, kept, order, now)
        while len(self.rests) > _MOST:
            del self.rests[next(iter(self.rests))]
            self._track.drop(Drop.OVERFLOW, not self._wire.up)

    def cancel(self, messages: list[bytes]) -> None:
        """The rest that is made of these."""
        for key in _parts_of(messages):
            self.rests.pop(key, None)

    def give_way(self, setting: bytes) -> None:
        """To a newer value."""
        self.rests.pop(setting_of(setting), None)

    def doubt(self, since: int) -> None:
        """What waits is about to be dropped, and what was offered since then may be lost."""
        self.rests = {
            key: rest
            for key, rest in self.rests.items()
            if rest.at >= since or not rest.lane.has_sent(rest.order)
        }

    def take(self) -> list[bytes]:
        rests, self.rests = self.rests, {}
        return [message for rest in rests.values() for message in rest.messages]


def _parts_of(messages: list[bytes]) -> dict[int | bytes, list[bytes]]:
    """Each plain value stands alone. All else stays together, under its program if it has one."""
    parts: dict[int | bytes, list[bytes]] = {}
    others = []
    for message in messages:
        if is_setting(message) and not selects(message):
            parts[setting_of(message)] = [message]
        else:
            others.append(message)
    programs = [setting_of(m) for m in others if m[0] & 0xF0 == PROGRAM_CHANGE]
    if others:
        parts[programs[-1] if programs else b"".join(others)] = others
    return parts
