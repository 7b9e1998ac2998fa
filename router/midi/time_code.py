"""MIDI Time Code's Full Frame, which is a SysEx: `F0 7F device 01 01`, the time, and `F7`."""

from typing import Final

from router.midi.kinds import END_OF_SYSEX, SYSEX

FULL_FRAME: Final = 0x100
"""Stands for its status where filters and routes tell it from any other SysEx."""

_HEAD: Final = b"\xf0\x7f\x00\x01\x01"
_DEVICE: Final = 2  # that byte may be any


def status_of(message: bytes) -> int:
    """Of a whole message."""
    is_one = len(message) >= len(_HEAD) and _may_be_one(message)
    return FULL_FRAME if is_one else message[0]


class Head:
    """The first pieces of a SysEx, until they show whether it is a Full Frame."""

    def __init__(self) -> None:
        self.data = b""
        self.status = 0  # SYSEX or FULL_FRAME, once that is known

    def take(self, piece: bytes) -> list[bytes]:
        """Return the pieces so far, as soon as `status` is known."""
        before, self.data = self.data, self.data + piece
        has_ended = len(piece) == 0 or piece[-1] == END_OF_SYSEX
        if len(self.data) < len(_HEAD) and _may_be_one(self.data) and not has_ended:
            return []
        self.status = FULL_FRAME if status_of(self.data) == FULL_FRAME else SYSEX
        return [before, piece] if before else [piece]


def _may_be_one(data: bytes) -> bool:
    return all(at == _DEVICE or data[at] == _HEAD[at] for at in range(min(len(data), len(_HEAD))))
