"""Keys, pedals, wheels and pressure: what a player can leave away from rest, and what ends it."""

from typing import Final

from router.midi import controllers
from router.midi.kinds import (
    BYTES,
    CHANNEL_PRESSURE,
    CONTROL_CHANGE,
    PITCH_BEND,
    POLY_PRESSURE,
    PROGRAM_CHANGE,
)
from router.midi.notes import is_strike, key_of, note_off

PEDALS: Final = (
    controllers.SUSTAIN,
    controllers.SOSTENUTO,
    controllers.SOFT_PEDAL,
    controllers.HOLD_2,
)

KEEP_NOTES: Final = (controllers.SUSTAIN, controllers.SOSTENUTO)
"""The pedals that are sure to. Some synths use the number of Hold 2 for something else."""

# Controllers that a player can leave away from rest, and their values at rest.
_REST: Final = {controllers.MODULATION: 0, controllers.EXPRESSION: 127}

_BANK: Final = (controllers.BANK_MSB, controllers.BANK_LSB)

_NO_REST: Final = 0xFF
_VALUE_AT_REST: Final = bytes(0 if n in PEDALS else _REST.get(n, _NO_REST) for n in range(128))


def rest_of(message: bytes) -> bytes | None:
    """For a pedal, a wheel or pressure, the message that puts it back to rest."""
    kind = message[0] & 0xF0
    if kind == CONTROL_CHANGE:
        value = _VALUE_AT_REST[message[1]]
        return None if value == _NO_REST else message[:2] + BYTES[value]
    if kind == POLY_PRESSURE:
        return message[:2] + b"\0"
    if kind == PITCH_BEND:
        return message[:1] + b"\x00\x40"
    return message[:1] + b"\0" if kind == CHANNEL_PRESSURE else None


def is_held_down(message: bytes) -> bool:
    """Whether it is about a key or a pedal, which a release ends, and no wheel or pressure."""
    kind = message[0] & 0xF0
    return kind < POLY_PRESSURE or (kind == CONTROL_CHANGE and message[1] in PEDALS)


def keeps_a_note(message: bytes) -> bool:
    """Whether it strikes a key, or presses a pedal that keeps notes."""
    is_pedal = message[0] & 0xF0 == CONTROL_CHANGE and message[1] in KEEP_NOTES
    return message[2] > 0 if is_pedal else is_strike(message)


def is_gesture(message: bytes) -> bool:
    """Whether it starts something that a panic would have to end."""
    rest = rest_of(message)
    return is_strike(message) or (rest not in (None, message) and not is_swell(message))


def is_swell(message: bytes) -> bool:
    """Controller 11 is never reset unasked: it would make a quiet part loud."""
    return message[0] & 0xF0 == CONTROL_CHANGE and message[1] == controllers.EXPRESSION


def is_volume(message: bytes) -> bool:
    return message[0] & 0xF0 == CONTROL_CHANGE and message[1] == controllers.VOLUME


def release_of(message: bytes) -> bytes:
    """Empty unless it is about a key, a pedal, a wheel or pressure."""
    return note_off(key_of(message)) if message[0] < POLY_PRESSURE else rest_of(message) or b""


def position_of(message: bytes) -> int:
    """Of a controller, of pressure or of a bend."""
    return message[2] << 7 | message[1] if message[0] >= PITCH_BEND else message[-1]


def picks_patch(message: bytes) -> bool:
    """Whether it is a program change, or a half of its bank."""
    kind = message[0] & 0xF0
    return kind == PROGRAM_CHANGE or (kind == CONTROL_CHANGE and message[1] in _BANK)
