"""Reads a Standard MIDI File as whole messages with their times.

mido is not used: it refuses legal files, for an unknown chunk or an escaped clock, and ends each
packet of a divided SysEx with an F7, so that half a dump looks whole.
"""

import io
import struct
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path

from router.librarian.files import FileError
from router.midi.kinds import END_OF_SYSEX, LENGTH, SYSEX
from router.midi.parser import Assembler

Song = list[tuple[float, bytes]]
"""In seconds from its start."""

_META, _TEMPO, _END_OF_TRACK = 0xFF, 0x51, 0x2F
_USUAL_TEMPO = 500_000  # microseconds a beat


def is_song(data: bytes) -> bool:
    return data[:4] == b"MThd" or (data[:4], data[8:12]) == (b"RIFF", b"RMID")


def read_song(path: Path, data: bytes) -> Song:
    try:
        file = io.BytesIO(data[max(data.find(b"MThd"), 0) :])
        kind, count, division = struct.unpack(">HHH", _chunk(file, b"MThd").ljust(6, b"\0")[:6])
        if kind == 2:
            raise FileError(f"{path} is of type 2, which holds several songs. Save one as type 1.")
        events = [event for _ in range(count) for event in _events(_chunk(file, b"MTrk"))]
        return list(_timed(sorted(events, key=itemgetter(0)), division))
    except ValueError as error:
        raise FileError(f"{path} is a damaged MIDI file: {error}.") from None


def _timed(events: list[tuple[int, bytes | int]], division: int) -> Iterator[tuple[float, bytes]]:
    """With its top bit set, the division gives frames a second and ticks a frame."""
    frames = 256 - (division >> 8) if division & 0x8000 else 0
    if not (ticks := division & 0xFF if frames else division):
        raise ValueError("it has no time base")
    period = 1 / (29.97 if frames == 29 else frames) if frames else _USUAL_TEMPO / 1e6
    at, before = 0.0, 0
    for tick, event in events:
        at, before = at + (tick - before) * period / ticks, tick
        if isinstance(event, bytes):
            yield at, event
        elif not frames:
            period = event / 1e6


def _events(track: bytes) -> Iterator[tuple[int, bytes | int]]:
    """Each tick's message or tempo. A divided SysEx is joined, at the time of its last packet."""
    file, assembler = io.BytesIO(track), Assembler(len(track))
    tick = running = unended = 0
    while file.tell() < len(track):
        tick += _number(file)
        if (status := _take(file, 1)[0]) == _META:
            kind, data = _take(file, 1)[0], _take(file, _number(file))
            if kind == _END_OF_TRACK:
                break
            yield from [(tick, int.from_bytes(data[:3]))] * (kind == _TEMPO)
        elif status in (SYSEX, END_OF_SYSEX):
            data = b"\xf0" * (status == SYSEX) + _take(file, _number(file))
            messages = assembler.feed(data)
            unended += data.count(SYSEX) - sum(message[0] == SYSEX for message in messages)
            yield from ((tick, message) for message in messages)
        else:
            head = bytes((status,) if status >= 0x80 else (running, status))
            if not 0x80 <= (running := head[0]) < SYSEX:
                raise ValueError("an event has no status byte that a file may use")
            message = head + _take(file, LENGTH[running] - len(head))
            if not message[1:].isascii():
                raise ValueError("a message is cut short")
            yield tick, message
    if unended:
        raise ValueError("a SysEx is cut short")


def _chunk(file: io.BytesIO, name: bytes) -> bytes:
    """Chunks of other names are passed over."""
    while True:
        found, body = _take(file, 4), _take(file, int.from_bytes(_take(file, 4)))
        if found == name:
            return body


def _number(file: io.BytesIO) -> int:
    number = 0
    for _ in range(4):
        byte = _take(file, 1)[0]
        number = number << 7 | byte & 0x7F
        if byte < 0x80:
            return number
    raise ValueError("a length or a time has more than four bytes")


def _take(file: io.BytesIO, count: int) -> bytes:
    if len(data := file.read(count)) < count:
        raise ValueError("it ends early")
    return data
