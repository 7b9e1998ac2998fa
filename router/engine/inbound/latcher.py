"""The processor of `latch`: a route's notes sound on, until a key is struck with none held.

If that key was the only one latched, it is not struck again. The notes also end when their route
goes or a port's filter shuts their keys out, at a panic, and with their performer. A key that is
still down when its route goes is held like any other, and so ends with its release.
"""

from dataclasses import replace

from router.engine.inbound.processor import Processor, Rerouting, Seat
from router.engine.inbound.routing import Table
from router.engine.inbound.target import Arrivals, Branch
from router.engine.outbound.connection import Connection
from router.engine.players import Player, player_made_from
from router.engine.rig import Filter
from router.midi import controllers
from router.midi.kinds import CONTROL_CHANGE, NOTE_ON, POLY_PRESSURE
from router.midi.notes import is_strike, key_of, note_off


class LatchedRoute:
    """One route to one output."""

    def __init__(self, to: Connection, table: Table, channels: list[Player]) -> None:
        self.to = to
        self.table = table  # where its notes would go if it neither latched nor was muted
        self.is_muted = False
        self.down: set[int] = set()
        self.latched: dict[int, Arrivals] = {}  # by key, the strikes that it has sent
        self._players = [player_made_from(channel) for channel in channels]

    def strike(self, message: bytes, now: int) -> bool:
        """Return whether the key is one of this route's."""
        key, strikes = key_of(message), self.table.arrivals(message, message[2])
        if not strikes:
            return False
        self.down.discard(key)  # if its release never came
        ends = [key] if self.down else list(self.latched)
        is_only_one = not self.down and ends == [key] and self._sounds(key)
        self.end(ends, now)
        self.down.add(key)
        if not (is_only_one or self.is_muted):
            self.latched[key] = strikes
            for _, strike in strikes:
                self.to.note_latch(strike)
                self.to.offer(self._finger(key), strike, now, is_event=False)
        return True

    def end(self, keys: list[int], now: int) -> None:
        for key in keys:
            for _, strike in self.latched.pop(key, []):
                self.to.offer(self._finger(key), note_off(key_of(strike)), now, is_event=False)

    def end_those_shut_out(self, now: int) -> None:
        """No key of their channel could end them."""
        released = [key for key in self.latched if key not in self.down]
        self.end([key for key in released if not self.table.look_up(NOTE_ON | key >> 7)], now)

    def _sounds(self, key: int) -> bool:
        """An unplugged output has had a panic of its own."""
        return any(self.to.may_hold(self._finger(key), strike) for _, strike in self.latched[key])

    def _finger(self, key: int) -> Player:
        return self._players[key >> 7].finger(key & 0x7F)


class Latcher(Processor):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._routes = self._find_routes({})
        self._gone: list[LatchedRoute] = []  # each has a key that is still down

    @property
    def is_needed(self) -> bool:
        return bool(self._routes or self._gone)

    def play(self, message: bytes, now: int, is_event: bool) -> bool:
        is_routed = False
        if is_strike(message):
            self._release(key_of(message), now)
            for route in self._routes.values():
                is_routed = route.strike(message, now) or is_routed
        elif message[0] < POLY_PRESSURE:
            is_routed = self._release(key_of(message), now)
        elif message[0] & 0xF0 == CONTROL_CHANGE and controllers.ends_notes(message[1]):
            self._end_channel(message, now)
        return is_routed

    def awaits(self, message: bytes) -> bool:
        """The passer awaits the release of every key."""
        return False

    def reroute(self, change: Rerouting, now: int) -> None:
        before, self._routes = self._routes, self._find_routes(self._routes)
        self._gone += [route for name, route in before.items() if name not in self._routes]
        for route in self._gone:
            is_cut = route.to in change.cuts
            route.end([key for key in route.latched if is_cut or key not in route.down], now)
        self._gone = [route for route in self._gone if route.latched]
        for route in self._routes.values():
            route.end_those_shut_out(now)

    def let_go(self, now: int) -> None:
        for route in self._all():
            route.end(list(route.latched), now)
        self._forget()

    def panic(self, now: int) -> None:
        for route in self._all():
            if route.to.is_raw:
                route.end(list(route.latched), now)
        self._forget()

    def _release(self, key: int, now: int) -> bool:
        was_down = False
        for route in self._all():
            was_down = was_down or key in route.down
            route.down.discard(key)
        for route in self._gone:
            route.end([key], now)
        for route in self._routes.values():
            route.end_those_shut_out(now)
        return was_down

    def _end_channel(self, message: bytes, now: int) -> None:
        """Some keyboards say All Notes Off after each last key. A route may block that."""
        channel = message[0] & 0x0F
        for route in self._all():
            route.down = {key for key in route.down if key >> 7 != channel}
            if route in self._gone or route.table.arrivals(message):
                route.end([key for key in route.latched if key >> 7 == channel], now)

    def _all(self) -> list[LatchedRoute]:
        return [*self._routes.values(), *self._gone]

    def _forget(self) -> None:
        self._routes, self._gone = self._find_routes({}), []

    def _find_routes(
        self, known: dict[tuple[Connection, Filter], LatchedRoute]
    ) -> dict[tuple[Connection, Filter], LatchedRoute]:
        table, found = self.seat.table, {}
        for branch in table.branches if table.latches else ():
            for route in [route for route in branch.routes if route.latch is not None]:
                name = branch.connection, replace(route, is_muted=False)
                alone = Branch(
                    name[0], (replace(name[1], latch=None),), branch.last, branch.transpose
                )
                plain = Table(table.first, (alone,))
                found[name] = known.get(name) or LatchedRoute(name[0], plain, self.seat.channels)
                found[name].table, found[name].is_muted = plain, route.is_muted
        return found
