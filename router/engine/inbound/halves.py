"""Converts values that come in two halves: a 14-bit controller's, an NRPN's and an RPN's.

A sender may leave out either half, so nothing waits for the other one. A high half moves the value
at once, and a low half refines it. Until a low half has come, the high one alone spans the travel.
"""

from typing import Final

from router.engine.inbound.convert import Converter, Element
from router.engine.inbound.parameters import Parameters
from router.engine.inbound.processor import Seat
from router.engine.inbound.routing import NO_PARAMETER
from router.engine.players import Player
from router.engine.rig import Hears
from router.midi import controllers
from router.midi.kinds import BYTES, CONTROL_CHANGE

_NOTHING: Final = -1

# An element's key is one of these, plus its number, and then four bits for its channel.
_PAIRS: Final = 0
_NRPNS: Final = 0x4000
_RPNS: Final = 0x8000


class Halves:
    """One value. Each method takes in a message, and returns whether there is a value to send."""

    def __init__(self, finger: Player) -> None:
        self.finger = finger
        self.position = _NOTHING
        self.refines = False  # the latest was the low half of the move before
        self._has_low = False
        self._follows_low = False
        self._has_moved = False  # by the latest, which was a high half

    def high(self, value: int) -> bool:
        """The MIDI spec has it clear the low half.

        But one that is only said again, ahead of the next low half, would make a slow sweep shake.
        """
        self._has_moved = not (self._follows_low and value == self.position >> 7)
        self._follows_low = self.refines = False
        if self._has_moved:
            self.position = value << 7 if self._has_low else _widened(value)
        return self._has_moved

    def low(self, value: int) -> bool:
        self.refines, self._has_moved = self._has_moved, False
        self._has_low = self._follows_low = True
        if self.position != _NOTHING:
            self.position = self.position & 0x3F80 | value
        return self.position != _NOTHING

    def step(self, by: int) -> bool:
        """In the finest half that its sender uses."""
        self._has_moved = self._follows_low = self.refines = False
        if self.position == _NOTHING:
            return False
        if self._has_low:
            self.position = min(max(self.position + by, 0), 0x3FFF)
        else:
            self.position = _widened(min(max((self.position >> 7) + by, 0), 127))
        return True


class HalvesConverter(Converter):
    def __init__(self, seat: Seat, parameters: Parameters) -> None:
        super().__init__(seat)
        self._parameters = parameters
        # They are followed under any routes, since the next song may hear only a low half.
        self._values: dict[int, Halves] = {}

    @property
    def is_needed(self) -> bool:
        hears = self.seat.table.hears
        converts = Hears.PAIR in hears or Hears.NRPN in hears or Hears.RPN in hears
        return converts or bool(self._values) or bool(self._elements)

    def play(self, message: bytes, now: int, is_event: bool) -> bool:
        if message[0] & 0xF0 != CONTROL_CHANGE:
            return False
        controller, is_made = message[1], False
        if controller >= controllers.ALL_SOUND_OFF:
            self._end_all(message, now)
        if controller < 64:
            is_made = self._take(message, Hears.PAIR, controller & 0x1F, now, is_event)
        if controller in controllers.DATA_ENTRY:
            selected = self._parameters.selected(message[0])
            hears, number = selected.hears, selected.number
            is_known = number != NO_PARAMETER and _key(message, hears, number) in self._values
            if is_known or (hears, number) in self.seat.table.parameters:
                is_made = self._take(message, hears, number, now, is_event) or is_made
        return is_made

    def awaits(self, message: bytes) -> bool:
        if message[0] & 0xF0 != CONTROL_CHANGE or message[1] >= 64:
            return False
        if message[1] in controllers.DATA_ENTRY:
            selected = self._parameters.selected(message[0])
            number = selected.number
            if number != NO_PARAMETER and self._is_held(_key(message, selected.hears, number)):
                return True
        return self._is_held(_key(message, Hears.PAIR, message[1] & 0x1F))

    def let_go(self, now: int) -> None:
        super().let_go(now)
        self._values = {key: Halves(value.finger) for key, value in self._values.items()}

    def _take(self, message: bytes, hears: Hears, number: int, now: int, is_event: bool) -> bool:
        key, controller = _key(message, hears, number), message[1]
        value = self._values.get(key)
        if value is None:
            finger = self._players[message[0] & 0x0F].finger(len(self._values))
            value = self._values[key] = Halves(finger)
        element = self._elements.get(key)
        if element is None:
            heard = (
                message[:1] + BYTES[controller & 0x1F if controller < 64 else controller] + b"\0"
            )
            element = Element(heard, value.finger, self.seat.table, hears, number)
            self._elements[key] = element
        if controller < 64:
            has_value = value.high(message[2]) if controller < 32 else value.low(message[2])
        else:
            has_value = value.step(1 if controller == controllers.DATA_INCREMENT else -1)
        if not (element.makers or element.holds or element.latches):
            element.position = _NOTHING
            return False
        if has_value:
            refines = value.refines and element.position != _NOTHING
            self._move(element, value.position, now, is_event, refines=refines)
        return True


def _key(message: bytes, hears: Hears, number: int) -> int:
    first = _PAIRS if hears is Hears.PAIR else _NRPNS if hears is Hears.NRPN else _RPNS
    return (first + number) << 4 | message[0] & 0x0F


def _widened(value: int) -> int:
    """0, 64 and 127 become 0, 8192 and 16383."""
    return value << 7 | round(max(value - 64, 0) * 127 / 63)
