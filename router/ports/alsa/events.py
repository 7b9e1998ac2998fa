"""MIDI messages to sequencer events and back.

alsa-midi takes 25 µs to build an event. The kernel's is a plain struct, laid out in its
uapi/sound/asequencer.h, so the MIDI path packs its own.
"""

import struct
from typing import Final, NamedTuple

from router.midi import controllers, kinds
from router.midi.kinds import BYTES

SIZE: Final = 28
SUBSCRIBERS: Final = (254, 253)  # as a destination

SYSEX: Final = 130
ANNOUNCEMENTS: Final = range(60, 66)  # a client or port came, went or changed
SUBSCRIBED: Final = 66
UNSUBSCRIBED: Final = 67
REWIRINGS: Final = (61, 64, SUBSCRIBED, UNSUBSCRIBED)  # and the exit of a client or a port

Peer = tuple[int, int]  # client and port

_VARIABLE: Final = 4  # a flag: more bytes follow the struct
_DIRECT: Final = 253  # as a queue

# An event is its type, flags, tag, queue and time; its sender and its destination; and its data.
_HEAD: Final = struct.Struct("=BBxB8xxBBB")
_SENDER: Final = 12
_DATA: Final = 16

# A note's data is its three bytes. Other messages have a channel, and two words.
_WORD: Final = struct.Struct("=i")
_NUMBER: Final = _DATA + 4
_VALUE: Final = _DATA + 8
_LOW_BYTE: Final = _WORD.pack(1).index(1)

_TYPES: Final = {
    kinds.NOTE_ON: 6,
    kinds.NOTE_OFF: 7,
    kinds.POLY_PRESSURE: 8,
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
_STATUS_OF_TYPE: Final = bytes(
    next((status for status in _TYPES if _TYPES[status] == kind), 0) for kind in range(256)
)

# Programs may send one event that stands for several controllers.
_CONTROL_14: Final = 14
_NRPN: Final = 15
_RPN: Final = 16
_PARAMETERS: Final = {
    _NRPN: (controllers.NRPN_MSB, controllers.NRPN_LSB),
    _RPN: (controllers.RPN_MSB, controllers.RPN_LSB),
}

_WORDS: Final = [_WORD.pack(value) for value in range(128)]
_VELOCITIES: Final = [BYTES[value] + bytes(9) for value in range(128)]  # each ends a note's event


class Parameter(NamedTuple):
    channel: int
    is_registered: bool
    number: int  # 14 bits, as is the value
    value: int


def has_event(status: int) -> bool:
    return status < kinds.SYSEX or status in _STATUS_OF_TYPE


class Encoder:
    """Makes the events from one port of ours to one destination."""

    def __init__(self, port: int, to: Peer) -> None:
        self._port, self._to = port, to
        self._starts: list[bytes | None] = [None] * 256  # by status: all that it settles

    def short(self, message: bytes) -> bytes:
        """Of a message that `has_event`."""
        status = message[0]
        start = self._starts[status]
        if start is None:
            start = self._start(status)
        kind = status & 0xF0
        if kind < kinds.CONTROL_CHANGE:
            return start + BYTES[message[1]] + _VELOCITIES[message[2]]
        if kind == kinds.CONTROL_CHANGE:
            return start + _WORDS[message[1]] + _WORDS[message[2]]
        if len(message) == 3:
            middle = 0x2000 if kind == kinds.PITCH_BEND else 0
            return start + _WORD.pack((message[2] << 7 | message[1]) - middle)
        return start + _WORDS[message[1] if len(message) == 2 else 0]

    def sysex(self, piece: bytes) -> bytes:
        return self._head(SYSEX, _VARIABLE) + _WORD.pack(len(piece)) + bytes(8) + piece

    def parameter(self, entry: Parameter) -> bytes:
        head = (
            self._head(_RPN if entry.is_registered else _NRPN, 0) + BYTES[entry.channel] + bytes(3)
        )
        return head + _WORD.pack(entry.number) + _WORD.pack(entry.value)

    def _start(self, status: int) -> bytes:
        kind, channel = (status & 0xF0, status & 0x0F) if status < kinds.SYSEX else (status, 0)
        zeros = 0 if kind < kinds.CONTROL_CHANGE else 3 if kind == kinds.CONTROL_CHANGE else 7
        start = self._starts[status] = self._head(_TYPES[kind], 0) + BYTES[channel] + bytes(zeros)
        return start

    def _head(self, kind: int, flags: int) -> bytes:
        return _HEAD.pack(kind, flags, _DIRECT, self._port, *self._to)


def cells(length: int) -> int:
    """How much of a receiver's pool a piece of SysEx takes."""
    return 1 + -(-length // SIZE)


def event_at(data: bytes, at: int) -> bytes:
    """Of one read, with the bytes that follow it. Its first byte is its type."""
    size = SIZE + _word(data, at + _DATA) if data[at + 1] & 0x0C == _VARIABLE else SIZE
    return data if len(data) == size else data[at : at + size]


def room_of(event: bytes) -> int:
    """How far it is from there to the next event of its read."""
    return cells(len(event) - SIZE) * SIZE


def number_of(peer: Peer) -> int:
    """Compiled, a number costs nothing to keep and compare, unlike a pair."""
    return peer[0] << 8 | peer[1]


def sender_of(event: bytes) -> int:
    return number_of((event[_SENDER], event[_SENDER + 1]))


def port_of(event: bytes) -> int:
    """The port of ours that it came to."""
    return event[_SENDER + 3]


def ends_of(event: bytes) -> tuple[Peer, Peer]:
    """The ports that a subscription joins. An announcement is about the first."""
    return (event[_DATA], event[_DATA + 1]), (event[_DATA + 2], event[_DATA + 3])


def sysex_of(event: bytes) -> bytes:
    return event[SIZE:]


def message_of(event: bytes) -> bytes:
    """Empty unless the event stands for one short message."""
    kind = _STATUS_OF_TYPE[event[0]]
    if not kind or event[1] & 0x0C == _VARIABLE:
        return b""
    status = kind | event[_DATA] & 0x0F if kind < kinds.SYSEX else kind
    if kind < kinds.CONTROL_CHANGE:
        return _message(status, event[_DATA + 1], event[_DATA + 2])
    if kind == kinds.CONTROL_CHANGE:
        return _message(status, event[_NUMBER + _LOW_BYTE], event[_VALUE + _LOW_BYTE])
    if kinds.LENGTH[status] == 1:
        return BYTES[status]
    value = _word(event, _VALUE)
    if kind == kinds.PITCH_BEND:
        value = min(max(value + 0x2000, 0), 0x3FFF)
    return _message(status, value, value >> 7)[: kinds.LENGTH[status]]


def controllers_of(event: bytes) -> list[bytes]:
    """None, unless the event stands for a parameter or a controller of 14 bits."""
    if event[1] & 0x0C == _VARIABLE:
        return []
    kind, number, value = event[0], _word(event, _NUMBER), _word(event, _VALUE)
    pairs: list[tuple[int, int]] = []
    if kind in _PARAMETERS:
        msb, lsb = _PARAMETERS[kind]
        data = [(controllers.DATA_MSB, value >> 7), (controllers.DATA_LSB, value)]
        pairs = [(msb, number >> 7), (lsb, number), *data]
    elif kind == _CONTROL_14:
        has_halves = 0 <= number < 32
        pairs = [(number, value >> 7), (number + 32, value)] if has_halves else [(number, value)]
    return [_message(kinds.CONTROL_CHANGE | event[_DATA] & 0x0F, n, v) for n, v in pairs]


def _message(status: int, first: int, second: int) -> bytes:
    return BYTES[status] + BYTES[first & 0x7F] + BYTES[second & 0x7F]


def _word(data: bytes, at: int) -> int:
    word: int = _WORD.unpack_from(data, at)[0]
    return word
