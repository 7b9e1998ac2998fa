"""Converts a key's touch: its velocity, and its pressure where what is made names the key.

The value goes ahead of its note. A strike outside the route's keys or velocities makes none, so the
other hand of a split changes nothing. A note or a pedal that a strike has made ends with the keys.
"""

from typing import Final

from router.engine.inbound.convert import Converter, Element
from router.engine.inbound.processor import Rerouting, Seat
from router.engine.rig import Hears
from router.midi import controllers
from router.midi.kinds import CONTROL_CHANGE, POLY_PRESSURE
from router.midi.notes import is_strike

# The elements of a channel: each key's velocity under its number, and then these.
_PRESSURES: Final = 128
_ANY_KEY: Final = 256


class TouchConverter(Converter):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._down: dict[int, set[int]] = {}  # the keys, by channel

    @property
    def is_needed(self) -> bool:
        hears = self.seat.table.hears
        return bool(self._elements) or Hears.VELOCITY in hears or Hears.KEY in hears

    def play(self, message: bytes, now: int, is_event: bool) -> bool:
        kind = message[0] & 0xF0
        if is_strike(message):
            self._down.setdefault(message[0] & 0x0F, set()).add(message[1])
            is_made = self._strike(self._touch(message, _ANY_KEY), message, now)
            return self._strike(self._touch(message, message[1]), message, now) or is_made
        if kind < POLY_PRESSURE:
            self._release(message[0] & 0x0F, message[1], now)
        elif kind == POLY_PRESSURE:
            element = self._touch(message, _PRESSURES + message[1])
            self._move(element, message[2], now, is_event)
            return bool(element.makers)
        elif kind == CONTROL_CHANGE and message[1] >= controllers.ALL_SOUND_OFF:
            self._end_all(message, now)
            if controllers.ends_notes(message[1]):
                self._down.pop(message[0] & 0x0F, None)
        return False

    def awaits(self, message: bytes) -> bool:
        """The passer awaits the release of every key."""
        return False

    def reroute(self, change: Rerouting, now: int) -> None:
        super().reroute(change, now)
        if not self.is_needed:
            self._down.clear()

    def let_go(self, now: int) -> None:
        super().let_go(now)
        self._down.clear()

    def panic(self, now: int) -> None:
        super().panic(now)
        self._down.clear()

    def _touch(self, message: bytes, which: int) -> Element:
        channel = message[0] & 0x0F
        element = self._elements.get(which << 4 | channel)
        if element is None:
            hears = Hears.VELOCITY if which == _ANY_KEY else Hears.KEY
            finger = self._players[channel].finger(which)
            element = Element(message, finger, self.seat.table, hears, which & 0x7F)
            self._elements[which << 4 | channel] = element
        return element

    def _strike(self, element: Element, strike: bytes, now: int) -> bool:
        makers = [maker for maker in element.makers if maker.plays(strike)]
        for maker in makers:
            self._slide(element, maker, maker.at(strike[2]), now, False)
        return bool(makers)

    def _release(self, channel: int, key: int, now: int) -> None:
        down = self._down.get(channel, set())
        down.discard(key)
        for which in [key] if down else [key, _ANY_KEY]:
            element = self._elements.get(which << 4 | channel)
            if element is not None:
                for hold in [hold for hold in element.holds.values() if hold.made.lasts]:
                    self._undo(element, hold, now)
