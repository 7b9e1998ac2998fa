"""A control, or a button of a desk: what it sends to each of its outputs."""

from collections.abc import Sequence

from router.engine.outbound.button import Button
from router.engine.outbound.latch import Latch, flips_of
from router.engine.own import OwnPlayer
from router.midi.parser import whole_messages

Flips = list[tuple[Latch, bool]]


class OwnButton:
    def __init__(self, player: OwnPlayer, to: Sequence[str], on: bytes, off: bytes) -> None:
        self._player, self._to = player, to
        self._finger = player.new_finger()
        self._on, self._off = whole_messages(on), whole_messages(off)
        self._is_down = False
        self._known: dict[str, Latch] = {}  # by output

    def press(self, now: int) -> None:
        self._is_down = True
        for latch in self._latches():
            latch.button.press(now)

    def release(self, now: int) -> None:
        was_down, self._is_down = self._is_down, False
        for latch in self._latches() if was_down else ():
            latch.button.release(now)

    def flips(self) -> Flips:
        """What a press would do, if it toggles."""
        latches = self._latches()
        return list(zip(latches, flips_of(latches), strict=True))

    def turn(self, flips: Flips, now: int) -> None:
        for latch, on in flips:
            latch.turn(on, now)

    def let_go(self, now: int) -> None:
        """It is lost, or the config no longer has it."""
        was_down, self._is_down = self._is_down, False
        for latch in self._latches() if self._known else ():
            if was_down:
                latch.button.let_go(now)
            latch.let_go(now)
            latch.button.end_what_it_holds(now)

    def _latches(self) -> list[Latch]:
        known, self._known = self._known, {}
        for name in self._to:
            if to := self._player.connection(name):
                is_known = name in known and known[name].button.to is to
                self._known[name] = (
                    known[name]
                    if is_known
                    else Latch(Button(to, self._finger, self._on, self._off))
                )
        return list(self._known.values())
