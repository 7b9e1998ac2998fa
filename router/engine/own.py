"""The daemon as a player: what a control, a reply or a translation sends.

It is merged under the usual rules, but meets no filter, and its transport always passes.
"""

from router.engine.engine import Engine
from router.engine.inbound.knobs import Knobs
from router.engine.outbound.connection import Connection
from router.engine.players import Player
from router.midi.kinds import PROGRAM_CHANGE, SYSEX
from router.midi.parser import Parser, is_sysex


class OwnPlayer:
    def __init__(
        self,
        engine: Engine,
        name: str,
        relative: frozenset[int] = frozenset(),
        *,
        has_buttons: bool = False,
    ) -> None:
        """What buttons send goes ahead of a Start that follows it."""
        self._has_buttons = has_buttons
        self._engine = engine
        self._name = f"\0{name}"  # no input can have this name
        self._player = engine.own_players.setdefault(name, Player(self._name))
        self._stepper = Player(self._name)  # it never picks a bank, and so stays in the output's
        self._relative = relative
        self._knobs: dict[str, Knobs] = {}
        self._connections: dict[str, Connection] = {}
        self._parsers: dict[str, Parser] = {}

    @property
    def dumps_lost(self) -> int:
        return sum(connection.dumps_lost for connection in self._connections.values())

    def connection(self, to: str) -> Connection | None:
        """None if nothing can be sent there any more."""
        outputs = self._engine.outputs
        if to not in outputs or self._engine.is_stopped:
            return None
        if to not in self._connections or self._connections[to].output is not outputs[to]:
            for gone in self._connections.keys() - outputs.keys():
                del self._connections[gone], self._parsers[gone], self._knobs[gone]
            self._connections[to] = Connection(
                self._name, outputs[to], raw=outputs[to].spec.raw, is_own=True
            )
            if self._has_buttons:
                self._connections[to].work_the_box()
            self._parsers[to], self._knobs[to] = Parser(), Knobs(self._relative)
        return self._connections[to]

    def new_finger(self) -> Player:
        return Player(self._name, self._player)

    def step_program(self, to: str, channel: int, step: int, now: int) -> None:
        if connection := self.connection(to):
            program = (connection.state.program(channel) + step) % 128
            change = bytes((PROGRAM_CHANGE | channel, program))
            connection.offer(self._stepper, change, now, is_event=False)

    def send(self, to: str, data: bytes, now: int) -> None:
        """`data` may end anywhere."""
        if not (connection := self.connection(to)):
            return
        for message in self._parsers[to].feed(data):
            if is_sysex(message):
                connection.offer_sysex(message, now)
            elif message[0] < SYSEX:
                is_event = self._knobs[to].is_event(message)
                connection.offer(self._player, message, now, is_event=is_event)
            else:
                connection.offer_system(message, now, overtakes=True)

    def waiting(self, to: str, *, written: bool = False) -> int:
        """Bytes of its own that wait; with `written`, also any that the port has yet to take."""
        if not (connection := self._connections.get(to)):
            return 0
        return connection.size + written * connection.unwritten_bytes

    def release(self, now: int) -> None:
        """End all that it holds."""
        for connection in self._connections.values():
            connection.lose(now)
