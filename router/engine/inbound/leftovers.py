"""Nothing stays bent or pressed where it can no longer be put back.

An MPE note's bend and pressure stay with it, on the channels that are `playing`. What was
converted is put back by its converter.
"""

from router.engine.inbound.mpe import is_expression
from router.engine.inbound.presses import Presses
from router.engine.inbound.routing import Table
from router.engine.outbound.connection import Connection
from router.engine.outbound.voices import Scope, is_held_down
from router.engine.players import Player, is_converting
from router.midi.kinds import POLY_PRESSURE


def after_a_change(
    presses: Presses, players: list[Player], old: Table, cuts: set[Connection]
) -> dict[Connection, Scope]:
    """What to release on each connection that has changed. `cuts` lose their notes and pedals."""
    new = presses.table
    ended: dict[Connection, set[tuple[Player, bytes]]] = {}
    for connection, channel, release in presses.cut(cuts) if cuts else []:
        ended.setdefault(connection, set()).add((players[channel], release))
    same = new.branches if old.first == new.first else ()
    changed = [branch.connection for branch in old.branches if branch not in same]
    return {
        to: _changed(to, old, new, ended.get(to, set()), presses.playing(to))
        for to in dict.fromkeys([*changed, *ended])
    }


def _changed(
    connection: Connection,
    old: Table,
    new: Table,
    ended: set[tuple[Player, bytes]],
    playing: set[int],
) -> Scope:
    def is_to_be_sent(player: Player, release: bytes) -> bool:
        if is_converting(player):
            return False
        if is_held_down(release):
            return (player, release) in ended
        if is_expression(release) and release[0] & 0x0F in playing:
            return False
        origins = new.origins(connection, release)
        return not (origins and old.origins(connection, release) <= origins)

    return is_to_be_sent


def after_a_note(
    presses: Presses, players: list[Player], connection: Connection, note: bytes
) -> Scope:
    """For the release of a key that was struck under other routes."""
    channel, table, playing = note[0] & 0x0F, presses.table, presses.playing(connection)

    def is_to_be_sent(player: Player, release: bytes) -> bool:
        if is_converting(player) or is_held_down(release) or release[0] & 0x0F != channel:
            return False
        if release[0] & 0xF0 == POLY_PRESSURE:
            return release[1] == note[1]
        can_put_back = {players[status & 0x0F] for status, _ in table.origins(connection, release)}
        return channel not in playing and player not in can_put_back

    return is_to_be_sent
