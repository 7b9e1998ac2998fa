"""What one key or switch sends to one output, in a control, a conversion or an EZbus profile.

A note or a pedal that it both presses and releases is its own, which it shares with the others.
Any other it plays for all of them, as one switch that presses the pedal and one that lifts it do.
"""

from router.engine.outbound.connection import Connection
from router.engine.players import Player
from router.midi.gestures import is_gesture, is_held_down, keeps_a_note, release_of
from router.midi.kinds import SYSEX, starts


class Button:
    def __init__(self, to: Connection, finger: Player, on: list[bytes], off: list[bytes]) -> None:
        self.to, self.finger, self.on, self.off = to, finger, on, off
        self._gestures = [m for m in on if m[0] < SYSEX and is_gesture(m)]
        self._own = {release_of(m) for m in on + off if m[0] < SYSEX and is_gesture(m)}
        released = {release_of(m) for m in off if is_held_down(m) and not is_gesture(m)}
        self._paired = released & {release_of(message) for message in self._gestures}

    @property
    def gestures(self) -> list[bytes]:
        return [message for message in self._gestures if not self.to.is_switch(message)]

    def press(self, now: int) -> None:
        if self.off:
            self.to.cancel_rest(self.off, now)
        self._send(self.on, True, now)

    def release(self, now: int) -> None:
        self._rest(self.off, now)

    def let_go(self, now: int) -> None:
        """Its player is gone, so nothing would end what its release began."""
        off = [message for message in self.off if not starts(message[0])]
        self._rest(off if self.to.is_raw else without_pressing(off), now)

    def end_what_it_holds(self, now: int) -> None:
        """Even what it has no release for."""
        finger, own = self.finger, self._own
        if own:
            self.to.release(
                lambda player, release: finger.speaks_for(player) and release in own, now
            )

    def _rest(self, messages: list[bytes], now: int) -> None:
        self._send(messages, False, now)
        if messages:
            self.to.note_rest(messages, now)

    def _send(self, messages: list[bytes], is_press: bool, now: int) -> None:
        for message in messages:
            is_for_all = is_held_down(message) and not (
                is_gesture(message) == is_press and release_of(message) in self._paired
            )
            self.to.offer_made(self.finger.whole if is_for_all else self.finger, message, now)


def without_pressing(messages: list[bytes]) -> list[bytes]:
    return [release_of(message) if keeps_a_note(message) else message for message in messages]
