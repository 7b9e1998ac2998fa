"""Turns what an output writes into commands, and its SysEx into segments."""

from typing import Final

from router.midi.kinds import BYTES, END_OF_SYSEX, LENGTH, REAL_TIME, SYSEX
from router.midi.rtp.packet import CANCEL
from router.midi.units import MILLISECOND, NEVER

_SEGMENT: Final = 512  # bytes of SysEx
_GATHER_FOR: Final = 40 * MILLISECOND  # a cable brings a dump byte by byte; a packet each is waste


class Segments:
    def __init__(self) -> None:
        self.deadline = NEVER  # for `flush`
        self._head = 0  # of the next segment; 0 outside a SysEx
        self._gathered = b""

    def commands(self, messages: list[bytes], now: int) -> list[bytes]:
        """`messages` are short ones, and pieces of SysEx."""
        commands: list[bytes] = []
        for message in messages:
            status = message[0]
            if self._head and status < REAL_TIME and (LENGTH[status] or status == SYSEX):
                self._cancel(commands)
            if LENGTH[status]:
                commands.append(message)
            elif status == SYSEX:
                self._head = SYSEX
                self._gather(message[1:], commands, now)
            elif self._head:
                self._gather(message, commands, now)
        return commands

    def flush(self) -> list[bytes]:
        return [self._segment(len(self._gathered), SYSEX)]

    def _gather(self, piece: bytes, commands: list[bytes], now: int) -> None:
        is_last = piece.endswith(BYTES[END_OF_SYSEX])
        self._gathered += piece[:-1] if is_last else piece
        while len(self._gathered) > _SEGMENT:
            commands.append(self._segment(_SEGMENT, SYSEX))
        if is_last:
            commands.append(self._segment(len(self._gathered), END_OF_SYSEX))
            self._head = 0
        elif self._gathered:
            self.deadline = min(self.deadline, now + _GATHER_FOR)

    def _segment(self, size: int, tail: int) -> bytes:
        segment = BYTES[self._head] + self._gathered[:size] + BYTES[tail]
        self._head, self._gathered, self.deadline = END_OF_SYSEX, self._gathered[size:], NEVER
        return segment

    def _cancel(self, commands: list[bytes]) -> None:
        if self._head == END_OF_SYSEX:
            commands.append(BYTES[END_OF_SYSEX] + BYTES[CANCEL])
        self._head, self._gathered, self.deadline = 0, b"", NEVER
