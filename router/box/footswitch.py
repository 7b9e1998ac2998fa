"""What a control's closing and opening do: the footswitch modes of the MIDX-20."""

from collections.abc import Callable
from functools import partial

from router.box.setup import Action, Control
from router.engine.engine import Engine
from router.engine.units import MILLISECOND
from router.midi.gestures import is_gesture, rest_of
from router.midi.kinds import POLY_PRESSURE, SYSEX
from router.midi.notes import key_of, note_off
from router.midi.parser import Parser, is_sysex

Act = Callable[[Action, int, int], None]
"""Takes the action, the time, and which of the trigger's numbers pressed it."""

_FIRST_REPEAT, _NEXT_REPEAT = 500 * MILLISECOND, 150 * MILLISECOND
_MOST_REPEATS = 127  # a release may never come


class Footswitch:
    def __init__(self, control: Control, act: Act, engine: Engine) -> None:
        self._control, self._act, self._engine = control, act, engine
        self._release = Action(send=control.release, to=control.action.to)
        self._is_on = False  # its release is owed
        self._can_hang = any(map(is_gesture, _channel_messages(control.action.send)))
        self._moves = self._panics = 0

    def move(self, closed: bool, now: int, place: int = 0) -> None:
        if self._control.latching:
            self.tap(now, place)
        elif closed != self._control.invert:
            self._press(now, place)
        else:
            self._lift(now)

    def tap(self, now: int, place: int = 0) -> None:
        self._press(now, place)
        self._lift(now)

    def let_go(self, now: int) -> None:
        """The switch is lost. What it has toggled on stays on, unless that could hang a note."""
        self._lift(now)
        if self._can_hang:
            self._turn_off(now)

    def _press(self, now: int, place: int) -> None:
        self._moves += 1
        panics, self._panics = self._panics, sum(self._engine.panics.values())
        is_ended = self._can_hang and panics != self._panics
        if self._control.toggle and self._is_on and not is_ended:
            self._turn_off(now)
            return
        self._turn_off(now)  # if its release never came
        self._is_on = True
        self._act(self._control.action, now, place)
        if self._control.repeat:
            self._engine.call_at(now + _FIRST_REPEAT, partial(self._repeat, self._moves, 1, place))

    def _lift(self, now: int) -> None:
        self._moves += 1
        if not self._control.toggle:
            self._turn_off(now)

    def _turn_off(self, now: int) -> None:
        was_on, self._is_on = self._is_on, False
        if was_on and self._release.send:
            self._act(self._release, now, 0)

    def _repeat(self, move: int, count: int, place: int, now: int) -> None:
        if move == self._moves and count <= _MOST_REPEATS:
            self._act(self._control.action, now, place)
            self._engine.call_at(now + _NEXT_REPEAT, partial(self._repeat, move, count + 1, place))


def releases_for(data: bytes) -> set[bytes]:
    """Of the keys, pedals and wheels that these messages move."""
    moved = _channel_messages(data)
    releases = (note_off(key_of(m)) if m[0] < POLY_PRESSURE else rest_of(m) for m in moved)
    return {release for release in releases if release}


def _channel_messages(data: bytes) -> list[bytes]:
    return [m for m in Parser().feed(data) if not is_sysex(m) and m[0] < SYSEX]
