"""One input's conversions at work. What they make is tracked like anything played.

A note, a program change, and a controller that makes a note or a fixed message are buttons. The
rest are faders. Whatever is away from rest is held here with the messages that undo it, since the
control itself cannot tell: a pedal that is wired the wrong way is down at 0.

A release goes where its press went. So a key or a pedal lasts when its route goes, and any other
value returns to rest then.
"""

from collections.abc import Callable, Hashable
from typing import Final

from router.engine.assignment import Assignment
from router.engine.inbound.maker import Made, Maker, control_of, find_makers
from router.engine.inbound.routing import Table
from router.engine.outbound.connection import Connection
from router.engine.outbound.latch import Latch, turns_of
from router.engine.players import Player, converting_player_of
from router.midi import controllers
from router.midi.gestures import position_of
from router.midi.kinds import CONTROL_CHANGE, POLY_PRESSURE, PROGRAM_CHANGE, SYSEX, TIMING_KINDS
from router.midi.notes import is_strike

Act = Callable[[Assignment, int], None]
"""Takes what has a `do` or a `scene`, and the time."""

_UNKNOWN: Final = -1


class Hold:
    def __init__(self, maker: Maker, made: Made) -> None:
        self.maker = maker
        self.made = made


class Control:
    """One key, controller, program, wheel or pressure of one channel."""

    def __init__(self, heard: bytes, player: Player, table: Table) -> None:
        self.heard = heard  # any message of it
        self.player = player
        self.makers = find_makers(table, heard, player)
        self.holds: dict[Hashable, Hold] = {}  # by the maker's identity
        self.latches: dict[Hashable, Latch] = {}  # likewise
        self.position = _UNKNOWN

    @property
    def is_down(self) -> bool:
        """A pedal that sweeps on after it has changed the scene must not press again."""
        return self.position >= 64 and self.heard[0] & 0xF0 == CONTROL_CHANGE

    def has(self, maker: Maker) -> bool:
        return maker in self.makers or self.makes(maker.identity)

    def makes(self, identity: Hashable) -> bool:
        return identity in [maker.identity for maker in self.makers]


class Converter:
    def __init__(self, channels: list[Player], table: Table, act: Act) -> None:
        self.is_needed = table.has_conversions
        self._act = act
        self._players = [converting_player_of(channel) for channel in channels]
        self._table = table
        self._controls: dict[int, Control] = {}

    def play(self, message: bytes, now: int, *, is_event: bool) -> bool:
        """Take in a channel message. Return whether anything is made of its control."""
        kind = message[0] & 0xF0
        if kind == CONTROL_CHANGE and message[1] >= controllers.ALL_SOUND_OFF:
            self._end_all(message, now)
        control = self._control(message)
        if not (control.makers or control.holds or control.latches):
            control.position = _UNKNOWN
            return False
        if kind < POLY_PRESSURE:
            self._move_button(control, is_strike(message), now)
        elif kind == PROGRAM_CHANGE:
            self._move_button(control, True, now)
            self._move_button(control, False, now)
        else:
            self._move(control, position_of(message), now, is_event)
        return True

    def awaits(self, message: bytes) -> bool:
        """Whether it may release something."""
        control = self._controls.get(control_of(message))
        holds = [] if control is None else control.holds.values()
        return any(hold.made.ends_with_a_panic or hold.maker.is_button for hold in holds)

    def reroute(
        self, table: Table, cuts: set[Connection], leaving: set[Connection], now: int
    ) -> None:
        self._table = table
        self._controls = {
            key: control
            for key, control in self._controls.items()
            if control.holds or control.latches or control.is_down
        }
        for control in self._controls.values():
            control.makers = find_makers(table, control.heard, control.player)
            for hold in [hold for hold in control.holds.values() if not control.has(hold.maker)]:
                to = hold.maker.connection
                if to in cuts or not hold.made.lasts:
                    self._let_go_of(control, hold, now)
            for identity, latch in list(control.latches.items()):
                if latch.button.to in cuts and not control.makes(identity):
                    latch.let_go(now)
                if latch.button.to in leaving or not latch.was_turned_on:
                    del control.latches[identity]
        self.is_needed = table.has_conversions or bool(self._controls)

    def let_go(self, now: int) -> None:
        """Its performer is lost."""
        for control in self._controls.values():
            control.position = _UNKNOWN
            for hold in list(control.holds.values()):
                self._let_go_of(control, hold, now)
            for latch in control.latches.values():
                latch.let_go(now)

    def panic(self, now: int) -> None:
        """It puts wheels to rest, and so what was made of them."""
        for control in self._controls.values():
            for hold in list(control.holds.values()):
                maker, to = hold.maker, hold.maker.connection
                if to.gets_panics and not (maker.is_button or hold.made.ends_with_a_panic):
                    del control.holds[maker.identity]
                    rests = [to.as_its_sound_sets(m) for m in hold.made.undo]
                    _put_to_rest(control.player, maker, rests, now)

    def _control(self, message: bytes) -> Control:
        control = self._controls.get(control_of(message))
        if control is None:
            status, number = divmod(control_of(message), 128)
            on_its_channel = (status >> 4 & 7) << 7 | number
            finger = self._players[message[0] & 0x0F].finger(on_its_channel)
            control = Control(message, finger, self._table)
            self._controls[control_of(message)] = control
        return control

    def _move(self, control: Control, position: int, now: int, is_event: bool) -> None:
        before, control.position = control.position, position
        has_buttons = len(control.latches) > 0
        for maker in control.makers:
            if maker.is_button:
                has_buttons = True
            else:
                self._slide(control, maker, maker.at(position), now, is_event)
        if control.holds:
            for hold in [hold for hold in control.holds.values() if not control.has(hold.maker)]:
                if hold.maker.is_button:
                    has_buttons = True
                else:
                    self._follow(control, hold, hold.maker.at(position), now, is_event)
        # A pedal that sweeps moves once. A switch that sends only 127 presses each time.
        if has_buttons and ((before >= 64) != (position >= 64) or before == position):
            self._move_button(control, position >= 64, now)

    def _slide(self, control: Control, maker: Maker, made: Made, now: int, is_event: bool) -> None:
        hold = control.holds.pop(maker.identity, None) if control.holds else None
        if hold is not None and hold.made.strikes:
            _send(control.player, maker, hold.made.undo, now)
        if made.undo:
            control.holds[maker.identity] = Hold(maker, made)
            if hold is None:
                maker.connection.cancel_rest(made.undo, now)
        messages, to = made.messages, maker.connection
        if len(messages) == 1 and messages[0][0] < SYSEX:
            to.offer(control.player, messages[0], now, is_event=is_event)
        elif is_event or made.lasts:
            _send(control.player, maker, messages, now)
        elif messages:
            to.offer_value(control.player, maker.identity, messages, now)
        if hold is not None and messages and not made.undo:
            to.note_rest(messages, now)

    def _follow(self, control: Control, hold: Hold, made: Made, now: int, is_event: bool) -> None:
        """A pedal whose route has gone keeps it until it is lifted, or pressed anew."""
        if hold.made.strikes or hold.made.depth < 64 <= made.depth:
            self._undo(control, hold, now)
        else:
            self._slide(control, hold.maker, made, now, is_event)

    def _move_button(self, control: Control, is_down: bool, now: int) -> None:
        for hold in [hold for hold in control.holds.values() if hold.maker.is_button]:
            self._undo(control, hold, now)
        if not is_down:
            return
        _toggle(control, now)
        pressed = [maker for maker in control.makers if maker.is_button and not maker.toggles]
        for maker in pressed:
            maker.button.press(now)
            if maker.pressed.undo:
                control.holds[maker.identity] = Hold(maker, maker.pressed)
        # These come last, since they may change the routes. A new song goes ahead of the clock.
        acts = [maker.makes for maker in pressed if maker.acts]
        for makes in sorted(acts, key=lambda makes: makes.do in TIMING_KINDS):
            self._act(makes, now)

    def _end_all(self, message: bytes, now: int) -> None:
        """All Notes Off lets go of the keys, and Reset All Controllers of the rest."""
        ends_keys = controllers.ends_notes(message[1])
        if not (ends_keys or message[1] == controllers.RESET_ALL_CONTROLLERS):
            return
        for control in self._controls.values():
            heard = control.heard[0]
            if heard & 0x0F == message[0] & 0x0F and (heard < POLY_PRESSURE) == ends_keys:
                for hold in list(control.holds.values()):
                    self._undo(control, hold, now)

    def _undo(self, control: Control, hold: Hold, now: int) -> None:
        del control.holds[hold.maker.identity]
        if hold.maker.is_button:
            hold.maker.button.release(now)
        else:
            _put_to_rest(control.player, hold.maker, hold.made.undo, now)

    def _let_go_of(self, control: Control, hold: Hold, now: int) -> None:
        if hold.maker.is_button:
            del control.holds[hold.maker.identity]
            hold.maker.button.let_go(now)
        else:
            self._undo(control, hold, now)


def _toggle(control: Control, now: int) -> None:
    """A note that was toggled on under other routes ends with the next press too."""
    for identity, latch in control.latches.items():
        if not control.makes(identity):
            latch.let_go(now)
    alike: dict[Assignment, list[Latch]] = {}
    for maker in [maker for maker in control.makers if maker.toggles]:
        if maker.identity not in control.latches:
            control.latches[maker.identity] = Latch(maker.button)
        alike.setdefault(maker.makes, []).append(control.latches[maker.identity])
    latches = [latch for group in alike.values() for latch in group]
    turns = [on for group in alike.values() for on in turns_of(group)]
    for latch, on in zip(latches, turns, strict=True):
        latch.turn(on, now)


def _put_to_rest(player: Player, maker: Maker, messages: list[bytes], now: int) -> None:
    _send(player, maker, messages, now)
    maker.connection.note_rest(messages, now)


def _send(player: Player, maker: Maker, messages: list[bytes], now: int) -> None:
    for message in messages:
        maker.connection.offer_made(player, message, now)
