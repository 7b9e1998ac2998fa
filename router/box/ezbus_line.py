"""The line to an EZbus: the unit is greeted, and its display kept. Both give way to a command.

Over DIN a power cycle cannot be seen. So the unit is greeted when its port comes up, when it enters
control-surface mode, and now and then while it is idle.
"""

from collections.abc import Callable
from functools import partial

from router.box.host import Around
from router.box.setup import EzbusSpec
from router.devices.ezbus import display, protocol
from router.devices.ezbus.greeting import Greeting
from router.engine.own import OwnPlayer
from router.engine.units import LONG_AGO, MILLISECOND, SECOND

_GREET_EVERY = 10 * SECOND
_DRAW_EVERY = 50 * MILLISECOND  # a whole picture is 59 bytes, so this takes at most 38% of DIN
_COUNTING_TIME = round(protocol.ENUMERATION_TIME * SECOND)

Later = Callable[[int, Callable[[int], None]], None]
"""Has something called at a time, unless the desk is closed by then."""


class EzbusLine:
    def __init__(
        self,
        spec: EzbusSpec,
        box: Around,
        picture: Callable[[], display.Picture],
        later: Later,
        now: int,
    ) -> None:
        self.greeting = Greeting()
        self.last_used = LONG_AGO
        self._output = spec.output or ""
        self._box, self._picture, self._later = box, picture, later
        self._player = OwnPlayer(box.engine, f"host {spec.input}")
        self._shown: display.Picture | None = None
        self._drawn = self._greeted = LONG_AGO
        self._will_draw = False
        if spec.output:
            later(now + _GREET_EVERY, self._greet_if_idle)

    def greet(self, now: int) -> None:
        if not self._is_up() or self._is_in_call():
            return
        self._greeted = self.last_used = now
        self._tell(self.greeting.begin(), now)
        self._later(now + _COUNTING_TIME, partial(self._end_count, now))
        self._shown = None
        self.draw(now)

    def greet_unless_just_done(self, now: int) -> None:
        if now - self._greeted > _DRAW_EVERY:
            self.greet(now)

    def draw(self, now: int) -> None:
        if self._will_draw or not self._is_up():
            return
        is_taken = self._player.waiting(self._output) or self._is_in_call()
        if now < self._drawn + _DRAW_EVERY or is_taken:
            self._will_draw = True
            self._later(now + _DRAW_EVERY, self._draw_now)
        elif changes := display.redraw(self._shown, picture := self._picture()):
            self._shown, self._drawn = picture, now
            self._tell(changes, now)

    def take_sysex(self, sysex: bytes, now: int) -> bool:
        """Return whether it is for the routes."""
        answer = self.greeting.take(sysex)
        self._tell(answer or b"", now)
        return answer is None

    def _draw_now(self, now: int) -> None:
        self._will_draw = False
        self.draw(now)

    def _end_count(self, greeted: int, now: int) -> None:
        if greeted != self._greeted:
            return
        if self._is_in_call():
            self._later(now + _COUNTING_TIME, partial(self._end_count, greeted))
        else:
            self._tell(self.greeting.give_up_counting(), now)
            self._later(now + SECOND, partial(self._end_greeting, greeted))

    def _end_greeting(self, greeted: int, _: int) -> None:
        self.greeting.is_under_way &= greeted != self._greeted

    def _greet_if_idle(self, now: int) -> None:
        if now - self.last_used >= _GREET_EVERY and not self._player.waiting(self._output):
            self.greet(now)
        self._later(max(self.last_used + _GREET_EVERY, now + SECOND), self._greet_if_idle)

    def _is_in_call(self) -> bool:
        return any(call.ends.output == self._output for call in self._box.calls)

    def _is_up(self) -> bool:
        output = self._box.engine.outputs.get(self._output)
        return bool(output and output.wire.up)

    def _tell(self, data: bytes, now: int) -> None:
        if data:
            self._player.send(self._output, data, now)
