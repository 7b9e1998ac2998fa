"""A release goes where its press went, whatever the routes have become since.

So one input remembers, for each key and pedal that is down, the table that it was pressed under.
Poly pressure follows its key, and so does an MPE note's expression. A pedal keeps its table until
it is lifted, or pressed anew. A carried one takes each new table, and keeps its old places too.
"""

from collections.abc import Iterator

from mypy_extensions import mypyc_attr

from router.engine.inbound.mpe import is_expression
from router.engine.inbound.processor import Seat
from router.engine.inbound.routing import Table
from router.engine.inbound.target import Arrivals
from router.engine.outbound.connection import Connection
from router.midi import controllers
from router.midi.kinds import CONTROL_CHANGE, POLY_PRESSURE, PROGRAM_CHANGE
from router.midi.notes import MAX_STACK, is_strike, key_of, note_off


@mypyc_attr(free_list_len=1)
class Press:
    def __init__(
        self, table: Table, value: int, cut: Arrivals | None = None, behind: Arrivals | None = None
    ) -> None:
        self.table = table
        self.value = value  # a key's velocity, where the table cares; a pedal's depth
        self.cut = cut  # the releases that it has been given already
        self.behind = behind  # a carried pedal's lifts, where its table no longer reaches

    def follow(self, message: bytes) -> Arrivals:
        arrivals = self.table.arrivals(message, self.value)
        if self.behind is not None:
            arrivals += [(to, lift[:2] + message[2:]) for to, lift in self.behind]
        if self.cut is None:
            return arrivals
        ended = {(to, key_of(release)) for to, release in self.cut}
        return [(to, arrival) for to, arrival in arrivals if (to, key_of(arrival)) not in ended]

    def places(self, key: int) -> set[tuple[Connection, int]]:
        """Where its note still sounds, and on which channel."""
        releases = self.follow(note_off(key))
        return {(to, release[0] & 0x0F) for to, release in releases if to.may_sound(release)}

    def without(self, releases: Arrivals) -> "Press":
        if not releases:
            return self
        return Press(self.table, self.value, (self.cut or []) + releases, self.behind)


class Presses:
    def __init__(self, seat: Seat) -> None:
        self._seat, table = seat, seat.table
        self.keys: dict[int, tuple[Press, ...]] = {}  # a key may be struck again before its release
        self.pedals: dict[bytes, Press] = {}  # by the message that lifts it
        self.has_followed = False  # the latest expression has followed a note of other routes
        self.restrikes = 0  # of keys that were down, since any key was last released
        self.table = table
        self._has_old_keys = False  # since the latest change of routes, some key has been down
        self._plain: tuple[Press, ...] = (Press(table, 0),)  # any press, if there are no shapes

    def use(self, table: Table) -> None:
        self.table = table
        self._plain = (Press(table, 0),)
        self._has_old_keys = len(self.keys) > 0

    def is_rerouted(self, message: bytes) -> bool:
        """Whether it may release a key that was struck under other routes."""
        self._has_old_keys = self._has_old_keys and len(self.keys) > 0
        if not self._has_old_keys:
            return False
        if message[0] & 0xF0 == CONTROL_CHANGE:
            return message[1] >= controllers.ALL_SOUND_OFF
        if message[0] >= POLY_PRESSURE or is_strike(message):
            return False
        presses = self.keys.get(key_of(message))
        return presses is not None and any(press.table is not self.table for press in presses)

    def awaits(self, message: bytes) -> bool:
        """Whether it is, or may lead to, the release of something that is down."""
        if message[0] < POLY_PRESSURE:
            return not is_strike(message) and key_of(message) in self.keys
        return message[:2] + b"\0" in self.pedals

    def route(self, message: bytes) -> Arrivals:
        """Take in a channel message."""
        if message[0] < CONTROL_CHANGE:
            return self._strike(message) if is_strike(message) else self._follow_key(message)
        if message[0] >= PROGRAM_CHANGE:
            return self._value(message)
        if self.table.is_pedal(message[1]) or (self.pedals and self.awaits(message)):
            return self._pedal(message)
        if message[1] < controllers.ALL_SOUND_OFF:
            return self._value(message)
        return [*self._ended_elsewhere(message), *self.table.arrivals(message)]

    def playing(self, connection: Connection) -> set[int]:
        """The channels there on which an MPE note is held."""
        if not self._seat.is_mpe:
            return set()
        places = [press.places(key) for key, presses in self.keys.items() for press in presses]
        return {channel for found in places for to, channel in found if to is connection}

    def cut(self, connections: set[Connection]) -> list[tuple[Connection, bytes, bytes]]:
        """Give up, on these connections, each press that the table would no longer deliver.

        Return each release that is due: where, as it would be played, and as it arrives.
        """
        releases: list[tuple[Connection, bytes, bytes]] = []

        def trimmed(press: Press, release: bytes, struck_at: int) -> Press:
            stays = self.table.arrivals(release, struck_at)
            goes = [a for a in press.follow(release) if a[0] in connections and a not in stays]
            releases.extend([(to, release, arrival) for to, arrival in goes])
            return press.without(goes)

        for key, presses in self.keys.items():
            self.keys[key] = tuple(trimmed(p, note_off(key), p.value or 64) for p in presses)
        for lift, press in self.pedals.items():
            self.pedals[lift] = trimmed(press, lift, 0)
        return releases

    def carry(self, knob: bytes, depth: int) -> None:
        """If that status and number hold a pedal down, they do so under the present table too."""
        lift = knob + b"\0"
        press = self.pedals.get(lift)
        if press is not None or (depth and self.table.is_pedal(knob[1])):
            stays = self.table.arrivals(lift)
            behind = [] if press is None else [a for a in press.follow(lift) if a not in stays]
            self.pedals[lift] = Press(self.table, depth, None, behind or None)

    def clear(self) -> None:
        self.restrikes = 0
        self.keys.clear()
        self.pedals.clear()

    def _value(self, message: bytes) -> Arrivals:
        if self._seat.is_mpe and is_expression(message):
            found = self._follow_notes(message)
            self.has_followed = found is not None
            if found is not None:
                return found
        return self.table.arrivals(message)

    def _follow_notes(self, message: bytes) -> Arrivals | None:
        """None unless a note that was struck under other routes still sounds on its channel."""
        channel, here = message[0] & 0x0F, self.table
        down = [
            (key, p) for key, presses in self.keys.items() if key >> 7 == channel for p in presses
        ]
        old = [(press.table, press.places(key)) for key, press in down if press.table is not here]
        if not any(places for _, places in old):
            return None
        current = here.arrivals(message)
        found = [
            (to, arrival)
            for table, places in old
            for to, arrival in table.arrivals(message)
            if (to, arrival[0] & 0x0F) in places or (to, arrival) in current
        ]
        has_new_note = len(old) < len(down)
        return list(dict.fromkeys(found + current if has_new_note else found))

    def _strike(self, message: bytes) -> Arrivals:
        key, table = key_of(message), self.table
        presses = (Press(table, message[2]),) if table.has_shapes else self._plain
        arrivals = table.arrivals(message, message[2])
        earlier = self.keys.get(key)
        if earlier is not None:
            presses = earlier + presses
            self.restrikes += 1
        if len(presses) > MAX_STACK:  # a drum pad may never send a release
            oldest, presses = presses[0], presses[1:]
            remembered = _all_of(presses, note_off(key))
            arrivals = [a for a in oldest.follow(note_off(key)) if a not in remembered] + arrivals
        self.keys[key] = presses
        return arrivals

    def _follow_key(self, message: bytes) -> Arrivals:
        """A release, or poly pressure."""
        key = key_of(message)
        presses = self.keys.get(key)
        if presses is None:
            return self.table.arrivals(message)
        if message[0] < POLY_PRESSURE:
            # Some players release a doubled key once and some twice, so each release goes to all.
            self.restrikes = 0
            del self.keys[key]
            if len(presses) > 1:
                self.keys[key] = presses[1:]
        return _all_of(presses, message)

    def _pedal(self, message: bytes) -> Arrivals:
        lift, depth = message[:2] + b"\0", message[2]
        press = self.pedals.pop(lift, None) or self._plain[0]
        lifts = []
        if press.value < 64 <= depth and press is not self._plain[0]:
            stays = self.table.arrivals(lift)
            lifts = [arrival for arrival in press.follow(lift) if arrival not in stays]
            press = self._plain[0]
        if depth:
            self.pedals[lift] = Press(press.table, depth, press.cut, press.behind)
        if press.table is self.table and press.behind is None:
            return lifts + press.follow(message)
        # Where it is a plain switch, it goes by the present routes like any controller.
        pedals = [(to, m) for to, m in lifts + press.follow(message) if not to.is_switch(m)]
        return pedals + [(to, m) for to, m in self.table.arrivals(message) if to.is_switch(m)]

    def _ended_elsewhere(self, message: bytes) -> Iterator[tuple[Connection, bytes]]:
        """All Notes Off and its kin cannot reach what was pressed under other routes."""
        if message[1] == controllers.RESET_ALL_CONTROLLERS:
            for lift, press in list(self.pedals.items()):
                if lift[0] != message[0]:
                    continue
                if press.table is not self.table or press.behind:
                    yield from self.pedals.pop(lift).follow(lift)
                else:  # it may not have arrived as a lift, but the next press is a new one
                    self.pedals[lift] = Press(press.table, 0, press.cut)
        elif controllers.ends_notes(message[1]):
            for key in [key for key in self.keys if key >> 7 == message[0] & 0x0F]:
                for press in self.keys[key]:
                    if press.table is not self.table:
                        yield from press.follow(note_off(key))
                here = tuple(press for press in self.keys.pop(key) if press.table is self.table)
                if here:
                    self.keys[key] = here


def _all_of(presses: tuple[Press, ...], message: bytes) -> Arrivals:
    arrivals = presses[0].follow(message)
    for at in range(1, len(presses)):
        arrivals += [arrival for arrival in presses[at].follow(message) if arrival not in arrivals]
    return arrivals
