"""Makes a Standard MIDI File of the record's lines: a track for each port, a marker for each song.

Such a file has no place for clock, time code or other system messages, so they are left out. So is
a SysEx that is not whole, since someone may play the file into a synth.
"""

import struct
from collections import Counter, defaultdict
from collections.abc import Iterable

from router.engine.record.words import News
from router.midi.kinds import SYSEX
from router.service.recorder.lines import Line

_DIVISION = 960
_TICKS_A_SECOND = 2 * _DIVISION  # at 120 BPM
_TEMPO = b"\xff\x51\x03" + (500_000).to_bytes(3)
_LONGEST_STEP = (1 << 28) - 1
_TEXT, _NAME, _MARKER, _END = 0x01, 0x03, 0x06, 0x2F


class _Track:
    def __init__(self) -> None:
        self._data, self._tick = bytearray(), 0

    def add(self, tick: int, event: bytes) -> None:
        while tick - self._tick > _LONGEST_STEP:
            self.add(self._tick + _LONGEST_STEP, _meta(_TEXT, ""))
        self._data += _number(max(tick - self._tick, 0)) + event
        self._tick = max(tick, self._tick)

    def chunk(self, name: str) -> bytes:
        data = b"\0" + _meta(_NAME, name) + self._data + b"\0" + _meta(_END, "")
        return b"MTrk" + len(data).to_bytes(4) + data


class MidiFile:
    def __init__(self) -> None:
        self.messages = 0
        self.left_out = 0  # SysEx
        self._songs = _Track()
        self._songs.add(0, _TEMPO)
        self._tracks: defaultdict[tuple[str, str], _Track] = defaultdict(_Track)
        self._start: float | None = None  # the time of the first message

    def begin_in(self, song: str) -> None:
        self._songs.add(0, _meta(_MARKER, song))

    def add(self, lines: Iterable[Line]) -> None:
        for line in lines:
            if line["event"] == "message":
                self._add_message(line, bytes.fromhex(line["hex"]))
            elif line["event"] == "change" and line["what"] == News.SONG and line["name"]:
                self._songs.add(self._tick(line), _meta(_MARKER, line["name"]))

    def data(self) -> bytes:
        """An input and an output may have one name."""
        ports = Counter(port for port, _ in self._tracks)
        tracks = [self._songs.chunk("mergebox")] + [
            track.chunk(port if ports[port] == 1 else f"{port} ({direction})")
            for (port, direction), track in self._tracks.items()
        ]
        head = b"MThd" + struct.pack(">IHHH", 6, 1, len(tracks), _DIVISION)
        return head + b"".join(tracks)

    def _add_message(self, line: Line, data: bytes) -> None:
        if data[0] == SYSEX and not (data[-1] == 0xF7 and len(data) == line["size"]):
            self.left_out += 1
        elif data[0] <= SYSEX:
            if self._start is None:
                self._start = line["time"]
            event = data[:1] + _number(len(data) - 1) + data[1:] if data[0] == SYSEX else data
            self._tracks[line["port"], line["direction"]].add(self._tick(line), event)
            self.messages += 1

    def _tick(self, line: Line) -> int:
        return 0 if self._start is None else round((line["time"] - self._start) * _TICKS_A_SECOND)


def _meta(kind: int, text: str) -> bytes:
    return bytes((0xFF, kind)) + _number(len(data := text.encode())) + data


def _number(value: int) -> bytes:
    """Seven bits a byte, and the top bit on all but the last."""
    found = [value & 0x7F]
    while value := value >> 7:
        found.insert(0, value & 0x7F | 0x80)
    return bytes(found)
