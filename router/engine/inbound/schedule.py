"""Holds what the peers of a session play until its time has come, and then gives it to the submix.

Each peer's order is kept. A note or gesture is dropped if a panic came while it waited, if its peer
has gone, or if there is no room. Releases, programs and SysEx are never dropped: they go on early.
"""

from collections.abc import Hashable
from typing import Final

from router.engine.counters import Drop
from router.engine.inbound.source import Source
from router.engine.inbound.submix import Submix
from router.engine.units import NEVER
from router.midi.gestures import is_gesture
from router.midi.kinds import CLOCK, CONTINUE, NOTE_OFF, START, SYSEX

MOST_BYTES: Final = 1 << 20
_OVERHEAD: Final = 64  # bytes that each message counts beside its own


class _Held:
    def __init__(self, message: bytes | None, due: int, panics: int) -> None:
        self.message, self.due, self.panics = message, due, panics
        self.size = _OVERHEAD + (0 if message is None else len(message))


class _Line:
    def __init__(self, who: Hashable) -> None:
        self.who = who
        self.held: list[_Held] = []
        self.first = 0  # those before it have left
        self.size = 0


class Schedule:
    """`advance` must be called at `deadline`. At a None, all that a peer holds is let go."""

    def __init__(self, source: Source, submix: Submix) -> None:
        self.size = 0
        self._source, self._submix = source, submix
        self._lines: list[_Line] = []  # none is empty

    @property
    def deadline(self) -> int:
        deadline = NEVER
        for line in self._lines:
            deadline = min(deadline, line.held[line.first].due)
        return deadline

    def offer(self, who: Hashable, message: bytes | None, due: int, now: int) -> None:
        line = self._line_of(who) if self.size else None
        if line is None:
            if due <= now:
                self._play(who, message, now)
                return
            line = _Line(who)
            self._lines.append(line)
        held = _Held(message, due, self._source.panics)
        line.held.append(held)
        line.size += held.size
        self.size += held.size
        while self.size > MOST_BYTES:
            self._let_one_go(self._longest(), Drop.OVERFLOW, now)

    def advance(self, most: int, now: int) -> None:
        for _ in range(most):
            next_line: _Line | None = None
            due = now + 1
            for line in self._lines:
                if line.held[line.first].due < due:
                    next_line, due = line, line.held[line.first].due
            if next_line is None:
                return
            self._let_one_go(next_line, None, now)

    def clear_one(self, who: Hashable, now: int) -> bool:
        """For a peer that has gone. False if it has nothing left here."""
        line = self._line_of(who)
        if line is not None:
            self._let_one_go(line, Drop.PORT_DOWN, now)
        return line is not None

    def _line_of(self, who: Hashable) -> _Line | None:
        for line in self._lines:
            if line.who is who:
                return line
        return None

    def _longest(self) -> _Line:
        longest = self._lines[0]
        for line in self._lines:
            if line.size > longest.size:
                longest = line
        return longest

    def _let_one_go(self, line: _Line, reason: Drop | None, now: int) -> None:
        """With a `reason`, before its time."""
        held = line.held[line.first]
        line.first += 1
        line.size -= held.size
        self.size -= held.size
        if line.first == len(line.held):
            self._lines.remove(line)
        elif line.first * 2 > len(line.held):
            line.held, line.first = line.held[line.first :], 0
        message, held.message = held.message, None
        if reason is None and held.panics != self._source.panics and not self._source.spec.raw:
            reason = Drop.PANIC
        if reason is not None and message is not None and _sounds(message, reason):
            self._submix.output.track.drop(reason)
        else:
            self._play(line.who, message, now)

    def _play(self, who: Hashable, message: bytes | None, now: int) -> None:
        if message is None:
            self._submix.let_go(who, now)
        else:
            self._submix.play(who, message, now)


def _sounds(message: bytes, reason: Drop) -> bool:
    """A clock runs on through a panic, but a peer that has gone must not set one going."""
    status = message[0] if len(message) else SYSEX
    if NOTE_OFF <= status < SYSEX:
        return is_gesture(message)
    return reason is Drop.PORT_DOWN and status in (CLOCK, START, CONTINUE)
