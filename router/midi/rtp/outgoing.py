"""What one peer is sent: numbered packets, each with the journal of those before it.

A loss shows only when a later packet comes. So guard packets, with a journal and no commands,
follow the last message until the peer has confirmed it. For a peer that gets no journal, they
repeat the releases instead.
"""

from typing import Final

from router.midi.kinds import END_OF_SYSEX, REAL_TIME, SYSEX
from router.midi.rtp import misreaders, packet
from router.midi.rtp.exchange import Feedback
from router.midi.rtp.history import FURTHEST_BACK, MOST_FOR_RELEASES, History
from router.midi.rtp.packet import LARGEST_SENT, OVERHEAD
from router.midi.rtp.repeats import GUARD_PAUSES, Repeats
from router.midi.units import LONG_AGO, MILLISECOND, NEVER

_MOST_FOR_COMMANDS: Final = LARGEST_SENT - OVERHEAD - MOST_FOR_RELEASES
_ANSWERS_WITHIN: Final = 20 * MILLISECOND  # rtpmidid, to our first packet. The first guard is later


class Outgoing:
    def __init__(self, ssrc: int, first: int) -> None:
        self.guard_at = NEVER
        self._ssrc = ssrc
        self._next = first
        self._history, self._repeats = History(first), Repeats()
        self._has_journal = True
        self._misreads = self._has_confirmed = False
        self._wary_until = LONG_AGO  # of a peer that may yet turn out to misread
        self._journal_at = NEVER  # when a guard is due, if there is a journal
        self._guards = 0  # since the last message
        self._last_word = first - 1  # the latest packet that a guard must follow
        self._has_begun_a_sysex = self._is_in_sysex = False

    def meet(self, name: str, ssrc: int) -> None:
        """The peer's own, before it is sent anything."""
        if misreaders.is_arduino(name):
            self._misreads, self._has_journal = True, False
        elif misreaders.may_be_rtpmidid(ssrc):
            self._wary_until = NEVER

    def meet_nameless(self) -> None:
        """One that was taken back with no invitation may be an Arduino. Repeats suit any peer."""
        self._misreads = True
        self.set_journal(False)

    def set_journal(self, is_wanted: bool) -> None:
        """A peer that is known to misread it gets none. `guard_at` may move."""
        self._has_journal = is_wanted and not self._misreads
        self._plan_guard()

    def packets(self, commands: list[bytes], now: int) -> list[bytes]:
        packets: list[bytes] = []
        batch: list[bytes] = []
        size = 0
        for command in commands:
            if command[0] == SYSEX:
                self._has_begun_a_sysex = True
            elif command[0] == END_OF_SYSEX and not self._has_begun_a_sysex:
                continue  # it joined in the middle of one
            if size + len(command) > _MOST_FOR_COMMANDS:
                packets.append(self._packet(batch, size, now))
                batch, size = [], 0
            batch.append(command)
            size += len(command) + 1
        if batch:
            packets.append(self._packet(batch, size, now))
        self._plan_guard()
        return packets

    def guard(self, now: int) -> bytes:
        if self._has_journal:
            guard = self._packet([], 0, now)
            self._guards += 1
            pause = GUARD_PAUSES[min(self._guards, len(GUARD_PAUSES) - 1)]
            self._journal_at = NEVER if self._is_confirmed else now + pause
        else:
            guard = packet.write(self._next, now, self._ssrc, self._repeats.take(now), b"")
            guard = packet.as_repeat(guard)
            self._next += 1
        self._plan_guard()
        return guard

    def take_feedback(self, feedback: Feedback) -> None:
        if misreaders.is_rtpmidid(feedback, self._history.checkpoint):
            self._misreads = True
            self.set_journal(False)
        else:
            self.confirm(feedback.sequence)

    def releases_since(self, then: int) -> list[bytes]:
        return self._repeats.since(then)

    def missed_since(self, then: int) -> list[bytes]:
        """Those, if the peer may ignore the journal that tells of them."""
        may_ignore = self._has_journal and not self._has_confirmed
        return self.releases_since(then) if may_ignore and not self._is_in_sysex else []

    def take_answer(self, has_missed_a_probe: bool, now: int) -> None:
        """The peer can be reached. `guard_at` may move."""
        self._repeats.settle(has_missed_a_probe and not self._has_journal, now)
        self._plan_guard()

    def confirm(self, sequence: int) -> None:
        """With no journal, that a packet has come says nothing of those before it."""
        behind = (self._next - 1 - sequence) & 0xFFFF
        if not self._has_journal or behind >= FURTHEST_BACK:
            return
        self._has_confirmed = True
        if self._next - behind > self._history.checkpoint:
            self._history.forget(self._next - behind)
        if self._is_confirmed:
            self._repeats.clear()
            self.guard_at = self._journal_at = NEVER

    @property
    def _is_confirmed(self) -> bool:
        return self._history.checkpoint > self._last_word

    def _plan_guard(self) -> None:
        """Only real-time bytes may stand between the segments of a SysEx."""
        if self._has_journal:
            self.guard_at = self._journal_at
        else:
            self.guard_at = NEVER if self._is_in_sysex else self._repeats.due_at

    def _packet(self, commands: list[bytes], size: int, now: int) -> bytes:
        sequence, history = self._next, self._history
        journal = self._journal(size, now) if self._has_journal else b""
        for command in commands:
            history.add(command, sequence, now)
            self._repeats.follow(command, now)
            tail = command[len(command) - 1]
            if command[0] < REAL_TIME:
                self._is_in_sysex = tail == SYSEX
            if history.newest == sequence or tail == END_OF_SYSEX:
                self._last_word, self._guards = sequence, 0
                self._journal_at = now + GUARD_PAUSES[0]
        self._next += 1
        return packet.write(sequence, now, self._ssrc, commands, journal)

    def _journal(self, size: int, now: int) -> bytes:
        if now < self._wary_until:
            self._wary_until = min(self._wary_until, now + _ANSWERS_WITHIN)
            if self._history.channel_count > 1:
                return b""
        return self._history.write(self._next, now, LARGEST_SENT - OVERHEAD - size)
