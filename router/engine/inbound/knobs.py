"""Tells an event from a value. A newer value makes an older one needless, but each event counts.

These are events, and so is the message before each from the same control:

- A step of an endless knob. One that repeats its value is taken for such a knob, until it sends
  something too large to be a step. Some values repeat too, and would clog a slow wire as steps: the
  halves of a 14-bit controller, MPE's timbre, and a fader that has swept its range.
- Data Increment and Data Decrement.
- A lift: a button's or a key's fall to 0, or a pedal's crossing of its middle, either way.
"""

from collections.abc import Collection
from typing import Final

from router.engine.inbound.mpe import TIMBRE
from router.midi import controllers
from router.midi.kinds import CHANNEL_PRESSURE, CONTROL_CHANGE, PITCH_BEND, POLY_PRESSURE

_OTHER: Final = 0
_CONTINUOUS: Final = 1
_SWITCH: Final = 2
_STEPS: Final = 3

_UNKNOWN: Final = -1
_UNDECIDED: Final = 0
_ENDLESS: Final = 1
_FADER: Final = 4  # each small value that it repeats takes one off, so it may prove endless yet


def _sort_of(number: int, relative: Collection[int]) -> int:
    if number in relative or number in (controllers.DATA_INCREMENT, controllers.DATA_DECREMENT):
        return _STEPS
    if number in controllers.SWITCHES:
        return _SWITCH
    return _CONTINUOUS if number in controllers.CONTINUOUS else _OTHER


class Knobs:
    def __init__(self, relative: frozenset[int]) -> None:
        self.relative = relative
        self._sorts = bytes([_sort_of(number, relative) for number in range(128)])
        # By status and number: each one's value, plus 128 times its habit.
        self._values: list[list[int] | None] = [None] * (PITCH_BEND - POLY_PRESSURE)
        self._latest = 0  # the controller that spoke last

    def is_event(self, message: bytes) -> bool:
        """Take in a channel message."""
        kind = message[0] & 0xF0
        if kind != CONTROL_CHANGE and kind != POLY_PRESSURE and kind != CHANNEL_PRESSURE:
            return False
        values = self._values[message[0] - POLY_PRESSURE]
        if values is None:
            values = self._values[message[0] - POLY_PRESSURE] = [_UNKNOWN] * 128
        number = 0 if kind == CHANNEL_PRESSURE else message[1]
        value, before = message[-1], values[number]
        if kind == CONTROL_CHANGE:
            return self._controller(message[0] << 7 | number, value, values)
        values[number] = value
        return value == 0 and before >= (1 if kind == POLY_PRESSURE else 64)

    def _controller(self, key: int, value: int, values: list[int]) -> bool:
        number, sort, state = key & 0x7F, self._sorts[key & 0x7F], values[key & 0x7F]
        habit, before = (_UNDECIDED, _UNKNOWN) if state == _UNKNOWN else (state >> 7, state & 0x7F)
        is_half = number < 64 and self._latest == key ^ 32
        may_step = sort == _CONTINUOUS and not is_half and number != TIMBRE
        habit = _next_habit(habit, before, value) if may_step else _UNDECIDED
        self._latest, values[number] = key, habit << 7 | value
        if sort == _SWITCH:
            return (value >= 64) != (before >= 64)
        is_lift = sort == _CONTINUOUS and value == 0 and before >= 64
        return habit == _ENDLESS or is_lift or sort == _STEPS


def _next_habit(habit: int, before: int, value: int) -> int:
    if value == before:
        return max(habit - 1, _ENDLESS) if _is_small(value) or habit <= _ENDLESS else _FADER
    if habit > _ENDLESS or not (_is_small(before) or _is_small(value)):
        return _FADER
    return habit if _is_small(value) else _UNDECIDED


def _is_small(value: int) -> bool:
    """Whether it could be a step, in any of the three encodings."""
    return value < 16 or 48 < value < 80 or value > 112
