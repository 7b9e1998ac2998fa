"""MIDI bytes to sequencer events and back.

alsa-midi takes 25 µs to build an event. The kernel's is a plain struct, laid out in its
uapi/sound/asequencer.h, so the MIDI path packs its own.
"""

import struct
from collections.abc import Iterator

from router.midi import controllers, kinds

SIZE = 28
SUBSCRIBERS = (254, 253)  # as a destination

SYSEX = 130
ANNOUNCEMENTS = range(60, 66)  # a client or port came, went or changed
SUBSCRIBED, UNSUBSCRIBED = 66, 67

Peer = tuple[int, int]  # client and port

_VARIABLE = 4  # a flag: more bytes follow the struct
_DIRECT = 253  # as a queue

# Type, flags, queue, source port, destination, and then the data.
_NOTE = struct.Struct("=BBxB8xxBBBBBB9x")
_CONTROL = struct.Struct("=BBxB8xxBBBB3xIi")
_EXTENDED = struct.Struct("=BBxB8xxBBBI8x")
_CONTROL_DATA = struct.Struct("=B3xIi")

_NOTES = {kinds.NOTE_ON: 6, kinds.NOTE_OFF: 7, kinds.POLY_PRESSURE: 8}
_CONTROLS = {
    kinds.CONTROL_CHANGE: 10,
    kinds.PROGRAM_CHANGE: 11,
    kinds.CHANNEL_PRESSURE: 12,
    kinds.PITCH_BEND: 13,
    kinds.SONG_POSITION: 20,
    kinds.SONG_SELECT: 21,
    kinds.MTC: 22,
    kinds.START: 30,
    kinds.CONTINUE: 31,
    kinds.STOP: 32,
    kinds.CLOCK: 36,
    kinds.TUNE_REQUEST: 40,
    kinds.RESET: 41,
    kinds.ACTIVE_SENSING: 42,
}
_NOTE_STATUS = {kind: status for status, kind in _NOTES.items()}
_CONTROL_STATUS = {kind: status for status, kind in _CONTROLS.items()}

# Programs may send one event that stands for several controllers.
_CONTROL_14 = 14
_PARAMETERS = {
    15: (controllers.NRPN_MSB, controllers.NRPN_LSB),
    16: (controllers.RPN_MSB, controllers.RPN_LSB),
}


def has_event(status: int) -> bool:
    return status < kinds.SYSEX or status in _CONTROLS


def encode(message: bytes, port: int, to: Peer) -> bytes:
    """A short message that `has_event`."""
    status = message[0]
    kind, channel = (status & 0xF0, status & 0x0F) if status < kinds.SYSEX else (status, 0)
    if kind in _NOTES:
        return _NOTE.pack(_NOTES[kind], 0, _DIRECT, port, *to, channel, message[1], message[2])
    number = value = 0
    if kind == kinds.CONTROL_CHANGE:
        number, value = message[1], message[2]
    elif len(message) == 3:
        value = (message[2] << 7 | message[1]) - (0x2000 if kind == kinds.PITCH_BEND else 0)
    elif len(message) == 2:
        value = message[1]
    return _CONTROL.pack(_CONTROLS[kind], 0, _DIRECT, port, *to, channel, number, value)


def encode_sysex(piece: bytes, port: int, to: Peer) -> bytes:
    return _EXTENDED.pack(SYSEX, _VARIABLE, _DIRECT, port, *to, len(piece)) + piece


def cells(length: int) -> int:
    """How much of a receiver's pool a piece of SysEx takes."""
    return 1 + -(-length // SIZE)


def split(data: bytes) -> Iterator[tuple[int, Peer, int, bytes]]:
    """The type, sender, port of ours and data of each event in one read."""
    at = 0
    while at < len(data):
        start, at = at, at + SIZE
        body = data[start + 16 : at]
        if data[start + 1] & 0x0C == _VARIABLE:
            length = struct.unpack_from("=I", body)[0]
            body = data[at : at + length]
            at += -(-length // SIZE) * SIZE
        yield data[start], (data[start + 12], data[start + 13]), data[start + 15], body


def decode(kind: int, body: bytes) -> bytes:
    """The short messages that an event stands for; none, if it is not MIDI."""
    if len(body) != 12:
        return b""
    if kind in _NOTE_STATUS:
        return bytes((_NOTE_STATUS[kind] | body[0] & 0x0F, body[1] & 0x7F, body[2] & 0x7F))
    channel, number, value = _CONTROL_DATA.unpack(body)
    status = _CONTROL_STATUS.get(kind)
    if status is None or status == kinds.CONTROL_CHANGE:
        control = kinds.CONTROL_CHANGE | channel & 0x0F
        pairs = _controllers(kind, number, value)
        return b"".join(bytes((control, n & 0x7F, v & 0x7F)) for n, v in pairs)
    if status == kinds.PITCH_BEND:
        value = min(max(value + 0x2000, 0), 0x3FFF)
    if status < kinds.SYSEX:
        status |= channel & 0x0F
    return bytes((status, value & 0x7F, value >> 7 & 0x7F))[: kinds.LENGTH[status]]


def _controllers(kind: int, number: int, value: int) -> list[tuple[int, int]]:
    if kind in _PARAMETERS:
        msb, lsb = _PARAMETERS[kind]
        data = [(controllers.DATA_MSB, value >> 7), (controllers.DATA_LSB, value)]
        return [(msb, number >> 7), (lsb, number), *data]
    if kind == _CONTROL_14 and number < 32:
        return [(number, value >> 7), (number + 32, value)]
    return [(number, value)] if kind in (_CONTROL_14, _CONTROLS[kinds.CONTROL_CHANGE]) else []
