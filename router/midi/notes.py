"""Strikes and releases, and the key that they belong to."""

from typing import Final

from router.midi.controllers import ALL_NOTES_OFF
from router.midi.kinds import CONTROL_CHANGE, NOTE_OFF, NOTE_ON

MAX_STACK: Final = 8
"""Some synths start a voice for each note-on of one key, and others end it at its first release.

So further note-ons own nothing, but up to this many are remembered, and ended with the rest.
"""


def key_of(note: bytes) -> int:
    """One number for a note's channel and pitch."""
    return (note[0] & 0x0F) << 7 | note[1]


def note_off(key: int) -> bytes:
    return bytes((NOTE_OFF | key >> 7, key & 0x7F, 64))


def all_notes_off(channel: int) -> bytes:
    return bytes((CONTROL_CHANGE | channel, ALL_NOTES_OFF, 0))


def is_strike(message: bytes) -> bool:
    return message[0] & 0xF0 == NOTE_ON and message[2] != 0
