"""Nothing stays bent or pressed where it can no longer be put back.

An MPE note's bend and pressure stay with it, on the channels that are `playing`. What was
converted is put back by its converter.
"""

from router.engine.inbound.mpe import is_expression
from router.engine.inbound.presses import Presses
from router.engine.inbound.routing import Table
from router.engine.outbound.connection import Connection
from router.engine.outbound.voices import Scope
from router.engine.players import Player
from router.midi.gestures import is_held_down
from router.midi.kinds import POLY_PRESSURE


class Leftovers:
    """Of one performer, whose channels are `players`."""

    def __init__(self, presses: Presses, players: list[Player]) -> None:
        self._presses, self._players = presses, players

    def after_a_change(
        self, old: Table, cuts: set[Connection], now: int, *, silences: bool
    ) -> None:
        """`cuts` lose their notes and pedals."""
        ended: dict[Connection, set[tuple[Player, bytes]]] = {}
        for to, played, release in self._presses.cut(cuts) if cuts else []:
            finger = self._players[played[0] & 0x0F].finger(played[1])
            ended.setdefault(to, set()).add((finger, release))
        for to in dict.fromkeys([*old.changed_in(self._presses.table), *ended]):
            to.release(self._changed(to, old, ended.get(to, set())), now, silences=silences)

    def after_a_note(self, to: Connection, note: bytes, now: int) -> None:
        """Follows the release of a key that was struck under other routes."""
        channel, table, playing = note[0] & 0x0F, self._presses.table, self._presses.playing(to)
        players = self._players

        def is_to_be_sent(player: Player, release: bytes) -> bool:
            if player not in players or is_held_down(release) or release[0] & 0x0F != channel:
                return False
            if release[0] & 0xF0 == POLY_PRESSURE:
                return release[1] == note[1]
            can_put_back = {players[status & 0x0F] for status, _ in table.origins(to, release)}
            return channel not in playing and player not in can_put_back

        to.release(is_to_be_sent, now)

    def _changed(self, to: Connection, old: Table, ended: set[tuple[Player, bytes]]) -> Scope:
        new, playing, players = self._presses.table, self._presses.playing(to), self._players

        def is_to_be_sent(player: Player, release: bytes) -> bool:
            if is_held_down(release):
                return (player, release) in ended
            if player not in players or (is_expression(release) and release[0] & 0x0F in playing):
                return False
            origins = new.origins(to, release)
            return not (origins and old.origins(to, release) <= origins)

        return is_to_be_sent
