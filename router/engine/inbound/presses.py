"""A release goes where its press went, whatever the routes have become since.

So one input remembers, for each key and pedal that is down, the table that it was pressed under.
Poly pressure follows its key. A pedal keeps its table until it is lifted, or pressed anew.
"""

from collections.abc import Iterator
from typing import NamedTuple

from router.engine.inbound.routing import Arrivals, Table
from router.engine.outbound.connection import Connection
from router.engine.outbound.voices import MAX_STACK, is_strike, key_of, note_off
from router.midi import controllers
from router.midi.kinds import CONTROL_CHANGE, POLY_PRESSURE, PROGRAM_CHANGE

_ENDS_NOTES = {controllers.ALL_SOUND_OFF, controllers.ALL_NOTES_OFF, *controllers.MODES}


class Press(NamedTuple):
    table: Table
    value: int  # a key's velocity, where the table cares; a pedal's depth
    cut: frozenset[tuple[Connection, int]] = frozenset()  # keys at which it has been ended already

    def follow(self, message: bytes) -> Arrivals:
        arrivals = self.table.arrivals(message, self.value)
        return (
            [a for a in arrivals if (a[0], key_of(a[1])) not in self.cut] if self.cut else arrivals
        )


class Presses:
    __slots__ = ("keys", "pedals", "plain", "table")

    def __init__(self, table: Table) -> None:
        self.keys: dict[int, tuple[Press, ...]] = {}  # a key may be struck again before its release
        self.pedals: dict[bytes, Press] = {}  # by the message that lifts it
        self.use(table)

    def use(self, table: Table) -> None:
        self.table = table
        self.plain = (Press(table, 0),)  # every press, if the table has no shapes

    def awaits(self, message: bytes) -> bool:
        """Whether it is, or may lead to, the release of something that is down."""
        if message[0] < POLY_PRESSURE:
            return not is_strike(message) and key_of(message) in self.keys
        return message[:2] + b"\0" in self.pedals

    def route(self, message: bytes) -> Arrivals:
        """Take in a channel message."""
        if message[0] < CONTROL_CHANGE:
            return self._key(message)
        if message[0] >= PROGRAM_CHANGE:
            return self.table.arrivals(message)
        if self.table.is_pedal(message[1]) or (self.pedals and self.awaits(message)):
            return self._pedal(message)
        if message[1] < controllers.ALL_SOUND_OFF:
            return self.table.arrivals(message)
        return [*self._ended_elsewhere(message), *self.table.arrivals(message)]

    def cut(self, connections: set[Connection]) -> Iterator[tuple[Connection, bytes]]:
        """Give up, on these connections, each press that the table would no longer deliver."""
        for key, presses in self.keys.items():
            kept = []
            for press in presses:
                stays = Press(self.table, press.value or 64).follow(note_off(key))
                goes = [
                    a for a in press.follow(note_off(key)) if a[0] in connections and a not in stays
                ]
                kept.append(
                    press._replace(
                        cut=press.cut | {(connection, key_of(m)) for connection, m in goes}
                    )
                )
                yield from goes
            self.keys[key] = tuple(kept)
        for lift, press in self.pedals.items():
            stays = self.table.arrivals(lift)
            goes = [a for a in press.follow(lift) if a[0] in connections and a not in stays]
            self.pedals[lift] = press._replace(cut=press.cut | {(to, key_of(m)) for to, m in goes})
            yield from goes

    def clear(self) -> None:
        self.keys.clear()
        self.pedals.clear()

    def _key(self, message: bytes) -> Arrivals:
        key = key_of(message)
        presses = self.keys.get(key, ())
        if is_strike(message):
            presses += (Press(self.table, message[2]),) if self.table.shapes else self.plain
            self.keys[key] = presses[-MAX_STACK:]
            forgotten = [a for press in presses[:-MAX_STACK] for a in press.follow(note_off(key))]
            if forgotten:  # a drum pad may never send a release
                remembered = _all_of(self.keys[key], note_off(key))
                forgotten = [arrival for arrival in forgotten if arrival not in remembered]
            return forgotten + self.table.arrivals(message)
        if not presses:
            return self.table.arrivals(message)
        if message[0] < POLY_PRESSURE:
            # Some players release a doubled key once and some twice, so each release goes to all.
            del self.keys[key]
            if presses[1:]:
                self.keys[key] = presses[1:]
        return _all_of(presses, message)

    def _pedal(self, message: bytes) -> Arrivals:
        lift, depth = message[:2] + b"\0", message[2]
        press = self.pedals.pop(lift, None) or self.plain[0]
        lifts = []
        if press.value < 64 <= depth and press is not self.plain[0]:
            stays = self.table.arrivals(lift)
            lifts = [arrival for arrival in press.follow(lift) if arrival not in stays]
            press = self.plain[0]
        if depth:
            self.pedals[lift] = Press(press.table, depth, press.cut)
        return lifts + press.follow(message)

    def _ended_elsewhere(self, message: bytes) -> Iterator[tuple[Connection, bytes]]:
        """All Notes Off and its kin cannot reach what was pressed under other routes."""
        if message[1] == controllers.RESET_ALL_CONTROLLERS:
            for lift, press in list(self.pedals.items()):
                if lift[0] == message[0] and press.table is not self.table:
                    yield from self.pedals.pop(lift).follow(lift)
        elif message[1] in _ENDS_NOTES:
            for key in [key for key in self.keys if key >> 7 == message[0] & 0x0F]:
                for press in self.keys[key]:
                    if press.table is not self.table:
                        yield from press.follow(note_off(key))
                here = tuple(press for press in self.keys.pop(key) if press.table is self.table)
                if here:
                    self.keys[key] = here


def _all_of(presses: tuple[Press, ...], message: bytes) -> Arrivals:
    return list(dict.fromkeys(arrival for press in presses for arrival in press.follow(message)))
