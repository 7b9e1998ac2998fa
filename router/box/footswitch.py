"""What a control's closing and opening do: the footswitch modes of the MIDX-20."""

from collections.abc import Callable
from functools import partial

from router.box.setup import Control, Effect
from router.engine.engine import Engine
from router.engine.own import OwnPlayer
from router.engine.own_button import Flips, OwnButton
from router.engine.units import MILLISECOND

Act = Callable[[Effect, int, int, Callable[[int], None]], None]
"""Takes the effect, the time, which of the trigger's numbers pressed it, and what does its send."""

_FIRST_REPEAT, _NEXT_REPEAT = 500 * MILLISECOND, 150 * MILLISECOND
_MOST_REPEATS = 127  # a release may never come


class Footswitch:
    def __init__(self, control: Control, act: Act, engine: Engine, player: OwnPlayer) -> None:
        self._control, self._act, self._engine, self._player = control, act, engine, player
        self._button = OwnButton(player, control.effect.to, control.effect.send, control.release)
        self._moves = 0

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
        self._moves += 1
        self._button.let_go(now)

    def _press(self, now: int, place: int) -> None:
        self._lift(now)  # if its release never came
        flips = self._button.flips() if self._control.toggle else None
        if flips and not any(on for _, on in flips):
            self._button.turn(flips, now)
            return
        self._act(self._control.effect, now, place, partial(self._send, flips))
        if self._control.repeat:
            self._engine.call_at(now + _FIRST_REPEAT, partial(self._repeat, self._moves, 1, place))

    def _send(self, flips: Flips | None, now: int) -> None:
        effect = self._control.effect
        if flips is None:
            self._button.press(now)
        else:
            self._button.turn(flips, now)
        for output in effect.to if effect.program_step else ():
            self._player.step_program(output, effect.channel, effect.program_step, now)

    def _lift(self, now: int) -> None:
        self._moves += 1
        self._button.release(now)

    def _repeat(self, move: int, count: int, place: int, now: int) -> None:
        if move == self._moves and count <= _MOST_REPEATS:
            self._act(self._control.effect, now, place, partial(self._send, None))
            self._engine.call_at(now + _NEXT_REPEAT, partial(self._repeat, move, count + 1, place))
