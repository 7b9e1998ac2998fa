"""Turns a keypad's keys into the moves of its controls. A key that no control names is forgotten.

Each of a control's keys presses it, and the last to come up releases it.
"""

from router.box.box import Box
from router.box.controls import Binding


class KeyMoves:
    def __init__(self, box: Box) -> None:
        self._box = box
        self._down: dict[str, set[int]] = {}  # by keypad

    def move(self, keypad: str, key: int, is_down: bool, now: int) -> None:
        down = self._down.setdefault(keypad, set())
        down.discard(key)
        for binding in self._bindings(keypad):
            control, keys = binding.control, binding.control.trigger.keys
            if key not in keys:
                continue
            if is_down:
                down.add(key)
            if is_down or control.latching or control.invert or down.isdisjoint(keys):
                binding.switch.move(is_down, now, keys.index(key))

    def lose(self, keypad: str, now: int) -> None:
        self._down.pop(keypad, None)
        for binding in self._bindings(keypad):
            binding.let_go(now)

    def _bindings(self, keypad: str) -> list[Binding]:
        return [b for b in self._box.controls.bindings if b.control.trigger.keypad == keypad]
