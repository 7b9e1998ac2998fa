"""Remembers what a peer has not yet confirmed, and writes it as a journal.

Each part of a journal begins with a bit, S, that is clear if the part tells of the packet just
before. A peer that has lost only that packet may skip the rest. The journal's own S is always
clear, which only makes a peer look inside: pymidi drops any packet in which it is set.
"""

from typing import Final

from router.midi import controllers
from router.midi.controllers import AT_REST, ends_notes
from router.midi.kinds import (
    BYTES,
    CHANNEL_PRESSURE,
    CONTROL_CHANGE,
    NOTE_ON,
    PITCH_BEND,
    POLY_PRESSURE,
    PROGRAM_CHANGE,
    SYSEX,
)
from router.midi.rtp import journal
from router.midi.rtp.journal import SKIPPABLE, pair
from router.midi.rtp.keyboard import Keyboard
from router.midi.rtp.state import POSITIONS, UNKNOWN, Channel, Sequencer

MOST_FOR_RELEASES: Final = 856
"""The size of a journal with nothing but releases, and every one of those on every channel."""

FURTHEST_BACK: Final = 0x7000
"""In packets. A peer reads 16 bits, and would take a much older checkpoint for one yet to come.

So a journal names none that is older, though it still tells of all that is not confirmed.
"""

_PARAMETER: Final = 0x10  # as if it were a kind of message
_COUNTED: Final = (
    controllers.ALL_SOUND_OFF,
    controllers.RESET_ALL_CONTROLLERS,
    controllers.ALL_NOTES_OFF,
)


class _Entry:
    """The latest message about one controller, or the like."""

    def __init__(self, kind: int, number: int, value: int, sequence: int) -> None:
        self.kind, self.number, self.value, self.sequence = kind, number, value, sequence

    @property
    def may_release(self) -> bool:
        if self.kind == CONTROL_CHANGE:
            number = self.number
            is_mode = number >= controllers.ALL_SOUND_OFF and number != controllers.LOCAL_CONTROL
            return is_mode or number in AT_REST or number == controllers.HOLD_2
        return self.kind >= CHANNEL_PRESSURE


class _Chapters:
    """Of one channel, as they are gathered. That of its keys is not among them."""

    def __init__(self) -> None:
        self.program = self.parameter = self.bend = self.pressure = b""
        self.controllers: list[bytes] = []
        self.key_pressures: list[bytes] = []
        self.s = SKIPPABLE
        self._contents = 0
        self._before_keys = self._after_keys = b""

    def close(self) -> None:
        values, key_pressures = _counted(self.controllers), _counted(self.key_pressures)
        self._contents = (
            (journal.P_PROGRAM if len(self.program) else 0)
            | (journal.C_CONTROLLERS if len(values) else 0)
            | (journal.M_PARAMETERS if len(self.parameter) else 0)
            | (journal.W_BEND if len(self.bend) else 0)
            | (journal.T_PRESSURE if len(self.pressure) else 0)
            | (journal.A_KEY_PRESSURES if len(key_pressures) else 0)
        )
        self._before_keys = b"".join([self.program, values, self.parameter, self.bend])
        self._after_keys = self.pressure + key_pressures

    def write(self, channel: int, keys: bytes, s_of_keys: int) -> bytes:
        contents = self._contents | (journal.N_NOTES if len(keys) else 0)
        size = 3 + len(self._before_keys) + len(keys) + len(self._after_keys)
        header = pair(self.s & s_of_keys | channel << 3 | size >> 8, size & 0xFF)
        return b"".join([header, BYTES[contents], self._before_keys, keys, self._after_keys])


class _Kept:
    """What has been written, once only a message can change it."""

    def __init__(self) -> None:
        self.journal = b""
        self.chapters: _Chapters | None = None


def _counted(logs: list[bytes]) -> bytes:
    """The newest log is the last, so its S is the chapter's."""
    return BYTES[logs[-1][0] & SKIPPABLE | len(logs) - 1] + b"".join(logs) if logs else b""


class _ChannelHistory:
    def __init__(self, channel: int) -> None:
        self.entries: dict[int, _Entry] = {}  # oldest first
        self._keyboard = Keyboard()
        self._channel = channel
        self._state = Channel()
        self._counts: dict[int, int] = {}
        self._whole, self._releases = _Kept(), _Kept()

    @property
    def is_empty(self) -> bool:
        return not self.entries and self._keyboard.is_empty

    def add(self, message: bytes, sequence: int, now: int) -> None:
        kind, number, value = message[0] & 0xF0, message[1], message[len(message) - 1]
        self._whole.journal = self._releases.journal = b""
        if kind < POLY_PRESSURE:
            self._keyboard.add(number, value if kind == NOTE_ON else 0, sequence, now)
            return
        if kind == CONTROL_CHANGE:
            kind = _PARAMETER if self._state.parameter.takes(number) else kind
            self._state.follow(message)
            value = self._control(number, value)
        elif kind == PROGRAM_CHANGE:
            self._state.follow(message)
        key = kind << 8 | (number if POLY_PRESSURE <= kind <= CONTROL_CHANGE else 0)
        if key in self.entries:
            del self.entries[key]
        self.entries[key] = _Entry(kind, number, value, sequence)
        self._whole.chapters = self._releases.chapters = None

    def forget(self, before: int) -> None:
        self._keyboard.forget(before)
        self._whole.journal = self._releases.journal = b""
        if self.entries:
            self.entries = {key: e for key, e in self.entries.items() if e.sequence >= before}
            self._whole.chapters = self._releases.chapters = None

    def write(self, sequence: int, now: int, *, only_releases: bool) -> bytes:
        kept, keyboard = self._releases if only_releases else self._whole, self._keyboard
        if len(kept.journal):
            return kept.journal
        chapters = kept.chapters
        if chapters is None:
            chapters = self._chapters(sequence, only_releases)
            if chapters.s:
                kept.chapters = chapters
        keys = keyboard.write(sequence, now, only_releases=only_releases)
        written = chapters.write(self._channel, keys, keyboard.s)
        if chapters.s and keyboard.s and now > keyboard.fresh_until:
            kept.journal = written
        return written

    def _chapters(self, sequence: int, only_releases: bool) -> _Chapters:
        chapters = _Chapters()
        for entry in self.entries.values():
            if not only_releases or entry.may_release:
                self._gather(chapters, entry, 0 if entry.sequence == sequence - 1 else SKIPPABLE)
        chapters.close()
        return chapters

    def _control(self, number: int, value: int) -> int:
        """Strike out what this controller makes void, and return its log."""
        if ends_notes(number):
            self._keyboard = Keyboard()
            for entry in self.entries.values():
                if entry.kind == POLY_PRESSURE:
                    entry.value |= 0x80  # its note has been ended since
        elif number == controllers.RESET_ALL_CONTROLLERS:
            self._strike_out([PITCH_BEND, CHANNEL_PRESSURE, POLY_PRESSURE, _PARAMETER])
        if number not in _COUNTED:
            return value
        self._counts[number] = (self._counts.get(number, 0) + 1) & 0x3F
        return journal.COUNT_TOOL | self._counts[number]

    def _strike_out(self, kinds: list[int]) -> None:
        self.entries = {key: e for key, e in self.entries.items() if e.kind not in kinds}

    def _gather(self, chapters: _Chapters, entry: _Entry, s: int) -> None:
        kind, first = entry.kind, s | entry.number
        chapters.s &= s
        if kind == CONTROL_CHANGE:
            chapters.controllers.append(pair(first, entry.value))
        elif kind == PITCH_BEND:
            chapters.bend = pair(first, entry.value)
        elif kind == CHANNEL_PRESSURE:
            chapters.pressure = BYTES[first]
        elif kind == POLY_PRESSURE:
            chapters.key_pressures.append(pair(first, entry.value))
        elif kind == PROGRAM_CHANGE:
            chapters.program = BYTES[first] + self._bank()
        else:
            chapters.parameter = self._parameter(s)

    def _bank(self) -> bytes:
        bank = self._state.bank
        if controllers.BANK_MSB not in bank:
            return b"\0\0"
        return pair(0x80 | bank[controllers.BANK_MSB], bank.get(controllers.BANK_LSB, 0))

    def _parameter(self, s: int) -> bytes:
        """Only the one that is selected."""
        parameter = self._state.parameter
        if not parameter.is_selected:
            return pair(s, 2)
        entered = {0x80: parameter.data_msb, 0x40: parameter.data_lsb}
        fields = {field: value for field, value in entered.items() if value != UNKNOWN}
        msb = parameter.msb | (0x80 if parameter.is_nrpn else 0)
        log = bytes([s | parameter.lsb, msb, sum(fields) | 0x02, *fields.values()])
        return pair(s | 0x20, 2 + len(log)) + log


class History:
    """Its sequence numbers never wrap. A journal has their low 16 bits."""

    def __init__(self, first: int) -> None:
        self.checkpoint = first
        self.newest = first - 1  # the latest packet of which it has anything to tell
        self._channels = [_ChannelHistory(channel) for channel in range(16)]
        self._in_use: list[int] = []  # those channels that have entries, in order
        self._sequencer = Sequencer()
        self._moved_in = first - 1  # the packet that last moved the sequencer

    @property
    def is_empty(self) -> bool:
        return self.newest < self.checkpoint

    @property
    def channel_count(self) -> int:
        return len(self._in_use)

    def add(self, message: bytes, sequence: int, now: int) -> None:
        if message[0] < SYSEX:
            channel = message[0] & 0x0F
            if self._channels[channel].is_empty:
                self._in_use = sorted([*self._in_use, channel])
            self._channels[channel].add(message, sequence, now)
            self.newest = sequence
        elif self._sequencer.follow(message):
            self.newest = self._moved_in = sequence

    def forget(self, before: int) -> None:
        self.checkpoint = before
        for channel in self._in_use:
            self._channels[channel].forget(before)
        self._in_use = [each for each in self._in_use if not self._channels[each].is_empty]

    def write(self, sequence: int, now: int, room: int) -> bytes:
        """The journal for that packet. `room` is at least `MOST_FOR_RELEASES`."""
        named = max(self.checkpoint, sequence - FURTHEST_BACK)
        checkpoint = pair(named >> 8 & 0xFF, named & 0xFF)
        if self.is_empty:
            return b"\0" + checkpoint
        system = self._system(sequence) if self._moved_in >= self.checkpoint else b""
        channels = self._fit(sequence, now, room - 3 - len(system))
        flags = journal.HAS_SYSTEM if len(system) else 0
        if channels:
            flags |= journal.HAS_CHANNELS | len(channels) - 1
        return BYTES[flags] + checkpoint + system + b"".join(channels)

    def _fit(self, sequence: int, now: int, room: int) -> list[bytes]:
        """Each channel tells of its releases, and of the rest if there is room."""
        used = [self._channels[channel] for channel in self._in_use]
        whole = [channel.write(sequence, now, only_releases=False) for channel in used]
        if sum(len(part) for part in whole) <= room:
            return whole
        parts = [channel.write(sequence, now, only_releases=True) for channel in used]
        room -= sum(len(part) for part in parts)
        for index, part in enumerate(whole):
            if len(part) - len(parts[index]) <= room:
                room -= len(part) - len(parts[index])
                parts[index] = part
        return parts

    def _system(self, sequence: int) -> bytes:
        sequencer, s = self._sequencer, 0 if self._moved_in == sequence - 1 else SKIPPABLE
        flags = s | (0x40 if sequencer.is_running else 0)
        if sequencer.next_tick == 0 and sequencer.was_started and not sequencer.has_ticked:
            return pair(s | journal.Q_SEQUENCER, 3) + BYTES[flags]
        position = sequencer.next_tick
        if sequencer.has_ticked:
            flags, position = flags | 0x20, (position - 1) % POSITIONS
        chapter = BYTES[flags | 0x10 | position >> 16] + pair(position >> 8 & 0xFF, position & 0xFF)
        return pair(s | journal.Q_SEQUENCER, 5) + chapter
