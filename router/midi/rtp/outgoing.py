"""What one peer is sent: numbered packets, each with the journal of those before it.

A loss shows only when a later packet comes. So guard packets, with a journal and no commands,
follow the last message until the peer has confirmed it.
"""

from typing import Final

from router.midi.kinds import END_OF_SYSEX, SYSEX
from router.midi.rtp import packet
from router.midi.rtp.history import FURTHEST_BACK, MOST_FOR_RELEASES, History
from router.midi.rtp.packet import LARGEST_SENT, OVERHEAD
from router.midi.units import MILLISECOND, NEVER

_MOST_FOR_COMMANDS: Final = LARGEST_SENT - OVERHEAD - MOST_FOR_RELEASES
_GUARD_PAUSES: Final = tuple(ms * MILLISECOND for ms in (25, 20, 20, 20, 100, 200, 400, 1000))


class Outgoing:
    def __init__(self, ssrc: int, first: int) -> None:
        self.guard_at = NEVER
        self._ssrc = ssrc
        self._next = first
        self._history = History(first)
        self._guards = 0  # since the last message
        self._last_word = first - 1  # the latest packet that a guard must follow
        self._has_begun_a_sysex = False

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
        return packets

    def guard(self, now: int) -> bytes:
        guard = self._packet([], 0, now)
        self._guards += 1
        if self._is_confirmed:
            self.guard_at = NEVER
        else:
            self.guard_at = now + _GUARD_PAUSES[min(self._guards, len(_GUARD_PAUSES) - 1)]
        return guard

    def confirm(self, sequence: int) -> None:
        behind = (self._next - 1 - sequence) & 0xFFFF
        if behind < FURTHEST_BACK and self._next - behind > self._history.checkpoint:
            self._history.forget(self._next - behind)
        if self._is_confirmed:
            self.guard_at = NEVER

    @property
    def _is_confirmed(self) -> bool:
        return self._history.checkpoint > self._last_word

    def _packet(self, commands: list[bytes], size: int, now: int) -> bytes:
        sequence, history = self._next, self._history
        journal = history.write(sequence, now, LARGEST_SENT - OVERHEAD - size)
        for command in commands:
            history.add(command, sequence, now)
            if history.newest == sequence or command[-1] == END_OF_SYSEX:
                self._last_word, self._guards, self.guard_at = sequence, 0, now + _GUARD_PAUSES[0]
        self._next += 1
        return packet.write(sequence, now, self._ssrc, commands, journal)
