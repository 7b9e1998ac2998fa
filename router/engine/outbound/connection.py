"""What joins one input to one output. It outlasts the routes, and so does what waits in it."""

from collections.abc import Hashable

from router.engine.outbound.lane import Lane
from router.engine.outbound.output import Output
from router.engine.outbound.voices import Scope, key_of
from router.engine.outbound.whole_values import WholeValues
from router.midi.kinds import SYSEX


class Connection:
    def __init__(self, name: str, output: Output, *, raw: bool, is_own: bool = False) -> None:
        self.output = output
        self.lane = Lane(name, output.drops, output.last_note, raw=raw, is_own=is_own)
        self._whole_values = WholeValues(self.lane, output)

    def offer(self, player: str, message: bytes, now: int, *, is_event: bool) -> None:
        self.output.offer(self.lane, player, message, now, is_event=is_event)

    def offer_made(self, player: str, message: bytes, now: int, *, is_value: bool = False) -> None:
        """Any whole message that a conversion has made. None of it is thinned on its own."""
        if message[0] < SYSEX:
            self.offer(player, message, now, is_event=True)
        elif message[0] == SYSEX:
            self.output.offer_whole_sysex(self.lane, message, now, is_value=is_value)
        else:
            self.offer_system(message, now, overtakes=True)

    def offer_value(self, player: str, knob: Hashable, messages: list[bytes], now: int) -> None:
        """The messages that make up one value of a converted knob."""
        self._whole_values.thin(knob)
        last = self.lane.backlog.tail
        for message in messages:
            self.offer_made(player, message, now, is_value=True)
        if self.lane.backlog.entries:
            self._whole_values.note(knob, last, len(messages))

    def offer_system(self, message: bytes, now: int, *, overtakes: bool) -> None:
        self.output.offer_system(self.lane, message, now, overtakes=overtakes)

    def contest(self, status: int, now: int) -> None:
        """Timing that is not sent here, but has its say in who the clock master is."""
        clock = self.output.clock
        if clock.must_wait(self.lane.name, now):
            clock.hold(self.lane.name, status, now, lambda passes, now: None)
            self.output.advance(now)
        else:
            clock.admits(self.lane.name, status, now)

    def offer_sysex(self, piece: bytes, now: int) -> None:
        self.output.offer_sysex(self.lane, piece, now)

    def may_sound(self, note: bytes) -> bool:
        """False if something has ended that key here, such as a panic."""
        return (
            self.lane.raw or self.lane.size > 0 or bool(self.output.voices.notes.get(key_of(note)))
        )

    def release(self, scope: Scope, now: int, *, silences: bool = False) -> None:
        self.output.release(self.lane, scope, now, silences=silences)

    def lose(self, now: int) -> None:
        self.output.lose(self.lane, now)
