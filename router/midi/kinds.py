"""Status bytes: how long each message is, and the kind by which a person names it."""

from typing import Final

NOTE_OFF: Final = 0x80
NOTE_ON: Final = 0x90
POLY_PRESSURE: Final = 0xA0
CONTROL_CHANGE: Final = 0xB0
PROGRAM_CHANGE: Final = 0xC0
CHANNEL_PRESSURE: Final = 0xD0
PITCH_BEND: Final = 0xE0
SYSEX: Final = 0xF0
MTC: Final = 0xF1
SONG_POSITION: Final = 0xF2
SONG_SELECT: Final = 0xF3
TUNE_REQUEST: Final = 0xF6
END_OF_SYSEX: Final = 0xF7
CLOCK: Final = 0xF8
START: Final = 0xFA
CONTINUE: Final = 0xFB
STOP: Final = 0xFC
ACTIVE_SENSING: Final = 0xFE
RESET: Final = 0xFF

REAL_TIME: Final = 0xF8  # from here up, a byte may stand inside any other message
CHANNELS: Final = range(16)
BYTES: Final = tuple(
    bytes((byte,)) for byte in range(256)
)  # looking one up is faster than making it

# Status (on the first channel), length in bytes, kind.
_MESSAGES: Final = (
    (NOTE_OFF, 3, "note"),
    (NOTE_ON, 3, "note"),
    (POLY_PRESSURE, 3, "poly_pressure"),
    (CONTROL_CHANGE, 3, "control_change"),
    (PROGRAM_CHANGE, 2, "program_change"),
    (CHANNEL_PRESSURE, 2, "channel_pressure"),
    (PITCH_BEND, 3, "pitch_bend"),
    (SYSEX, 0, "sysex"),
    (MTC, 2, "mtc"),
    (SONG_SELECT, 2, "song_select"),
    (TUNE_REQUEST, 1, "tune_request"),
    (SONG_POSITION, 3, "clock"),
    (CLOCK, 1, "clock"),
    (START, 1, "clock"),
    (CONTINUE, 1, "clock"),
    (STOP, 1, "clock"),
    (ACTIVE_SENSING, 1, "active_sensing"),
    (RESET, 1, "reset"),
    (0xF4, 1, "undefined"),
    (0xF5, 1, "undefined"),
    (0xF9, 1, "undefined"),
    (0xFD, 1, "undefined"),
)

_BY_STATUS: Final = {
    first + channel: (length, kind)
    for first, length, kind in _MESSAGES
    for channel in (CHANNELS if first < SYSEX else (0,))
}

LENGTH: Final = tuple(_BY_STATUS.get(byte, (0, ""))[0] for byte in range(256))
"""The length of the message that a byte begins; 0 for data bytes, F0 and F7."""

KIND: Final = {status: kind for status, (_, kind) in _BY_STATUS.items()}

KINDS: Final = {kind: frozenset(s for s in KIND if KIND[s] == kind) for kind in KIND.values()}
"""Each kind's status bytes."""

TIMING_KINDS: Final = {
    "transport": frozenset({START, CONTINUE, STOP, SONG_POSITION}),
    "tick": frozenset({CLOCK}),
    "start": frozenset({START}),
    "continue": frozenset({CONTINUE}),
    "stop": frozenset({STOP}),
    "song_position": frozenset({SONG_POSITION}),
}
"""The parts of `clock` that a filter may name."""

CHANNEL_KINDS: Final = tuple(kind for kind, statuses in KINDS.items() if min(statuses) < SYSEX)


def starts(status: int) -> bool:
    return status in (START, CONTINUE)


def starts_or_stops(status: int) -> bool:
    return START <= status <= STOP
