"""The one seam for whatever has state on a route.

A processor takes one performer's channel messages, and may hold things at the outputs. So it is
told of each new route, of a panic, and of its performer's going. `performer.py` lists them all.
"""

from collections.abc import Callable

from router.engine.assignment import Assignment
from router.engine.inbound.routing import Table
from router.engine.outbound.connection import Connection
from router.engine.players import Player
from router.midi.controllers import ALL_SOUND_OFF
from router.midi.gestures import is_held_down
from router.midi.kinds import POLY_PRESSURE

Act = Callable[[Assignment, int], None]
"""Works the box. Takes what has a `do` or a `scene`, and the time."""


class Seat:
    """What the processors of one performer share."""

    def __init__(self, channels: list[Player], table: Table, act: Act) -> None:
        self.channels = channels
        self.table = table  # the present one
        self.act = act
        self.is_mpe = False
        self.is_tracked = False  # even at a raw output, as a peer is: nothing else shows its going

    def holder(self, played: bytes, arrival: bytes) -> Player:
        """A key or a pedal holds for itself. All Notes Off and its kin speak for their channel."""
        player = self.channels[played[0] & 0x0F]
        is_one = played[0] < POLY_PRESSURE or played[1] < ALL_SOUND_OFF
        return player.finger(played[1]) if is_one and is_held_down(arrival) else player


class Rerouting:
    def __init__(
        self, old: Table, cuts: set[Connection], leaving: set[Connection], *, silences: bool
    ) -> None:
        self.old = old  # it may be the present table still
        self.cuts = cuts  # on these, end each note and pedal unless the new table still has it
        self.leaving = leaving  # their outputs go; they are among the `cuts`
        self.silences = silences


class Processor:
    def __init__(self, seat: Seat) -> None:
        self.seat = seat

    @property
    def is_needed(self) -> bool:
        """If not, it sees no message until the routes change. So other rigs do not pay for it."""
        return True

    def play(self, message: bytes, now: int, is_event: bool) -> bool:
        """Take in a channel message. Return whether anything comes of it.

        All Notes Off and Reset All Controllers are among them, and must end what it holds.
        """
        raise NotImplementedError

    def awaits(self, message: bytes) -> bool:
        """Whether that may release something. If so, no control can take it."""
        raise NotImplementedError

    def reroute(self, change: Rerouting, now: int) -> None:
        """Nothing may stay bent or pressed where it can no longer be put back."""
        raise NotImplementedError

    def let_go(self, now: int) -> None:
        """Its performer has gone. What its players hold is released next, unless it is raw."""
        raise NotImplementedError

    def panic(self, now: int) -> None:
        """The outputs end their notes, pedals and wheels themselves. A raw one gets no panic."""
