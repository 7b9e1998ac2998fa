"""One who plays on an input: the device on its cable, or one peer of a network session.

Each has keys, pedals and conversions of its own, all the way to the outputs. So what it holds goes
back to rest as it arrived there, and nothing that another holds.
"""

from router.engine.inbound.convert import Act, Converter
from router.engine.inbound.leftovers import Leftovers
from router.engine.inbound.mpe import is_expression
from router.engine.inbound.presses import Presses
from router.engine.inbound.routing import Arrivals, Table
from router.engine.outbound.connection import Connection
from router.engine.outbound.voices import Voices
from router.engine.players import Player, players_of
from router.midi.controllers import ALL_SOUND_OFF
from router.midi.gestures import is_held_down
from router.midi.kinds import POLY_PRESSURE


class Performer:
    def __init__(self, name: str, table: Table, act: Act) -> None:
        self._players = players_of(name)
        self.presses = Presses(table)
        self.converter = Converter(self._players, table, act)
        self._leftovers = Leftovers(self.presses, self._players)
        self.is_tracked = False  # even at a raw output, as a peer is: nothing else shows its going
        self._at_raw_outputs: dict[Connection, Voices] = {}

    def play(self, message: bytes, now: int, *, is_event: bool) -> bool:
        """Take in a channel message. Return whether it goes anywhere."""
        is_rerouted = self.presses.is_rerouted(message)
        player = self._players[message[0] & 0x0F]
        arrivals = self.presses.route(message)
        for to, arrival in arrivals:
            to.offer(_holder(player, message, arrival), arrival, now, is_event=is_event)
            if self.is_tracked and to.is_raw:
                self._track(to, arrival)
            if is_rerouted and arrival[0] < POLY_PRESSURE:
                self._leftovers.after_a_note(to, arrival, now)
        if self.presses.has_followed or len(self._leftovers.owed) > 0:
            self._follow_leftovers(message, arrivals, now)
        if self.converter.is_needed and self.converter.play(message, now, is_event=is_event):
            return True
        return bool(arrivals)

    def awaits(self, message: bytes) -> bool:
        """Whether it may release something."""
        return self.presses.awaits(message) or self.converter.awaits(message)

    def has(self, player: Player) -> bool:
        return (player.whole.converts or player.whole) in self._players

    def reroute(
        self,
        table: Table,
        cuts: set[Connection],
        leaving: set[Connection],
        now: int,
        *,
        silences: bool,
    ) -> None:
        """`cuts` lose the notes and pedals that this table would not deliver."""
        old = self.presses.table
        if table is not old:
            self.presses.use(table)
        if table is not old or leaving:
            self.converter.reroute(table, cuts, leaving, now)
        for to in leaving:
            self._at_raw_outputs.pop(to, None)
        self._leftovers.after_a_change(old, cuts, now, silences=silences)

    def let_go(self, now: int) -> None:
        """What its players hold at the outputs must be released next."""
        self.presses.clear()
        self._leftovers.owed.clear()
        self.converter.let_go(now)
        at_raw_outputs, self._at_raw_outputs = self._at_raw_outputs, {}
        for to, voices in at_raw_outputs.items():
            for release in voices.release(self._players[0].name, lambda _, __: True):
                to.offer(self._players[0], release, now, is_event=True)

    def _track(self, to: Connection, arrival: bytes) -> None:
        if to not in self._at_raw_outputs:
            self._at_raw_outputs[to] = Voices()
        self._at_raw_outputs[to].play(self._players[0], arrival)

    def _follow_leftovers(self, message: bytes, arrivals: Arrivals, now: int) -> None:
        self.presses.has_followed = False
        if is_expression(message):
            self._leftovers.after_expression(message, arrivals)
        else:
            self._leftovers.pay(now)


def _holder(player: Player, played: bytes, arrival: bytes) -> Player:
    """A key or a pedal holds for itself. All Notes Off and its kin speak for their channel."""
    is_one = played[0] < POLY_PRESSURE or played[1] < ALL_SOUND_OFF
    return player.finger(played[1]) if is_one and is_held_down(arrival) else player
