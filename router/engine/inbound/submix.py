"""Merges several players who share one input, such as the peers of a network session.

They meet in an output of its own, by the rules of any output. So their dumps take turns, one of
them leads the clock, and whoever leaves ends no note but their own.
"""

from collections.abc import Hashable
from itertools import count

from router.engine.outbound.connection import Connection
from router.engine.outbound.output import Output
from router.engine.outbound.wire import Wire
from router.engine.players import players_of
from router.engine.rig import InputSpec, MergeSettings, OutputSpec
from router.midi.kinds import ACTIVE_SENSING, SYSEX
from router.midi.parser import is_sysex


class _Player:
    def __init__(self, name: str, output: Output) -> None:
        self.connection = Connection(name, output, raw=output.spec.raw)
        self.channels = players_of(name)


class Submix:
    """After any call, `take` has what came of it, and `advance` must be called at `deadline`."""

    def __init__(self, spec: InputSpec, settings: MergeSettings, now: int) -> None:
        self._to_write: list[Wire] = []
        own = OutputSpec(spec.name, spec.address, raw=spec.raw)
        self.output = Output(own, settings, self._to_write, lambda _: None, lambda _, __: None)
        self.output.open(now, hardware=False, takes_messages=True)
        self._players: dict[Hashable, _Player] = {}
        self._numbers = count()

    @property
    def deadline(self) -> int:
        return self.output.deadline

    @property
    def is_in_sysex(self) -> bool:
        return self.output.sysex_turn.holder is not None

    def play(self, who: Hashable, message: bytes, now: int) -> None:
        """A short message, or a piece of SysEx."""
        player = self._players.get(who)
        if player is None:
            player = self._players[who] = _Player(str(next(self._numbers)), self.output)
        if is_sysex(message):
            player.connection.offer_sysex(message, now)
        elif message[0] < SYSEX:
            channel = player.channels[message[0] & 0x0F]
            player.connection.offer(channel, message, now, is_event=True)
        elif message[0] != ACTIVE_SENSING:  # one player's promise does not hold for the input
            player.connection.offer_system(message, now, overtakes=True)

    def let_go(self, who: Hashable, now: int) -> None:
        player = self._players.pop(who, None)
        if player is not None:
            player.connection.lose(now)

    def disown(self) -> None:
        """A panic has ended what they held, so nobody's key keeps another's from its release."""
        self.output.voices.disown()

    def advance(self, settings: MergeSettings, now: int) -> None:
        self.output.configure(self.output.spec, settings, now)
        self.output.wake(now)

    def take(self, now: int) -> list[bytes]:
        wire = self.output.wire
        merged = wire.unwritten.copy()
        wire.wrote(wire.unwritten_bytes, now)
        self._to_write.clear()
        return merged
