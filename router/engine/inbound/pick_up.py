"""A fader that picks up does nothing until it meets or crosses the present value, if that is known.

From then on the value is where the fader last was, so each move meets it. A fader's position is
followed under all routes, since the song before may have moved it with no `pick_up`.
"""

from typing import Final

from router.engine.inbound.routing import Table
from router.engine.inbound.target import Arrivals
from router.engine.outbound.connection import Connection
from router.midi.gestures import is_held_down

UNMOVED: Final = -1


def meets(before: int, position: int, present: int) -> bool:
    """Whether a fader has come to that value, or has passed it, on its way from `before`."""
    start = position if before == UNMOVED else before
    return min(start, position) <= present <= max(start, position)


class Faders:
    """Of one performer."""

    def __init__(self) -> None:
        self._positions: list[list[int] | None] = [None] * 16

    def passing(self, message: bytes, arrivals: Arrivals, table: Table) -> Arrivals:
        """Take in a controller."""
        positions = self._positions[message[0] & 0x0F]
        if positions is None:
            positions = self._positions[message[0] & 0x0F] = [UNMOVED] * 128
        before, positions[message[1]] = positions[message[1]], message[2]
        if not table.picks_up:
            return arrivals
        return [
            (to, arrival)
            for to, arrival in arrivals
            if _has_met(before, to, arrival) or not _picks_up(table, message, to, arrival)
        ]

    def forget(self) -> None:
        self._positions = [None] * 16


def _has_met(before: int, to: Connection, arrival: bytes) -> bool:
    present = to.state.last(arrival)
    return present is None or meets(before, arrival[2], present[2])


def _picks_up(table: Table, played: bytes, to: Connection, arrival: bytes) -> bool:
    """On each route that brings it there. A pedal's lift is never held back."""
    ways = [
        played[1] in target.pick_up or arrival[1] in target.pick_up
        for target in table.look_up(played[0])
        if target.connection is to and target.status == arrival[0]
        if arrival[1] in target.numbers_for(played[1])
    ]
    return bool(ways) and all(ways) and not is_held_down(arrival)
