"""A carried value waits aside until its channel's recall has gone, and holds nothing up meanwhile.

So it neither changes a chord that is held with the old sound, nor keeps that chord sounding. Then
it takes the place in its lane that it would have had, ahead of the first new note.
"""

from collections.abc import Callable

from router.engine.counters import Drop
from router.engine.outbound.backlog import Waiting
from router.engine.outbound.lane import Lane
from router.engine.outbound.sounds import Sounds
from router.engine.players import Player
from router.engine.record.track import Track

ValueNow = Callable[[], bytes | None]
"""Returns the message that is to be sent now, if any still is."""


class CarriedValue:
    def __init__(self, lane: Lane, order: int, present: ValueNow) -> None:
        self.lane = lane
        self.order = order
        self.present = present


class Carried:
    """At one output. It keeps one value for each player and controller."""

    def __init__(self, sounds: Sounds, waiting: dict[Lane, None], track: Track) -> None:
        self.values: dict[tuple[Player, bytes], CarriedValue] = {}  # the oldest first
        self._sounds, self._waiting, self._track = sounds, waiting, track

    def add(self, player: Player, message: bytes, value: CarriedValue) -> None:
        if self.values.pop((player, message[:2]), None) is not None:
            self._track.drop(Drop.THINNED)
        self.values[player, message[:2]] = value

    def advance(self, now: int) -> None:
        due = [
            (player, place)
            for (player, place), value in self.values.items()
            if value.lane.has_sent(value.order)
            and not self._sounds.owes(place[0] & 0x0F, value.order)
        ]
        for player, place in reversed(due):
            value = self.values.pop((player, place))
            message = value.present()
            if message is not None:
                value.lane.backlog.prepend(Waiting(value.order, message, now, player))
                self._waiting[value.lane] = None

    def clear(self, reason: Drop) -> None:
        self._track.drop(reason, len(self.values))
        self.values.clear()
