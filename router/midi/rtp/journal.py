"""Reads a recovery journal (RFC 6295, section 5 and appendices A and B).

A journal tells the state that the packets from its checkpoint on have left. It has a part for the
system and one for each channel, and those have chapters, each known by a letter.
"""

from typing import Final

from router.midi.kinds import BYTES
from router.midi.rtp.packet import MalformedError
from router.midi.rtp.state import POSITIONS, UNKNOWN, Parameter, Sequencer

SKIPPABLE: Final = 0x80  # the bit S, which begins each part
HAS_SYSTEM: Final = 0x40
HAS_CHANNELS: Final = 0x20

# A channel's chapters, as bits of its table of contents.
P_PROGRAM: Final = 0x80
C_CONTROLLERS: Final = 0x40
M_PARAMETERS: Final = 0x20
W_BEND: Final = 0x10
N_NOTES: Final = 0x08
E_NOTE_EXTRAS: Final = 0x04
T_PRESSURE: Final = 0x02
A_KEY_PRESSURES: Final = 0x01

# The system's.
D_SIMPLE: Final = 0x40
V_SENSING: Final = 0x20
Q_SEQUENCER: Final = 0x10

COUNT_TOOL: Final = 0xC0  # a controller's log tells how often it was sent, and no value
_TOGGLE_TOOL: Final = 0x80  # or how often it was switched
_PARAMETER_FIELDS: Final = ((0x20, 2), (0x10, 2), (0x08, 1))  # steps and a count, with their sizes


def pair(first: int, second: int) -> bytes:
    return BYTES[first] + BYTES[second]


class ChannelJournal:
    def __init__(self, channel: int) -> None:
        self.channel = channel
        self.program = UNKNOWN
        self.bank_msb = self.bank_lsb = UNKNOWN
        self.controllers: dict[int, int] = {}  # oldest first; UNKNOWN if it has only a count
        self.parameter: Parameter | None = None
        self.bend = UNKNOWN
        self.down: dict[int, int] = {}  # velocities; 0 for a note that is too old to strike
        self.up: list[int] = []
        self.pressure = UNKNOWN
        self.key_pressures: dict[int, int] = {}


class RecoveryJournal:
    def __init__(self, checkpoint: int) -> None:
        self.checkpoint = checkpoint
        self.sequencer: Sequencer | None = None
        self.channels: list[ChannelJournal] = []


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    @property
    def has_more(self) -> bool:
        return self._at < len(self._data)

    def take(self, count: int) -> bytes:
        if count < 0 or self._at + count > len(self._data):
            raise MalformedError("its journal is cut short")
        self._at += count
        return self._data[self._at - count : self._at]

    def byte(self) -> int:
        return self.take(1)[0]

    def number(self) -> int:
        return self.byte() << 8 | self.byte()

    def part(self) -> "tuple[int, _Reader]":
        """Six flags, a length, and what that spans. Apple's may span more than it needs."""
        header = self.number()
        return header >> 8, _Reader(self.take((header & 0x3FF) - 2))

    def logs(self, count: int) -> list[tuple[int, int]]:
        """Each has a number of seven bits, and a byte."""
        return [(self.byte() & 0x7F, self.byte()) for _ in range(count)]

    def counted_logs(self) -> list[tuple[int, int]]:
        return self.logs((self.byte() & 0x7F) + 1)


def read(data: bytes) -> RecoveryJournal:
    """Raises `MalformedError`."""
    reader = _Reader(data)
    flags = reader.byte()
    journal = RecoveryJournal(reader.number())
    if flags & HAS_SYSTEM:
        journal.sequencer = _sequencer(*reader.part())
    if flags & HAS_CHANNELS:
        journal.channels = [_channel(*reader.part()) for _ in range((flags & 0x0F) + 1)]
    return journal


def _sequencer(contents: int, reader: _Reader) -> Sequencer | None:
    if not contents & Q_SEQUENCER:
        return None
    if contents & D_SIMPLE:
        _pass_over_simple_commands(reader)
    if contents & V_SENSING:
        reader.take(1)
    flags = reader.byte()
    position = (flags & 0x07) << 16 | reader.number() if flags & 0x10 else 0
    has_played = 1 if flags & 0x20 else 0
    told = Sequencer(flags & 0x40 != 0, (position + has_played) % POSITIONS)
    told.was_started = flags & 0x30 != 0x10  # once a tick has been played, it may have been either
    return told


def _pass_over_simple_commands(reader: _Reader) -> None:
    contents = reader.byte()
    reader.take((contents & 0x70).bit_count())
    for _ in range((contents & 0x0C).bit_count()):
        reader.part()
    for _ in range((contents & 0x03).bit_count()):
        reader.take((reader.byte() & 0x1F) - 1)


def _channel(flags: int, reader: _Reader) -> ChannelJournal:
    told, contents = ChannelJournal(flags >> 3 & 0x0F), reader.byte()
    if contents & P_PROGRAM:
        program, msb, lsb = reader.byte(), reader.byte(), reader.byte()
        told.program = program & 0x7F
        if msb & 0x80:
            told.bank_msb, told.bank_lsb = msb & 0x7F, lsb & 0x7F
    if contents & C_CONTROLLERS:
        told.controllers = _controllers(reader)
    if contents & M_PARAMETERS:
        told.parameter = _parameter(*reader.part())
    if contents & W_BEND:
        told.bend = reader.byte() & 0x7F | (reader.byte() & 0x7F) << 7
    if contents & N_NOTES:
        _notes(reader, told)
    if contents & E_NOTE_EXTRAS:
        reader.counted_logs()
    if contents & T_PRESSURE:
        told.pressure = reader.byte() & 0x7F
    if contents & A_KEY_PRESSURES:
        told.key_pressures = {key: value & 0x7F for key, value in reader.counted_logs()}
    return told


def _controllers(reader: _Reader) -> dict[int, int]:
    """One may have several logs. Its value counts, or else whether it was left switched on."""
    values: dict[int, int] = {}
    exact: dict[int, int] = {}
    for number, log in reader.counted_logs():
        value = values.pop(number, UNKNOWN)
        if log < _TOGGLE_TOOL:
            exact[number] = log
        elif log < COUNT_TOOL:
            value = 127 * (log & 1)
        values[number] = exact.get(number, value)
    return values


def _parameter(flags: int, reader: _Reader) -> Parameter | None:
    """Only the one that is selected, so that no later value goes to another."""
    if flags & 0x40:  # half of a number has come
        pending = reader.byte()
        return Parameter(pending >= 0x80, pending & 0x7F, UNKNOWN)
    if not flags & 0x20:
        return Parameter()
    parameter = None
    are_short = flags & 0x04 and flags & 0x18  # all of one kind, with an MSB of 0
    while reader.has_more:
        lsb = reader.byte() & 0x7F
        msb = (flags & 0x08) << 4 if are_short else reader.byte()
        parameter, fields = Parameter(msb >= 0x80, msb & 0x7F, lsb), reader.byte()
        if fields & 0x80:
            parameter.data_msb = reader.byte() & 0x7F
        if fields & 0x40:
            parameter.data_lsb = reader.byte() & 0x7F
        reader.take(sum(size for field, size in _PARAMETER_FIELDS if fields & field))
    return parameter


def _notes(reader: _Reader, told: ChannelJournal) -> None:
    count, span = reader.byte() & 0x7F, reader.byte()
    if count == 127 and span == 0xF0:
        count = 128
    told.down = {key: log & 0x7F if log & 0x80 else 0 for key, log in reader.logs(count)}
    for octet in range(span >> 4, (span & 0x0F) + 1):
        bits = reader.byte()
        told.up += [8 * octet + bit for bit in range(8) if bits & 0x80 >> bit]
