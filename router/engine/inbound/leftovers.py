"""Nothing stays bent or pressed where it can no longer be put back.

Each function returns a scope, which says of a release whether it is to be sent. `playing` has the
channels there on which an MPE note is held: their bend and pressure stay with that note.
"""

from collections.abc import Callable

from router.engine.inbound.mpe import is_expression
from router.engine.inbound.routing import Table
from router.engine.outbound.connection import Connection
from router.engine.outbound.voices import is_held_down
from router.midi.kinds import POLY_PRESSURE

Scope = Callable[[bytes], bool]


def after_a_change(
    connection: Connection, old: Table, new: Table, ended: set[bytes], playing: set[int]
) -> Scope:
    """`ended` has the releases of the keys and pedals that the change cuts."""

    def is_to_be_sent(release: bytes) -> bool:
        if is_held_down(release):
            return release in ended
        if is_expression(release) and release[0] & 0x0F in playing:
            return False
        origins = new.origins(connection, release)
        return not (origins and old.origins(connection, release) <= origins)

    return is_to_be_sent


def after_a_note(connection: Connection, note: bytes, table: Table, playing: set[int]) -> Scope:
    """For the release of a key that was struck under other routes."""
    channel = note[0] & 0x0F

    def is_to_be_sent(release: bytes) -> bool:
        if is_held_down(release) or release[0] & 0x0F != channel:
            return False
        if release[0] & 0xF0 == POLY_PRESSURE:
            return release[1] == note[1]
        return channel not in playing and not table.origins(connection, release)

    return is_to_be_sent
