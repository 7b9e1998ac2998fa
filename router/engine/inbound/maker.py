"""What one conversion makes of one element, at one output.

A conversion acts after its route's `block` and `only`. What it makes then meets the rest of the
route, and the output's filter.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import Final

from router.engine.assignment import Assignment
from router.engine.inbound.routing import NUMBERED, Table
from router.engine.inbound.target import Arrivals, Branch, Target
from router.engine.outbound.button import Button, without_pressing
from router.engine.outbound.connection import Connection
from router.engine.players import Player
from router.engine.rig import Conversion, Filter, Hears
from router.midi.gestures import (
    is_gesture,
    is_held_down,
    is_swell,
    position_of,
    release_of,
    rest_of,
)
from router.midi.kinds import BYTES, NOTE_ON, PITCH_BEND, POLY_PRESSURE, PROGRAM_CHANGE, SYSEX
from router.midi.notes import is_strike
from router.midi.parser import whole_messages
from router.midi.time_code import status_of

IN_HALVES: Final = (Hears.PAIR, Hears.NRPN, Hears.RPN)

_NO_REST: Final = -1


class Made:
    """The messages for one position of an element, and those that would undo them."""

    def __init__(self, messages: list[bytes], undo: list[bytes], *, lasts: bool) -> None:
        self.messages = messages
        self.undo = undo
        self.lasts = lasts  # as a key or a pedal does, when its route goes
        gestures = [message for message in messages if message[0] < SYSEX and is_gesture(message)]
        self.ends_with_a_panic = bool(gestures)
        self.strikes = any(is_strike(message) for message in gestures)
        self.depth = max([m[2] for m in gestures if is_held_down(m)], default=0)


class Maker:
    def __init__(
        self,
        conversion: Conversion,
        makes: Assignment,
        heard: bytes,
        finger: Player,
        channel: int,
        route: Filter,
        branch: Branch,
    ) -> None:
        """`heard` is any message of the element, and `channel` is its channel on the route."""
        if conversion.stays_on_channel:
            makes = _on_channel(makes, channel)
        self.makes = makes
        self.connection: Connection = branch.connection
        self.is_button = conversion.is_button
        self.toggles = makes.toggle
        self.acts = bool(makes.do or makes.scene)
        self._route, self._last = route, branch.last
        # Bytes in hex are commands. One may end what another began, so the key spares them.
        is_note = makes.setting is not None and makes.setting.kind == "note"
        self._branch = branch if is_note else Branch(branch.connection, (), branch.last)
        self.shapes = [route.shape]  # of each route that makes the same
        self._is_in_halves = conversion.hears in IN_HALVES
        self._top = top_of(conversion.kind, conversion.hears)
        self._within = conversion.within
        rest = None if is_swell(heard) else rest_of(heard)
        self._rest = _NO_REST if rest is None else position_of(rest)
        self._is_pedal = is_held_down(heard)
        self._made: dict[int, Made] = {}
        up, down = self._pass(makes.button(is_down=False)), self._pass(makes.button(is_down=True))
        # Nothing would end a key or a pedal that a button's release had pressed.
        undo = up if self.connection.is_raw else without_pressing(up)
        self.button = Button(self.connection, finger, down, undo)
        self.pressed = Made(down, undo, lasts=True)
        # Equal for makers that do the same, under any routes.
        ends = b"".join(up), b"".join(down), self._within
        self.identity: Hashable = (
            (makes.do, makes.scene)
            if self.acts
            else (self.connection, ends, self.is_button, makes.toggle)
        )

    def plays(self, strike: bytes) -> bool:
        """Whether that is within its route's keys and velocities."""
        for shape in self.shapes:
            if shape is None or (shape.notes[strike[1]] and shape.velocities[strike[2]]):
                return True
        return False

    def at(self, position: int) -> Made:
        """For an element that is no button."""
        made = self._made.get(position)
        if made is None:
            made = self._make(position)
            if self._top == 127:
                self._made[position] = made
        return made

    def _make(self, position: int) -> Made:
        """A pedal or a wheel has a rest of its own. Anything else rests with its source."""
        messages = self._messages_at(position)
        voiced = [m for m in messages if m[0] < SYSEX and not is_swell(m) and release_of(m)]
        voiced = [message for message in voiced if not self.connection.is_switch(message)]
        if voiced:
            undo = [release_of(message) for message in voiced if is_gesture(message)]
            return Made(messages, undo, lasts=any(is_held_down(message) for message in voiced))
        is_away = self._rest not in (_NO_REST, position)
        return Made(
            messages, self._messages_at(self._rest) if is_away else [], lasts=self._is_pedal
        )

    def _messages_at(self, position: int) -> list[bytes]:
        setting = self.makes.setting
        return self._pass(setting.messages(self._value_at(position)) if setting else b"")

    def _value_at(self, position: int) -> int:
        if self._within is not None:
            start, end = self._within
            travel, gone = abs(end - start), position - start if start < end else start - position
            return self.makes.value_at(min(max(gone, 0), travel), travel)
        if self._is_in_halves:
            return self.makes.step_at(position)
        return self.makes.value_at(position, self._top)

    def _pass(self, data: bytes) -> list[bytes]:
        passed: list[bytes] = []
        for message in whole_messages(data):
            status = message[0]
            if status >= SYSEX:
                passed += [message] if self._last.apply(status_of(message)) else []
                continue
            if self._route.is_muted and is_strike(message):
                continue
            arrivals: Arrivals = []
            for channel in self._route.channels[status & 0x0F]:
                for arrived in self._last.apply(status & 0xF0 | channel):
                    velocity = message[2] if is_strike(message) else 0
                    Target(self._branch, self._route, arrived).add_arrivals(
                        arrivals, message, velocity
                    )
            passed += [arrival for _, arrival in arrivals]
        return passed


def top_of(kind: int, hears: Hears) -> int:
    """The end of a control's travel."""
    return 0x3FFF if kind == PITCH_BEND or hears in IN_HALVES else 127


def element_of(message: bytes) -> int:
    """One number for its status, and its key, controller or program. A note-off is its key's."""
    status = message[0] | NOTE_ON if message[0] < POLY_PRESSURE else message[0]
    return status << 7 | (message[1] if status & 0xF0 in NUMBERED else 0)


def find_makers(
    table: Table, heard: bytes, finger: Player, hears: Hears, number: int
) -> list[Maker]:
    """Of the element that sent this. However many routes make the same, it is made once."""
    status = element_of(heard) >> 7
    makers = [
        Maker(conversion, makes, heard, finger, entered & 0x0F, route, branch)
        for branch in table.branches
        for route in branch.routes
        for conversion in route.conversions
        if conversion.kind == status & 0xF0 and conversion.hears is hears
        for its_number, makes in conversion.makes
        if its_number == number
        for entered in table.first.apply(status)
        if entered not in route.block
    ]
    found = {maker.identity: maker for maker in makers}
    for maker in makers:
        if found[maker.identity] is not maker:
            found[maker.identity].shapes += maker.shapes
    return list(found.values())


def _on_channel(makes: Assignment, channel: int) -> Assignment:
    if makes.setting:
        return replace(makes, setting=replace(makes.setting, channel=channel))
    if makes.on_press:  # a program
        return replace(makes, on_press=BYTES[PROGRAM_CHANGE | channel] + makes.on_press[1:])
    return makes
