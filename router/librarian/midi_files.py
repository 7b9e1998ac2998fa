"""Reads a Standard MIDI File as whole messages with their times.

mido is not used: it refuses legal files, for an unknown chunk or an escaped clock, and ends each
packet of a divided SysEx with an F7, so that half a dump looks whole.

Nothing is kept of a track but its place in the file, since there may be 65,535 of them, and one
event may fill the file. So a SysEx is read a second time when its last packet is due.
"""

import heapq
import struct
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from router.librarian.dumps import without_real_time
from router.librarian.files import FileError, blocks
from router.midi.kinds import BYTES, END_OF_SYSEX, LENGTH, SYSEX
from router.midi.parser import CUT, Parser, is_sysex

_META, _TEMPO, _END_OF_TRACK = 0xFF, 0x51, 0x2F
_USUAL_TEMPO = 500_000  # microseconds a beat
_ENDS_EARLY = "it ends early"


class _Packet(NamedTuple):
    """An F0 or F7 event: where its bytes lie, and the running status at that place."""

    status: int
    start: int
    stop: int
    running: int


_Event = bytes | int | _Packet | None
"""A channel message, a tempo, a packet, or something that is not played."""


def is_midi_file(data: bytes) -> bool:
    return data[:4] == b"MThd" or (data[:4], data[8:12]) == (b"RIFF", b"RMID")


def read_midi_file(path: Path, data: bytes) -> "MidiFile":
    """Reads it to the end, so that damage is found before anything is played."""
    try:
        start, stop = _chunk(data, max(data.find(b"MThd"), 0), b"MThd")
        head = data[start : min(start + 6, stop)].ljust(6, b"\0")
        kind, count, division = struct.unpack(">HHH", head)
        if kind == 2:
            raise FileError(f"{path} is of type 2, which holds several songs. Save one as type 1.")
        tracks = []
        for _ in range(count):
            start, stop = _chunk(data, stop, b"MTrk")
            _Track(data, start, stop).check()
            tracks.append((start, stop))
        return MidiFile(data, tracks, division)
    except ValueError as error:
        raise FileError(f"{path} is a damaged MIDI file: {error}.") from None


class MidiFile:
    def __init__(self, data: bytes, tracks: list[tuple[int, int]], division: int) -> None:
        """With its top bit set, the division gives frames a second and ticks a frame."""
        self._data, self._tracks = data, tracks
        self._frames = 256 - (division >> 8) if division & 0x8000 else 0
        self._ticks = division & 0xFF if self._frames else division
        if not self._ticks:
            raise ValueError("it has no time base")

    def __iter__(self) -> Iterator[tuple[float, bytes]]:
        """Each short message whole and each SysEx in pieces, in seconds from the start."""
        frames, at, before = self._frames, 0.0, 0
        period = 1 / (29.97 if frames == 29 else frames) if frames else _USUAL_TEMPO / 1e6
        for tick, event, track in _merged([_Track(self._data, *span) for span in self._tracks]):
            if isinstance(event, _Packet):
                for piece in track.unpack(event):
                    at, before = at + (tick - before) * period / self._ticks, tick
                    yield at, piece
            elif event is not None:
                at, before = at + (tick - before) * period / self._ticks, tick
                if isinstance(event, bytes):
                    yield at, event
                elif not frames:
                    period = event / 1e6


class _Track:
    __slots__ = ("_at", "_begun", "_data", "_is_cut", "_parser", "_running", "_stop", "tick")

    def __init__(self, data: bytes, start: int, stop: int, running: int = 0) -> None:
        self.tick = 0
        self._data, self._at, self._stop, self._running = data, start, stop, running
        self._parser = Parser()  # of the packets alone
        self._begun: _Packet | None = None  # what followed the F0 of the SysEx under way
        self._is_cut = False

    def check(self) -> None:
        for packet in self._packets():
            for _ in self._parse(packet):
                pass
        if self._is_cut or self._begun:
            raise ValueError("a SysEx is cut short")

    def advance(self) -> bool:
        """Move `tick` to the next event. False if there is none."""
        if self._at == self._stop:
            return False
        delay, self._at = _number(self._data, self._at, self._stop)
        self.tick += delay
        return True

    def take_event(self) -> _Event:
        data, stop, at = self._data, self._stop, _past(self._at, 1, self._stop)
        if (status := data[at - 1]) == _META:
            size, start = _number(data, _past(at, 1, stop), stop)
            end = _past(start, size, stop)
            self._at = stop if data[at] == _END_OF_TRACK else end
            return int.from_bytes(data[start : min(start + 3, end)]) if data[at] == _TEMPO else None
        if status in (SYSEX, END_OF_SYSEX):
            size, start = _number(data, at, stop)
            self._at = _past(start, size, stop)
            return _Packet(status, start, self._at, self._running)
        self._running, start = (status, at) if status >= 0x80 else (self._running, at - 1)
        if not 0x80 <= self._running < SYSEX:
            raise ValueError("an event has no status byte that a file may use")
        self._at = _past(start, LENGTH[self._running] - 1, stop)
        if not (values := data[start : self._at]).isascii():
            raise ValueError("a message is cut short")
        return BYTES[self._running] + values

    def unpack(self, packet: _Packet) -> Iterator[bytes]:
        """The messages that end in it. So a divided SysEx has the time of its last packet."""
        for found in self._parse(packet):
            if isinstance(found, bytes):
                yield found
            else:
                yield BYTES[SYSEX]
                yield from self._sysex_from(found)

    def _packets(self) -> Iterator[_Packet]:
        while self.advance():
            if isinstance(event := self.take_event(), _Packet):
                yield event

    def _parse(self, packet: _Packet) -> Iterator[bytes | _Packet]:
        """Each short message that ends in it, and of each such SysEx, what followed its F0."""
        at = packet.start
        if packet.status == SYSEX:
            self._is_cut |= CUT in self._parser.feed(BYTES[SYSEX])
            self._begun = packet
        for block in blocks(self._data, packet.start, packet.stop):
            for piece in self._parser.feed(block):
                if not is_sysex(piece):
                    yield piece
                elif piece == CUT:
                    self._is_cut = True
                elif piece[0] == SYSEX:
                    at = self._data.index(SYSEX, at) + 1
                    self._begun = packet._replace(start=at)
                elif piece[0] == END_OF_SYSEX and self._begun:
                    yield self._begun
                    self._begun = None

    def _sysex_from(self, first: _Packet) -> Iterator[bytes]:
        later = _Track(self._data, first.stop, self._stop, first.running)._packets()
        for _, start, stop, _ in chain([first], later):
            end = self._data.find(END_OF_SYSEX, start, stop) + 1
            yield from without_real_time(blocks(self._data, start, end or stop))
            if end:
                return


def _merged(tracks: list[_Track]) -> Iterator[tuple[int, _Event, _Track]]:
    """At one tick, the earlier track goes first. `heapq.merge` takes twice the room a track."""
    due = sorted((track.tick, number) for number, track in enumerate(tracks) if track.advance())
    while due:
        tick, number = heapq.heappop(due)
        track = tracks[number]
        yield tick, track.take_event(), track
        if track.advance():
            heapq.heappush(due, (track.tick, number))


def _chunk(data: bytes, at: int, name: bytes) -> tuple[int, int]:
    """Where its body starts and stops. Chunks of other names are passed over."""
    while True:
        found, start = data[at : at + 4], _past(at, 8, len(data))
        at = _past(start, int.from_bytes(data[start - 4 : start]), len(data))
        if found == name:
            return start, at


def _number(data: bytes, start: int, stop: int) -> tuple[int, int]:
    """Its value, and the place after it."""
    number = 0
    for at in range(start, start + 4):
        if at >= stop:
            raise ValueError(_ENDS_EARLY)
        number = number << 7 | data[at] & 0x7F
        if data[at] < 0x80:
            return number, at + 1
    raise ValueError("a length or a time has more than four bytes")


def _past(at: int, count: int, stop: int) -> int:
    if at + count > stop:
        raise ValueError(_ENDS_EARLY)
    return at + count
