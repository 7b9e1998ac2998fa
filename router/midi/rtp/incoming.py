"""What one peer sends: its packets in their order, with the gaps mended."""

from typing import Final

from router.midi.kinds import END_OF_SYSEX, REAL_TIME, SYSEX
from router.midi.parser import CUT, is_sysex
from router.midi.rtp import journal
from router.midi.rtp.mend import mend_channel, mend_sequencer
from router.midi.rtp.packet import MalformedError, Packet, is_segment
from router.midi.rtp.repeats import is_needless
from router.midi.rtp.stamps import GRAIN, LONGEST_WAIT, Stamps
from router.midi.rtp.state import UNKNOWN, Channel, Sequencer

_HALF_WAY: Final = 0x8000
_LATEST: Final = 512  # packets by which one can be overtaken; beyond, the peer has begun anew

Heard = list[bytes | None]
"""Messages and pieces of SysEx, as the parser gives them. At None, all that it holds is let go."""


class Counts:
    """Of a session's packets. docs/reference/metrics.md explains each."""

    def __init__(self) -> None:
        self.received = self.lost = self.mended = self.late = 0
        self.malformed = self.refused = self.unsent = 0

    def by_fate(self) -> dict[str, int]:
        fates = ("received", "lost", "mended", "late", "malformed", "refused", "unsent")
        return {fate: getattr(self, fate) for fate in fates}


class Incoming:
    def __init__(self, counts: Counts) -> None:
        self.latest = UNKNOWN  # sequence number
        self.ignores_gaps = False  # for a peer that numbers its packets wrongly
        self.stamps = Stamps()
        self.heard: Heard = []  # what the latest packet gave
        self._stamp = 0
        self._times: list[int] = []  # for `heard`, as a `Packet` has them
        self._began_in_sysex = False
        self._counts = counts
        self._stray = UNKNOWN  # the number that would follow one from far behind
        self._channels = [Channel() for _ in range(16)]
        self._sequencer = Sequencer()
        self._is_in_sysex = False

    @property
    def holds_something(self) -> bool:
        pedals = range(64, 70)
        return any(c.notes or any(c.controllers.get(n) for n in pedals) for c in self._channels)

    def take(self, packet: Packet) -> Heard:
        heard: Heard = []
        was_in_sysex = self._is_in_sysex
        gap = (packet.sequence - self.latest - 1) & 0xFFFF
        if self.latest == UNKNOWN:
            self._mend(_journal_of(packet), heard)  # the first may have been lost
        elif gap >= _HALF_WAY:
            if gap >= 0x10000 - _LATEST or packet.sequence != self._stray:
                self._stray = (packet.sequence + 1) & 0xFFFF
                self._counts.late += 1
                return heard
            self.let_go(heard)
        elif gap:
            self._bridge(gap, _journal_of(packet), heard)
        self.latest, self._stray = packet.sequence, UNKNOWN
        self._counts.received += 1
        self.heard, self._stamp, self._began_in_sysex = heard, packet.stamp, was_in_sysex
        self._times = [0] * len(heard) if packet.times else packet.times  # a mend comes first
        for place, command in enumerate(packet.commands):
            if is_segment(command):
                self._take_segment(command, heard)
            elif not (packet.is_repeat and is_needless(command, self._channels, self._sequencer)):
                self._take_message(command, heard)
            while packet.times and len(self._times) < len(heard):
                self._times.append(packet.times[place])
        return heard

    def find_dues(self, dues: list[int], steady: int, now: int) -> None:
        """Add when each in `heard` is to play, or nothing if the packet is plainly for now.

        Only the beginning of a SysEx can be for later: a pause within it would look like a stall.
        """
        if not (steady or self._times or self.stamps.is_for_later(self._stamp, now)):
            return
        first, is_in_sysex = self.stamps.due(self._stamp, steady, now), self._began_in_sysex
        for place, message in enumerate(self.heard):
            due = first + (self._times[place] if self._times else 0)
            due = min(due, now + (steady if is_in_sysex else LONGEST_WAIT))
            dues.append(due if steady or due > now + GRAIN else now)
            if message is not None and is_sysex(message):
                is_in_sysex = len(message) > 0 and message[-1] != END_OF_SYSEX

    def let_go(self, heard: Heard) -> None:
        self._cut(heard)
        for channel in self._channels:
            channel.let_go()
        heard.append(None)

    def _bridge(self, gap: int, told: journal.RecoveryJournal | None, heard: Heard) -> None:
        self._counts.lost += gap
        self._cut(heard)  # a piece of it may have been in the gap
        if told is not None and (self.latest + 1 - told.checkpoint) & 0xFFFF < _HALF_WAY:
            self._counts.mended += gap
        elif not self.ignores_gaps:
            self.let_go(heard)
        self._mend(told, heard)

    def _mend(self, told: journal.RecoveryJournal | None, heard: Heard) -> None:
        if told is not None:
            for channel in told.channels:
                heard.extend(mend_channel(self._channels[channel.channel], channel))
            if told.sequencer is not None:
                heard.extend(mend_sequencer(self._sequencer, told.sequencer))

    def _take_message(self, message: bytes, heard: Heard) -> None:
        if message[0] < REAL_TIME:
            self._cut(heard)
        if message[0] < SYSEX:
            self._channels[message[0] & 0x0F].follow(message)
        else:
            self._sequencer.follow(message)
        heard.append(message)

    def _take_segment(self, segment: bytes, heard: Heard) -> None:
        if segment[0] == SYSEX:
            self._cut(heard)
            self._is_in_sysex = True
        elif not self._is_in_sysex:  # its beginning was lost
            return
        tail = segment[-1]
        piece = segment[0 if segment[0] == SYSEX else 1 : None if tail == END_OF_SYSEX else -1]
        if piece:
            heard.append(piece)
        if tail == END_OF_SYSEX:
            self._is_in_sysex = False
        elif tail != SYSEX:
            self._cut(heard)

    def _cut(self, heard: Heard) -> None:
        if self._is_in_sysex:
            self._is_in_sysex = False
            heard.append(CUT)


def _journal_of(packet: Packet) -> journal.RecoveryJournal | None:
    try:
        return journal.read(packet.journal)
    except MalformedError:
        return None
