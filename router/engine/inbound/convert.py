"""The processor of a route's conversions. What they make is tracked like anything played.

A note, a program change, and a controller that makes a note or a fixed message are buttons. The
rest are faders. Whatever is away from rest is held here with the messages that undo it, since the
element itself cannot tell: a pedal that is wired the wrong way is down at 0.

A release goes where its press went. So a key or a pedal lasts when its route goes, and any other
value returns to rest then.
"""

from collections.abc import Hashable
from typing import Final

from router.engine.assignment import Assignment
from router.engine.inbound.maker import IN_HALVES, Made, Maker, element_of, find_makers
from router.engine.inbound.processor import Processor, Rerouting, Seat
from router.engine.inbound.routing import Table
from router.engine.outbound.latch import Latch, flips_of
from router.engine.players import Player, player_made_from
from router.engine.rig import Hears
from router.midi import controllers
from router.midi.gestures import position_of
from router.midi.kinds import CONTROL_CHANGE, POLY_PRESSURE, PROGRAM_CHANGE, SYSEX, TIMING_KINDS
from router.midi.notes import is_strike

_UNKNOWN: Final = -1


class Hold:
    def __init__(self, maker: Maker, made: Made) -> None:
        self.maker = maker
        self.made = made


class Element:
    """One key, controller, parameter, program, wheel or pressure of one channel."""

    def __init__(
        self, heard: bytes, player: Player, table: Table, hears: Hears, number: int
    ) -> None:
        self.heard = heard  # any message of it
        self.player = player
        self.hears, self.number = hears, number
        self.middle = 0x2000 if hears in IN_HALVES else 64  # from here on, it is pressed
        self.makers = find_makers(table, heard, player, hears, number)
        self.holds: dict[Hashable, Hold] = {}  # by the maker's identity
        self.latches: dict[Hashable, Latch] = {}  # likewise
        self.position = _UNKNOWN

    @property
    def is_down(self) -> bool:
        """A pedal that sweeps on after it has changed the scene must not press again."""
        return self.position >= self.middle and self.heard[0] & 0xF0 == CONTROL_CHANGE

    def has(self, maker: Maker) -> bool:
        return maker in self.makers or self.makes(maker.identity)

    def makes(self, identity: Hashable) -> bool:
        return identity in [maker.identity for maker in self.makers]


class Converter(Processor):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._players = [player_made_from(channel) for channel in seat.channels]
        self._elements: dict[int, Element] = {}

    @property
    def is_needed(self) -> bool:
        return bool(self._elements) or Hears.MESSAGE in self.seat.table.hears

    def play(self, message: bytes, now: int, is_event: bool) -> bool:
        kind = message[0] & 0xF0
        if kind == CONTROL_CHANGE and message[1] >= controllers.ALL_SOUND_OFF:
            self._end_all(message, now)
        element = self._element(message)
        if not (element.makers or element.holds or element.latches):
            element.position = _UNKNOWN
            return False
        if kind < POLY_PRESSURE:
            self._move_button(element, is_strike(message), now)
        elif kind == PROGRAM_CHANGE:
            self._move_button(element, True, now)
            self._move_button(element, False, now)
        else:
            self._move(element, position_of(message), now, is_event)
        return True

    def awaits(self, message: bytes) -> bool:
        return self._is_held(element_of(message))

    def reroute(self, change: Rerouting, now: int) -> None:
        table, cuts, leaving = self.seat.table, change.cuts, change.leaving
        if table is change.old and not leaving:
            return
        self._elements = {
            key: element
            for key, element in self._elements.items()
            if element.holds or element.latches or element.is_down
        }
        for element in self._elements.values():
            element.makers = find_makers(
                table, element.heard, element.player, element.hears, element.number
            )
            for hold in [hold for hold in element.holds.values() if not element.has(hold.maker)]:
                to = hold.maker.connection
                if to in cuts or not hold.made.lasts:
                    self._let_go_of(element, hold, now)
            for identity, latch in list(element.latches.items()):
                if latch.button.to in cuts and not element.makes(identity):
                    latch.let_go(now)
                if latch.button.to in leaving or not latch.was_turned_on:
                    del element.latches[identity]

    def let_go(self, now: int) -> None:
        for element in self._elements.values():
            element.position = _UNKNOWN
            for hold in list(element.holds.values()):
                self._let_go_of(element, hold, now)
            for latch in element.latches.values():
                latch.let_go(now)

    def panic(self, now: int) -> None:
        """It puts wheels to rest, and so what was made of them."""
        for element in self._elements.values():
            for hold in list(element.holds.values()):
                maker, to = hold.maker, hold.maker.connection
                if to.gets_panics and not (maker.is_button or hold.made.ends_with_a_panic):
                    del element.holds[maker.identity]
                    rests = [to.as_its_sound_sets(m) for m in hold.made.undo]
                    _put_to_rest(element.player, maker, rests, now)

    def _is_held(self, key: int) -> bool:
        element = self._elements.get(key)
        holds = [] if element is None else element.holds.values()
        return any(hold.made.ends_with_a_panic or hold.maker.is_button for hold in holds)

    def _element(self, message: bytes) -> Element:
        element = self._elements.get(element_of(message))
        if element is None:
            status, number = divmod(element_of(message), 128)
            on_its_channel = (status >> 4 & 7) << 7 | number
            finger = self._players[message[0] & 0x0F].finger(on_its_channel)
            element = Element(message, finger, self.seat.table, Hears.MESSAGE, number)
            self._elements[element_of(message)] = element
        return element

    def _move(
        self, element: Element, position: int, now: int, is_event: bool, *, refines: bool = False
    ) -> None:
        """If it only `refines` the move before, nothing is made twice."""
        before, element.position = element.position, position
        has_buttons = len(element.latches) > 0
        for maker in element.makers:
            if maker.is_button:
                has_buttons = True
                continue
            made = maker.at(position)
            if not (refines and _is_same(made, maker.at(before))):
                self._slide(element, maker, made, now, is_event)
        if element.holds:
            for hold in [hold for hold in element.holds.values() if not element.has(hold.maker)]:
                if hold.maker.is_button:
                    has_buttons = True
                else:
                    self._follow(element, hold, hold.maker.at(position), now, is_event)
        # A pedal that sweeps moves once. A switch that sends only 127 presses each time.
        if has_buttons and not refines:
            is_down = position >= element.middle
            if (before >= element.middle) != is_down or before == position:
                self._move_button(element, is_down, now)

    def _slide(self, element: Element, maker: Maker, made: Made, now: int, is_event: bool) -> None:
        hold = element.holds.pop(maker.identity, None) if element.holds else None
        if hold is not None and hold.made.strikes:
            _send(element.player, maker, hold.made.undo, now)
        if made.undo:
            element.holds[maker.identity] = Hold(maker, made)
            if hold is None:
                maker.connection.cancel_rest(made.undo, now)
        messages, to = made.messages, maker.connection
        if len(messages) == 1 and messages[0][0] < SYSEX:
            to.offer(element.player, messages[0], now, is_event=is_event)
        elif is_event or made.lasts:
            _send(element.player, maker, messages, now)
        elif messages:
            to.offer_value(element.player, maker.identity, messages, now)
        if hold is not None and messages and not made.undo:
            to.note_rest(messages, now)

    def _follow(self, element: Element, hold: Hold, made: Made, now: int, is_event: bool) -> None:
        """A pedal whose route has gone keeps it until it is lifted, or pressed anew."""
        if hold.made.strikes or hold.made.depth < 64 <= made.depth:
            self._undo(element, hold, now)
        else:
            self._slide(element, hold.maker, made, now, is_event)

    def _move_button(self, element: Element, is_down: bool, now: int) -> None:
        for hold in [hold for hold in element.holds.values() if hold.maker.is_button]:
            self._undo(element, hold, now)
        if not is_down:
            return
        _toggle(element, now)
        pressed = [maker for maker in element.makers if maker.is_button and not maker.toggles]
        for maker in pressed:
            maker.button.press(now)
            if maker.pressed.undo:
                element.holds[maker.identity] = Hold(maker, maker.pressed)
        # These come last, since they may change the routes. A new song goes ahead of the clock.
        acts = [maker.makes for maker in pressed if maker.acts]
        for makes in sorted(acts, key=lambda makes: makes.do in TIMING_KINDS):
            self.seat.act(makes, now)

    def _end_all(self, message: bytes, now: int) -> None:
        """All Notes Off lets go of the keys, and Reset All Controllers of the rest."""
        ends_keys = controllers.ends_notes(message[1])
        if not (ends_keys or message[1] == controllers.RESET_ALL_CONTROLLERS):
            return
        for element in self._elements.values():
            heard = element.heard[0]
            if heard & 0x0F == message[0] & 0x0F and (heard < POLY_PRESSURE) == ends_keys:
                for hold in list(element.holds.values()):
                    self._undo(element, hold, now)

    def _undo(self, element: Element, hold: Hold, now: int) -> None:
        del element.holds[hold.maker.identity]
        if hold.maker.is_button:
            hold.maker.button.release(now)
        else:
            _put_to_rest(element.player, hold.maker, hold.made.undo, now)

    def _let_go_of(self, element: Element, hold: Hold, now: int) -> None:
        if hold.maker.is_button:
            del element.holds[hold.maker.identity]
            hold.maker.button.let_go(now)
        else:
            self._undo(element, hold, now)


def _is_same(one: Made, other: Made) -> bool:
    return one.messages == other.messages


def _toggle(element: Element, now: int) -> None:
    """A note that was toggled on under other routes ends with the next press too."""
    for identity, latch in element.latches.items():
        if not element.makes(identity):
            latch.let_go(now)
    alike: dict[Assignment, list[Latch]] = {}
    for maker in [maker for maker in element.makers if maker.toggles]:
        if maker.identity not in element.latches:
            element.latches[maker.identity] = Latch(maker.button)
        alike.setdefault(maker.makes, []).append(element.latches[maker.identity])
    latches = [latch for group in alike.values() for latch in group]
    flips = [on for group in alike.values() for on in flips_of(group)]
    for latch, on in zip(latches, flips, strict=True):
        latch.turn(on, now)


def _put_to_rest(player: Player, maker: Maker, messages: list[bytes], now: int) -> None:
    _send(player, maker, messages, now)
    maker.connection.note_rest(messages, now)


def _send(player: Player, maker: Maker, messages: list[bytes], now: int) -> None:
    for message in messages:
        maker.connection.offer_made(player, message, now)
