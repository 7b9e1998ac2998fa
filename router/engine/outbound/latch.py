"""A button that toggles: one press turns it on, and the next turns it off.

It sends the opposite of the value, or of the Start or Stop, that its output last got from anyone. A
note or a pedal is on until something ends it, such as a panic. Of anything else, such as a SysEx,
only the latch itself knows.
"""

from router.engine.outbound.button import Button
from router.engine.outbound.synth.selection import selects
from router.engine.outbound.synth.synth_state import is_setting, setting_of
from router.midi.gestures import is_held_down, position_of
from router.midi.kinds import PROGRAM_CHANGE, starts, starts_or_stops


class Latch:
    def __init__(self, button: Button) -> None:
        self.button = button
        self.was_turned_on = False
        self._panics = 0  # of its output, when it was turned
        when_on, when_off = _last_transport(button.on), _last_transport(button.off)
        self._starts = starts(when_on)
        self._turns_round = bool(when_on and when_off) and starts(when_off) != self._starts
        offs = {setting_of(m): m for m in button.off if _has_a_value(m)}
        ons = {setting_of(m): m for m in button.on if _has_a_value(m)}
        self._settings = [(on, offs[at]) for at, on in ons.items() if offs.get(at, on) != on]

    @property
    def holds(self) -> list[bytes]:
        """What it presses that something else may end."""
        return [m for m in self.button.gestures if is_held_down(m) and self.button.to.gets_panics]

    @property
    def is_on(self) -> bool:
        to = self.button.to
        if self.holds:
            is_unended = self.was_turned_on and self._panics == to.panics
            return is_unended and any(to.may_hold(self.button.finger, m) for m in self.holds)
        if self._settings:
            return all(_is_on(to.state.last(on), on, off) for on, off in self._settings)
        if self._turns_round and to.size == 0:  # or else its own latest may not have been judged
            return to.state.is_running == self._starts
        return self.was_turned_on

    def turn(self, on: bool, now: int) -> None:
        self.was_turned_on, self._panics = on, self.button.to.panics
        if on:
            for message in self.holds:
                self.button.to.note_latch(message)
            self.button.press(now)
        else:
            self.button.release(now)

    def let_go(self, now: int) -> None:
        """What it has turned on stays on, unless that is a note, a pedal or a wheel."""
        if self.button.gestures:
            if self.was_turned_on and (self.is_on or not self.button.to.gets_panics):
                self.button.let_go(now)
            self.was_turned_on = False


def flips_of(latches: list[Latch]) -> list[bool]:
    """What one press makes of a button's latches, one for each output.

    A note that still sounds on any is ended on all, or no press would bring silence.
    """
    sounds = any(latch.is_on for latch in latches if latch.holds)
    return [not (sounds or latch.is_on) for latch in latches]


def _last_transport(messages: list[bytes]) -> int:
    return [0, *[message[0] for message in messages if starts_or_stops(message[0])]][-1]


def _has_a_value(message: bytes) -> bool:
    return is_setting(message) and (_is_program(message) or not selects(message))


def _is_program(message: bytes) -> bool:
    return message[0] & 0xF0 == PROGRAM_CHANGE


def _is_on(last: bytes | None, on: bytes, off: bytes) -> bool:
    """A value between the two counts as the nearer."""
    if last is None or _is_program(last):
        return last == on
    value = position_of(last)
    return abs(value - position_of(on)) < abs(value - position_of(off))
