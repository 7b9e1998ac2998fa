"""A packet of MIDI: the RTP header, a list of commands, and a journal (RFC 6295, sections 2 and 3).

A command is a whole short message, or a segment of a SysEx. A segment begins with F0 if it is the
first, and else with F7. It ends with F7 if it is the last, with F0 if more follow, and with F4 or
F5 if the SysEx was given up.
"""

import re
import struct
from typing import Final

from router.midi.kinds import BYTES, END_OF_SYSEX, LENGTH, REAL_TIME, SYSEX

LARGEST_SENT: Final = 1472  # what Ethernet carries in one piece
LARGEST_HEARD: Final = 8192
OVERHEAD: Final = 14  # the header, and the length of the commands
CANCEL: Final = 0xF4
STAMP: Final = 100_000  # nanoseconds in Apple's unit of time

_HEADER: Final = 12
_VERSION: Final = 0x80
_PAYLOAD_TYPE: Final = 0x61  # Apple's. It sets no marker bit, and some peers rely on that
_IS_LONG: Final = 0x80
_HAS_JOURNAL: Final = 0x40
_BEGINS_WITH_TIME: Final = 0x20
_IS_PHANTOM: Final = 0x10  # its first status byte is none that the player sent
_TAILS: Final = b"\xf0\xf7\xf4\xf5"

_short_header: Final = struct.Struct("!BBHIIB").pack
_long_header: Final = struct.Struct("!BBHIIH").pack
_next_status: Final = re.compile(rb"[\x80-\xff]").search


class MalformedError(Exception):
    """What is wrong with a packet."""


class Packet:
    def __init__(
        self, sequence: int, commands: list[bytes], journal: bytes, stamp: int, times: list[int]
    ) -> None:
        self.sequence = sequence
        self.commands = commands
        self.journal = journal  # empty if it has none
        self.is_repeat = False  # of releases, in place of a journal
        self.stamp = stamp
        self.times = times  # of each command, in nanoseconds after the stamp; empty if all are 0


def is_exchange(data: bytes) -> bool:
    """Whether it is one of the session protocol's, and has no MIDI."""
    return len(data) >= 4 and data[0] == 0xFF and data[1] == 0xFF


def is_segment(command: bytes) -> bool:
    return command[0] == SYSEX or command[0] == END_OF_SYSEX


def number_at(data: bytes, at: int) -> int:
    """Of two bytes."""
    return data[at] << 8 | data[at + 1]


def sender_of(data: bytes) -> int:
    """Its SSRC, or -1 if this is no RTP packet."""
    if len(data) <= _HEADER or data[0] & 0xC0 != _VERSION:
        return -1
    return data[8] << 24 | data[9] << 16 | data[10] << 8 | data[11]


def write(sequence: int, now: int, ssrc: int, commands: list[bytes], journal: bytes) -> bytes:
    listed = commands[0] if len(commands) == 1 else b"\0".join(commands)  # no time between them
    size, stamp = len(listed), now // STAMP & 0xFFFFFFFF
    flags = _HAS_JOURNAL if len(journal) else 0
    if size < 16:
        header = _short_header(
            _VERSION, _PAYLOAD_TYPE, sequence & 0xFFFF, stamp, ssrc, flags | size
        )
    else:
        flags = (_IS_LONG | flags) << 8
        header = _long_header(_VERSION, _PAYLOAD_TYPE, sequence & 0xFFFF, stamp, ssrc, flags | size)
    return header + listed + journal


def as_repeat(data: bytes) -> bytes:
    """Marked, so that another mergebox plays only those of its releases that it has missed."""
    return data[:_HEADER] + BYTES[data[_HEADER] | _IS_PHANTOM] + data[_HEADER + 1 :]


def read(data: bytes) -> Packet:
    """Raises `MalformedError`."""
    if sender_of(data) < 0 or len(data) > LARGEST_HEARD:
        raise MalformedError("it is no RTP packet of a usable size")
    at, end = _payload(data)
    flags = data[at]
    size = flags & 0x0F
    if flags & _IS_LONG:
        at += 1
        size = size << 8 | (data[at] if at < end else 0)
    at += 1
    if at + size > end:
        raise MalformedError("its commands run past its end")
    times: list[int] = []
    commands = _commands(data[at : at + size], flags & _BEGINS_WITH_TIME != 0, times)
    journal = data[at + size : end] if flags & _HAS_JOURNAL else b""
    stamp = data[4] << 24 | data[5] << 16 | data[6] << 8 | data[7]
    packet = Packet(number_at(data, 2), commands, journal, stamp, times)
    packet.is_repeat = flags & (_HAS_JOURNAL | _IS_PHANTOM) == _IS_PHANTOM
    return packet


def _payload(data: bytes) -> tuple[int, int]:
    """Where it begins and ends, between what else RTP allows in a packet."""
    at = _HEADER + 4 * (data[0] & 0x0F)
    if data[0] & 0x10:
        at += 4 + (4 * number_at(data, at + 2) if at + 4 <= len(data) else 0)
    end = len(data) - (data[-1] if data[0] & 0x20 else 0)
    if at >= end:
        raise MalformedError("it has no payload")
    return at, end


def _commands(listed: bytes, has_time: bool, times: list[int]) -> list[bytes]:
    """`has_time` says whether a time stands before the first. It fills `times`."""
    commands: list[bytes] = []
    at = running = time = 0
    while at < len(listed):
        if has_time:
            end = _after_time(listed, at)
            if end == len(listed):
                break
            delta, at = _time_in(listed, at, end), end
            if delta and not time:
                times.extend([0] * len(commands))
            time += delta
        has_time = True
        status = listed[at]
        if LENGTH[status] == 0 and status >= SYSEX:
            at, running = _segment(listed, at, commands), 0
        else:
            command = _short_message(listed, at, running)
            commands.append(command)
            at += len(command) - (1 if status < 0x80 else 0)
            if command[0] < REAL_TIME:
                running = command[0] if command[0] < SYSEX else 0
        while time and len(times) < len(commands):
            times.append(time)
    return commands


def _short_message(listed: bytes, at: int, running: int) -> bytes:
    if listed[at] >= 0x80:
        message = listed[at : at + LENGTH[listed[at]]]
    elif running:
        message = BYTES[running] + listed[at : at + LENGTH[running] - 1]
    else:
        raise MalformedError("a command has no status")
    size = len(message)
    if size < LENGTH[message[0]] or (size > 1 and (message[1] | message[size - 1]) >= 0x80):
        raise MalformedError("a command is cut short")
    return message


def _segment(listed: bytes, at: int, commands: list[bytes]) -> int:
    """Add it to `commands`, after any real-time bytes that stand in it. Return where it ends."""
    parts = [listed[at : at + 1]]
    while found := _next_status(listed, at + 1):
        parts.append(listed[at + 1 : found.start()])
        at = found.start()
        if listed[at] in _TAILS:
            commands.append(b"".join(parts) + BYTES[listed[at]])
            return at + 1
        if listed[at] < REAL_TIME:
            break
        commands.append(BYTES[listed[at]])
    raise MalformedError("a segment of SysEx has no end")


def _time_in(listed: bytes, first: int, end: int) -> int:
    time = 0
    for at in range(first, end):
        time = time << 7 | listed[at] & 0x7F
    return time * STAMP


def _after_time(listed: bytes, at: int) -> int:
    for last in range(at, min(at + 4, len(listed))):
        if listed[last] < 0x80:
            return last + 1
    raise MalformedError("a time has no end")
