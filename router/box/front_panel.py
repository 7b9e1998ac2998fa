"""The buttons, the switch and the LEDs, as the M3 Mix has them."""

from collections.abc import Mapping
from functools import partial

from router.box.box import Box
from router.engine.units import MILLISECOND, SECOND

GLOW = 50 * MILLISECOND  # how long a message lights an LED

_HOLD = 3 * SECOND
_BLINK = 250 * MILLISECOND


class FrontPanel:
    def __init__(self, box: Box) -> None:
        self._box = box
        self._closed: dict[int, bool] = {}
        self._pressed_at: int | None = None

    def connect(self, closed: Mapping[int, bool], now: int) -> None:
        """As they are found, the switch counts at once, and a button from its next move."""
        self._closed = dict(closed)
        self._pressed_at = None
        self._follow_switch(now)

    def disconnect(self, now: int) -> None:
        for binding in self._box.controls.bindings:
            if binding.control.trigger.kind == "gpio":
                binding.let_go(now)

    def move(self, line: int, closed: bool, now: int) -> None:
        if self._closed.get(line) == closed:
            return
        self._closed[line] = closed
        gpio, engine = self._box.setup.gpio, self._box.engine
        if line == gpio.panic_button:
            self._pressed_at = now if closed else None
            if closed:
                engine.panic(now)
                engine.call_at(now + _HOLD, partial(self._look_at_button, now))
        if line in gpio.switch.values():
            self._follow_switch(now)
        for binding in self._box.controls.bindings:
            if binding.control.trigger.kind == "gpio" and line in binding.control.trigger.numbers:
                binding.switch.move(closed, now)

    def leds(self, now: int) -> dict[int, bool]:
        gpio, engine = self._box.setup.gpio, self._box.engine
        lit = {line: now - engine.sources[n].heard < GLOW for n, line in gpio.input_leds.items()}
        is_sweeping = any(output.is_sweeping for output in engine.outputs.values())
        for number, (name, line) in enumerate(gpio.output_leds.items()):
            is_active = now - engine.outputs[name].wire.last_sent < GLOW
            lit[line] = (now // _BLINK + number) % 2 == 0 if is_sweeping else is_active
        return lit

    def _look_at_button(self, pressed_at: int, now: int) -> None:
        if self._pressed_at == pressed_at:
            self._box.engine.panic(now, sweep=True)

    def _follow_switch(self, now: int) -> None:
        switch = self._box.setup.gpio.switch
        closed = [
            scene for scene, line in switch.items() if line is not None and self._closed.get(line)
        ]
        if chosen := closed or [scene for scene, line in switch.items() if line is None]:
            self._box.recall(chosen[0], now)
