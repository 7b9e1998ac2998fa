"""One EZbus at work: its controls go through the profile, and its display shows what they do."""

from collections.abc import Callable, Iterator

from router.box.ezbus_line import EzbusLine
from router.box.host import Around
from router.box.setup import EzbusSpec
from router.devices.catcher import Catcher
from router.devices.ezbus import display, fixed, mackie, protocol
from router.devices.ezbus.profile import relative_controllers
from router.devices.ezbus.surface import Layers, Surface
from router.engine.inbound.performer import Performer
from router.engine.inbound.source import Interceptor
from router.engine.own import OwnPlayer
from router.engine.units import MILLISECOND
from router.midi.kinds import KINDS, SYSEX
from router.midi.parser import Assembler

_ADVANCE_EVERY = 50 * MILLISECOND


class Desk:
    def __init__(self, spec: EzbusSpec, box: Around, layers: Layers, now: int) -> None:
        self.spec = spec
        self._box = box
        relative = relative_controllers(spec.profile)
        self._player = OwnPlayer(box.engine, f"ezbus {spec.input}", relative, has_buttons=True)
        self._mackie = mackie.Mackie() if spec.profile.is_mackie and spec.feedback else None
        self.surface = Surface(
            spec.profile, self._player, spec.to, box.act_on, layers, follows_daw=bool(self._mackie)
        )
        self._overheard = Assembler(protocol.LONGEST)
        self._will_advance = self._is_closed = False
        self._played_by: set[Performer] = set()
        self._line = EzbusLine(spec, box, self._picture, self._later, now)
        self.greeting = self._line.greeting
        self.interceptors = list(self._interceptors())
        self.meet_daw(now)

    def inherit(self, before: "Desk") -> None:
        """A reload changes neither the desk nor the DAW, and neither tells its state again."""
        if before.spec.output == self.spec.output:
            self.greeting.inherit(before.greeting)
        if before._mackie and self._mackie and before.spec.feedback == self.spec.feedback:
            self._mackie.inherit(before._mackie)
            self.surface.inherit(before.surface)
            self.surface.select(self._mackie.selected)

    def greet(self, now: int) -> None:
        self._line.greet(now)

    def meet_daw(self, now: int) -> None:
        outputs = self._box.engine.outputs
        if self._mackie and any(outputs[name].wire.up for name in self.spec.to):
            self._mackie.meet(now)
            self._advance_soon(now)

    def draw(self, now: int) -> None:
        self._line.draw(now)

    def show_song(self, now: int) -> None:
        self.surface.leave_song()
        self.draw(now)

    def overhear(self, data: bytes, now: int) -> None:
        """Take in bytes that a command sends to the desk."""
        for message in self._overheard.feed(data):
            self.greeting.overhear(message)
        if not self.greeting.hears_fixed_profile:
            self.let_go(now)

    def let_go(self, now: int) -> None:
        self.surface.let_go(now)
        self._player.release(now)  # a fader may have left a pedal down, or a bend

    def lose(self, performer: Performer, now: int) -> None:
        if performer in self._played_by:
            self._played_by.remove(performer)
            self.let_go(now)

    def close(self, now: int) -> None:
        self.let_go(now)
        self._is_closed = True

    def _interceptors(self) -> Iterator[tuple[str, int, Interceptor]]:
        source, feedback = self.spec.input, self.spec.feedback
        yield from ((source, status, self._take_control) for status in KINDS["control_change"])
        if self.spec.output:
            yield source, SYSEX, Catcher(protocol.HEADS, 64, self._line.take_sysex)
        if feedback:
            for status in KINDS["control_change"] | KINDS["pitch_bend"] | KINDS["note"]:
                yield feedback, status, self._take_feedback
        if feedback and self._mackie:
            yield feedback, SYSEX, Catcher([mackie.HEADER], mackie.LONGEST, self._take_mackie)

    def _take_control(self, message: bytes, now: int) -> list[bytes]:
        if not self.greeting.hears_fixed_profile:
            return [message]
        if message[1] == fixed.MODE:
            self.let_go(now)
            if message[2] >= 64:
                self._line.greet_unless_just_done(now)
        elif control := fixed.NAMES.get(message[1]):
            self._line.last_used = now
            self._played_by.add(self._box.engine.sources[self.spec.input].performer)
            self.surface.move(control, message[2], now)
            self._follow(now)
        else:
            return [message]
        return []

    def _take_feedback(self, message: bytes, now: int) -> list[bytes]:
        is_note = message[0] in KINDS["note"]
        if not is_note:
            self.surface.learn(message, now)
        if not self._mackie:
            return [message]
        self._mackie.hear(now)
        if is_note:
            self._mackie.take_note(message)
            self._follow(now)
        self._advance_soon(now)
        return []

    def _take_mackie(self, sysex: bytes, now: int) -> bool:
        assert self._mackie
        self._mackie.hear(now)
        self.surface.send(self._mackie.take_sysex(sysex), now)
        self._follow(now)
        return False

    def _follow(self, now: int) -> None:
        if self._mackie:
            self.surface.select(self._mackie.selected)
        self.draw(now)
        self._advance_soon(now)

    def _advance_soon(self, now: int) -> None:
        is_busy = self.surface.is_busy or (self._mackie and self._mackie.hello_due)
        if is_busy and not self._will_advance:
            self._will_advance = True
            self._later(now + _ADVANCE_EVERY, self._advance)

    def _advance(self, now: int) -> None:
        self._will_advance = False
        self.surface.advance(now)
        if self._mackie:
            self.surface.send(self._mackie.advance(now), now)
        self._follow(now)

    def _picture(self) -> display.Picture:
        if self._mackie:
            return self._mackie.picture(self.surface.notice)
        surface, song = self.surface, self._box.memory.scene or "mergebox"
        heading = display.heading(song, self._box.present.part_name, surface.bank + 1)
        text = display.rows(heading, surface.last_move)
        return display.Picture(text, select_led=surface.selected or 0, v_led=surface.bank)

    def _later(self, at: int, callback: Callable[[int], None]) -> None:
        self._box.engine.call_at(at, lambda now: None if self._is_closed else callback(now))
