"""Nothing stays bent or pressed where it can no longer be put back.

An MPE note's bend and pressure stay with it, on the channels that are `playing`. Their rest is owed
until then, unless a route moves them again. What was converted is put back by its converter.
"""

from router.engine.inbound.mpe import is_expression
from router.engine.inbound.presses import Presses
from router.engine.inbound.routing import Table
from router.engine.inbound.target import Arrivals
from router.engine.outbound.connection import Connection
from router.engine.outbound.synth.voices import Scope
from router.engine.players import Player
from router.midi.gestures import is_held_down, rest_of
from router.midi.kinds import CHANNEL_PRESSURE, PITCH_BEND, POLY_PRESSURE


class Leftovers:
    """Of one performer, whose channels are `players`."""

    def __init__(self, presses: Presses, players: list[Player]) -> None:
        self.owed: dict[tuple[Connection, bytes], None] = {}
        self._presses, self._players = presses, players

    def after_a_change(
        self, old: Table, cuts: set[Connection], now: int, *, silences: bool
    ) -> None:
        """`cuts` lose their notes and pedals."""
        ended: dict[Connection, set[tuple[Player, bytes]]] = {}
        for to, played, release in self._presses.cut(cuts) if cuts else []:
            finger = self._players[played[0] & 0x0F].finger(played[1])
            ended.setdefault(to, set()).add((finger, release))
        new = self._presses.table
        for to in dict.fromkeys([*old.changed_in(new), *ended]):
            to.release(self._changed(to, old, ended.get(to, set())), now, silences=silences)
            for channel in self._presses.playing(to):
                rests = bytes((PITCH_BEND | channel, 0, 64)), bytes((CHANNEL_PRESSURE | channel, 0))
                self.owed |= {
                    (to, rest): None for rest in rests if _is_stranded(to, rest, old, new)
                }
        self.pay(now)

    def after_a_note(self, to: Connection, note: bytes, now: int) -> None:
        """Follows the release of a key that was struck under other routes."""
        self._release(to, {bytes((POLY_PRESSURE | note[0] & 0x0F, note[1], 0))}, now)

    def after_expression(self, played: bytes, arrivals: Arrivals) -> None:
        """Where it has only followed an old note, nothing will put it back."""
        current = self._presses.table.arrivals(played)
        for to, arrival in arrivals:
            rest = rest_of(arrival)
            if rest is not None and (to, arrival) in current:
                self.owed.pop((to, rest), None)
            elif rest is not None:
                self.owed[to, rest] = None

    def pay(self, now: int) -> None:
        """The rests that are owed to channels on which no note is held any more."""
        for to in dict.fromkeys([to for to, _ in self.owed]):
            playing = self._presses.playing(to)
            due = {rest for at, rest in self.owed if at is to and rest[0] & 0x0F not in playing}
            for rest in due:
                del self.owed[to, rest]
            if due:
                self._release(to, due, now)

    def _release(self, to: Connection, rests: set[bytes], now: int) -> None:
        players = self._players
        to.release(lambda player, release: release in rests and player in players, now)

    def _changed(self, to: Connection, old: Table, ended: set[tuple[Player, bytes]]) -> Scope:
        new, playing, players = self._presses.table, self._presses.playing(to), self._players

        def is_to_be_sent(player: Player, release: bytes) -> bool:
            if is_held_down(release):
                return (player, release) in ended
            if player not in players or (is_expression(release) and release[0] & 0x0F in playing):
                return False
            return _is_stranded(to, release, old, new)

        return is_to_be_sent


def _is_stranded(to: Connection, rest: bytes, old: Table, new: Table) -> bool:
    """Whether something that could move it can no longer put it back."""
    if rest[0] & 0xF0 != POLY_PRESSURE and old.filters_to(to) == new.filters_to(to):
        return False  # only the key is new
    origins = new.origins(to, rest)
    return not (origins and old.origins(to, rest) <= origins)
