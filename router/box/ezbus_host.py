"""One EZbus at work: its controls translated, its display kept, and the unit greeted.

Over DIN a power cycle cannot be seen. So the unit is greeted when its port comes up, when it enters
control-surface mode, and now and then while it is idle.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Protocol

from router.box.memory import Memory
from router.box.setup import EzbusSpec
from router.devices.catcher import Catcher
from router.devices.ezbus import display, fixed, mackie, protocol
from router.devices.ezbus.greeting import Greeting
from router.devices.ezbus.profile import relative_controllers
from router.devices.ezbus.surface import Surface
from router.engine.assignment import Assignment
from router.engine.engine import Engine
from router.engine.inbound.source import Interceptor
from router.engine.own import OwnPlayer
from router.engine.units import LONG_AGO, MILLISECOND, SECOND
from router.midi.kinds import KINDS, SYSEX

_GREET_EVERY = 10 * SECOND
_DRAW_EVERY = 50 * MILLISECOND  # a whole picture is 59 bytes, so this takes at most 38% of DIN
_COUNTING_TIME = round(protocol.ENUMERATION_TIME * SECOND)


class Around(Protocol):
    """What the host needs of the box."""

    engine: Engine
    memory: Memory

    def act_on(self, assignment: Assignment, now: int) -> None: ...

    def is_in_session(self, output: str) -> bool: ...


class EzbusHost:
    def __init__(self, spec: EzbusSpec, box: Around, now: int) -> None:
        self.spec = spec
        self.surface = Surface(spec.profile, box.act_on)
        self.greeting = Greeting()
        self._box = box
        relative = relative_controllers(spec.profile)
        self._player = OwnPlayer(box.engine, f"ezbus {spec.input}", relative)
        self._host = OwnPlayer(box.engine, f"host {spec.input}")
        self._mackie = mackie.Mackie() if spec.profile.is_mackie and spec.feedback else None
        self._shown: display.Picture | None = None
        self._drawn = self._active = self._greeted = LONG_AGO
        self._will_draw = self._is_closed = False
        self.interceptors = list(self._interceptors())
        if spec.output:
            self._later(now + _GREET_EVERY, self._greet_if_idle)

    def greet(self, now: int) -> None:
        """Not while a command is talking to the unit."""
        if not self._is_reachable() or self._box.is_in_session(self.spec.output or ""):
            return
        self._greeted = self._active = now
        self._tell(self.greeting.begin(), now)
        self._later(now + _COUNTING_TIME, partial(self._end_count, now))
        self._shown = None
        self.draw(now)

    def let_go(self, now: int) -> None:
        self._send(self.surface.let_go(), now)

    def close(self, now: int) -> None:
        self.let_go(now)
        self._player.release(now)
        self._is_closed = True

    def draw(self, now: int) -> None:
        if self._will_draw or not self._is_reachable():
            return
        output = self.spec.output or ""
        is_taken = self._host.waiting(output) or self._box.is_in_session(output)
        if now < self._drawn + _DRAW_EVERY or is_taken:
            self._will_draw = True
            self._later(now + _DRAW_EVERY, self._draw_now)
        elif changes := display.redraw(self._shown, picture := self._picture()):
            self._shown, self._drawn = picture, now
            self._tell(changes, now)

    def _interceptors(self) -> Iterator[tuple[str, int, Interceptor]]:
        source, feedback = self.spec.input, self.spec.feedback
        yield from ((source, status, self._take_control) for status in KINDS["control_change"])
        if self.spec.output:
            yield source, SYSEX, Catcher(protocol.HEADS, 64, self._take_sysex)
        if feedback:
            for status in KINDS["control_change"] | KINDS["pitch_bend"] | KINDS["note"]:
                yield feedback, status, self._take_feedback
        if feedback and self._mackie:
            yield feedback, SYSEX, Catcher([mackie.HEADER], mackie.LONGEST, self._take_mackie)

    def _take_control(self, message: bytes, now: int) -> list[bytes]:
        if message[1] == fixed.MODE:
            self.let_go(now)
            if message[2] >= 64 and now - self._greeted > _DRAW_EVERY:
                self.greet(now)
        elif control := fixed.NAMES.get(message[1]):
            self._active = now
            self._send(self.surface.move(control, message[2], now), now)
            self.draw(now)
        else:
            return [message]
        return []

    def _take_sysex(self, sysex: bytes, now: int) -> bool:
        answer = self.greeting.take(sysex)
        self._tell(answer or b"", now)
        return answer is None

    def _take_feedback(self, message: bytes, now: int) -> list[bytes]:
        if message[0] not in KINDS["note"]:
            self.surface.learn(message, now)
        elif self._mackie:
            self._mackie.take_note(message)
            if self._mackie.selected is not None:
                self.surface.selected = self._mackie.selected
            self.draw(now)
        return [] if self._mackie else [message]

    def _take_mackie(self, sysex: bytes, now: int) -> bool:
        assert self._mackie
        self._send(self._mackie.take_sysex(sysex), now)
        self.draw(now)
        return False

    def _picture(self) -> display.Picture:
        if self._mackie:
            return self._mackie.picture()
        surface, scene = self.surface, protocol.showable(self._box.memory.scene or "mergebox")
        text = display.rows(f"{scene:13.13} Bank {surface.bank + 1}", surface.last_move)
        return display.Picture(text, select_led=surface.selected, v_led=surface.bank)

    def _draw_now(self, now: int) -> None:
        self._will_draw = False
        self.draw(now)

    def _end_count(self, greeted: int, now: int) -> None:
        if greeted == self._greeted:
            self._tell(self.greeting.give_up_counting(), now)
            self._later(now + SECOND, partial(self._end_greeting, greeted))

    def _end_greeting(self, greeted: int, _: int) -> None:
        self.greeting.is_under_way &= greeted != self._greeted

    def _greet_if_idle(self, now: int) -> None:
        if now - self._active >= _GREET_EVERY and not self._host.waiting(self.spec.output or ""):
            self.greet(now)
        self._later(max(self._active + _GREET_EVERY, now + SECOND), self._greet_if_idle)

    def _is_reachable(self) -> bool:
        output = self._box.engine.outputs.get(self.spec.output or "")
        return bool(output and output.wire.up)

    def _send(self, data: bytes, now: int) -> None:
        for output in self.spec.to if data else ():
            self._player.send(output, data, now)

    def _tell(self, data: bytes, now: int) -> None:
        if data and self.spec.output:
            self._host.send(self.spec.output, data, now)

    def _later(self, at: int, callback: Callable[[int], None]) -> None:
        self._box.engine.call_at(at, lambda now: None if self._is_closed else callback(now))
