"""One input: its parser, where its messages go, and whether it is still there."""

from collections.abc import Callable, Iterable, Iterator

from router.engine.counters import INPUT_DROPS, Drop
from router.engine.inbound.presses import Presses
from router.engine.inbound.routing import Table, Target
from router.engine.outbound.connection import Connection
from router.engine.outbound.voices import is_held_down
from router.engine.rig import Change, InputSpec
from router.engine.units import LONG_AGO, MILLISECOND, NEVER
from router.midi.kinds import (
    ACTIVE_SENSING,
    CLOCK,
    END_OF_SYSEX,
    POLY_PRESSURE,
    SYSEX,
)
from router.midi.parser import Parser, is_sysex

_SENSING_TIMEOUT = 330 * MILLISECOND

Interceptor = Callable[[bytes, int], Iterable[bytes]]
"""Takes a message, or a piece of SysEx, before the routes. Returns what goes on to them."""


class Source:
    def __init__(self, spec: InputSpec) -> None:
        self.spec = spec
        self.connections: dict[str, Connection] = {}  # by output
        self.table = Table(spec.filter)
        self.presses = Presses(self.table)
        self.tap: Callable[[bytes, int], None] | None = None  # sees each read
        self.sieve: Callable[[bytes, int], bool] | None = None  # says which messages pass
        self.watcher: Callable[[Iterable[bytes], int], Iterator[bytes]] | None = None
        self.interceptors: dict[int, list[Interceptor]] = {}  # by status
        self.on_loss: list[Callable[[int], None]] = []
        self.last_read = b""
        self.messages = [0] * 256
        self.drops = dict.fromkeys(INPUT_DROPS, 0)
        self.parser = Parser()
        self.floods_real_time = False  # if so, those bytes wait their turn like any message
        self.sensing = False
        self.heard = LONG_AGO
        self._sysex_targets: list[Target] = []

    @property
    def deadline(self) -> int:
        """When its silence will mean that its cable was pulled."""
        return self.heard + _SENSING_TIMEOUT if self.sensing else NEVER

    def receive(self, data: bytes, now: int) -> None:
        self.heard = now
        self.last_read = data
        messages: Iterable[bytes] = self.parser.feed(data)
        if self.watcher:
            messages = self.watcher(messages, now)
        if self.sieve or self.interceptors:
            messages = self._not_intercepted(messages, now)
        for message in messages:
            status = message[0] if message else END_OF_SYSEX
            if 0x80 <= status < SYSEX:
                is_routed = self._route_channel_message(message, now)
            elif status > SYSEX and status != END_OF_SYSEX:
                self.sensing |= status == ACTIVE_SENSING
                targets = self.table.look_up(status)
                for target in targets:
                    target.connection.offer_system(
                        message, now, overtakes=not self.floods_real_time
                    )
                is_routed = bool(targets)
            else:
                if status == SYSEX:  # it keeps its routes to its end
                    self._sysex_targets = self.table.look_up(SYSEX)
                for target in self._sysex_targets:
                    target.connection.offer_sysex(message, now)
                if status != SYSEX:
                    continue
                is_routed = bool(self._sysex_targets)
            self.messages[status] += 1
            if not is_routed:
                self.drops[Drop.FILTERED] += 1

    def reroute(self, table: Table, change: Change, leaving: set[Connection], now: int) -> None:
        """Nothing stays bent or pressed where it can no longer be put back."""
        old = self.table
        if (old.first, old.branches) != (table.first, table.branches):
            self.table = table
            self.presses.use(table)
        cuts = set(leaving)
        if change is not Change.HOLD:
            cuts |= {to for to in self.connections.values() if not to.lane.raw}
        ended: dict[Connection, set[bytes]] = {}
        for connection, release in self.presses.cut(cuts) if cuts else []:
            ended.setdefault(connection, set()).add(release)
        same = table.branches if old.first == table.first else ()
        changed = [branch.connection for branch in old.branches if branch not in same]
        for connection in dict.fromkeys([*changed, *ended]):
            scope = _scope(connection, old, self.table, ended.get(connection, set()))
            connection.release(scope, now, silences=change is Change.SILENCE)
            if all(to.connection is not connection for to in self.table.look_up(CLOCK)):
                connection.output.clock.forget(self.spec.name)

    def lose(self, now: int) -> None:
        self.sensing = False
        self.parser.reset()
        self.presses.clear()
        for callback in self.on_loss:
            callback(now)
        dumping = [target.connection for target in self._sysex_targets]
        for connection in dict.fromkeys([*self.connections.values(), *dumping]):
            connection.lose(now)

    def _route_channel_message(self, message: bytes, now: int) -> bool:
        """Return whether it has a route."""
        is_rerouted = self.presses.is_rerouted(message)
        arrivals = self.presses.route(message)
        for connection, arrival in arrivals:
            connection.offer(arrival, now)
            if is_rerouted:  # this key's pressure can no longer get there
                pressure = bytes((POLY_PRESSURE | arrival[0] & 0x0F, arrival[1], 0))
                connection.release(pressure.__eq__, now)
        return bool(arrivals)

    def _not_intercepted(self, messages: Iterable[bytes], now: int) -> Iterator[bytes]:
        for message in messages:
            if self.sieve and not self.sieve(message, now):
                continue
            status = SYSEX if is_sysex(message) else message[0]
            left = [message]
            if status in self.interceptors and (
                status >= SYSEX or not self.presses.awaits(message)
            ):
                for interceptor in self.interceptors[status]:
                    left = [kept for piece in left for kept in interceptor(piece, now)]
                if status != SYSEX and not left:
                    self.messages[status] += 1
            yield from left


def _scope(
    connection: Connection, old: Table, new: Table, ended: set[bytes]
) -> Callable[[bytes], bool]:
    def is_to_be_sent(release: bytes) -> bool:
        if is_held_down(release):
            return release in ended
        return not old.origins(connection, release) <= new.origins(connection, release)

    return is_to_be_sent
