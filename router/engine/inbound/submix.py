"""Puts in one order what several peers play into one input.

They meet in an output of its own, so their dumps take turns and one of them leads the clock, as at
any output. Their keys and pedals are not merged here, since a route may yet make anything of them.
The input is told whose each message is, and who has gone.
"""

from collections.abc import Hashable
from itertools import count

from router.engine.inbound.source import Source
from router.engine.outbound.connection import Connection
from router.engine.outbound.output import Output
from router.engine.outbound.synth.voices import Scope, Voices
from router.engine.outbound.wire import Wire
from router.engine.players import Player
from router.engine.record.tape import Tape
from router.engine.rig import InputSpec, MergeSettings, OutputSpec
from router.midi.kinds import ACTIVE_SENSING, SYSEX
from router.midi.parser import is_sysex


class _Mark:
    """From this place among the messages on, that peer speaks. Or else it has gone there."""

    def __init__(self, place: int, peer: str, has_gone: bool) -> None:
        self.place, self.peer, self.has_gone = place, peer, has_gone


class _Unmerged(Voices):
    """Lets all pass, and marks whose it is."""

    def __init__(self) -> None:
        super().__init__()
        self.marks: list[_Mark] = []
        self.passed: list[bytes] = []

    def mark(self, peer: str, *, has_gone: bool = False) -> None:
        self.marks.append(_Mark(len(self.passed), peer, has_gone))

    def play(self, player: Player, message: bytes) -> list[bytes] | None:
        self.mark(player.name)
        return None

    def pass_by(self, player: Player) -> None:
        self.mark(player.name)

    def holds(self, player: Player, key: int) -> bool:
        return True  # it may, so no release is left out

    def release(self, name: str, scope: Scope) -> list[bytes]:
        self.mark(name, has_gone=True)
        return []


class Submix:
    """After any call, `pass_on` must follow, and `advance` must be called at `deadline`."""

    def __init__(self, spec: InputSpec, settings: MergeSettings, now: int) -> None:
        self._to_write: list[Wire] = []
        self._voices = _Unmerged()
        own = OutputSpec(spec.name, spec.address)
        self.output = Output(
            own, settings, self._to_write, lambda _: None, lambda _, __: None, self._voices, Tape()
        )
        self.output.open(now, hardware=False, takes_messages=True)
        self._voices.passed = self.output.wire.unwritten
        self._raw = spec.raw
        self._peers: dict[Hashable, Connection] = {}
        self._numbers = count()

    @property
    def deadline(self) -> int:
        return self.output.deadline

    def play(self, who: Hashable, message: bytes, now: int) -> None:
        """A short message, or a piece of SysEx."""
        peer = self._peers.get(who)
        if peer is None:
            name = str(next(self._numbers))
            peer = self._peers[who] = Connection(name, self.output, raw=self._raw)
        self._voices.mark(peer.player.name)
        if is_sysex(message):
            peer.offer_sysex(message, now)
        elif message[0] < SYSEX:
            peer.offer(peer.player, message, now, is_event=True)
        elif message[0] != ACTIVE_SENSING:  # one peer's promise does not hold for the input
            peer.offer_system(message, now, overtakes=True)

    def let_go(self, who: Hashable, now: int) -> None:
        peer = self._peers.pop(who, None)
        if peer is not None:
            peer.lose(now)

    def advance(self, settings: MergeSettings, now: int) -> None:
        self.output.configure(self.output.spec, settings, now)
        self.output.wake(now)

    def pass_on(self, source: Source | None, now: int) -> None:
        """Play what has come of it into that input, if there still is one."""
        wire, marks = self.output.wire, self._voices.marks
        if source is not None:
            place = 0
            for mark in marks:
                self._play_into(source, place, mark.place, now)
                place = mark.place
                if mark.has_gone:
                    source.let_go(mark.peer, now)
                else:
                    source.hear(mark.peer)
            self._play_into(source, place, len(wire.unwritten), now)
            if source.parser.status == SYSEX and self.output.sysex_turn.holder is None:
                source.cut(now)
        marks.clear()
        wire.wrote(wire.unwritten_bytes, now)
        self._to_write.clear()

    def _play_into(self, source: Source, first: int, end: int, now: int) -> None:
        for place in range(first, end):
            message = self.output.wire.unwritten[place]
            if is_sysex(message):
                source.receive(message, now)
            else:
                source.receive_message(message, now)
