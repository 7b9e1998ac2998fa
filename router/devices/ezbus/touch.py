"""Mackie Control's fader touch, for faders that cannot feel a finger.

A fader is touched from just before it sends a value, until it has rested.
"""

from router.engine.assignment import Setting
from router.engine.units import MILLISECOND
from router.midi.kinds import NOTE_ON

_REST = 500 * MILLISECOND
_FIRST_NOTE, _FADERS = 0x68, 9


class Touch:
    """Each method returns the MIDI to send."""

    def __init__(self) -> None:
        self.moved: dict[int, int] = {}  # when each fader that is touched last moved

    def press(self, setting: Setting, now: int) -> bytes:
        if setting.kind != "pitch_bend" or setting.channel >= _FADERS:
            return b""
        is_new = setting.channel not in self.moved
        self.moved[setting.channel] = now
        return _note(setting.channel, 0x7F) if is_new else b""

    def lift_rested(self, now: int) -> bytes:
        return self._lift([fader for fader, at in self.moved.items() if now - at >= _REST])

    def lift_all(self) -> bytes:
        return self._lift(list(self.moved))

    def _lift(self, faders: list[int]) -> bytes:
        for fader in faders:
            del self.moved[fader]
        return b"".join(_note(fader, 0) for fader in faders)


def _note(fader: int, velocity: int) -> bytes:
    return bytes((NOTE_ON, _FIRST_NOTE + fader, velocity))
