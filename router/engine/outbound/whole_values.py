"""A converted knob whose value is a SysEx, or several messages, is thinned a whole value at a time.

As for any knob, that happens only while its lane is behind, and never across a note. But
with a `sysex_gap`, a lane is behind as soon as one SysEx waits, and the input's notes wait with it.
So there, once a few values wait, they go even across notes.
"""

from collections.abc import Hashable
from typing import Final

from router.engine.counters import Drop
from router.engine.outbound.backlog import Dump, Entry, Waiting
from router.engine.outbound.lane import Lane
from router.engine.outbound.output import Output
from router.midi.kinds import SYSEX

_MOST_BEHIND_A_GAP: Final = 3


class WholeValues:
    def __init__(self, lane: Lane, output: Output) -> None:
        self._lane, self._output = lane, output
        self._waiting: dict[Hashable, list[list[Entry]]] = {}  # by knob, oldest first

    def thin(self, knob: Hashable) -> None:
        """A newer value is about to come."""
        lane, output = self._lane, self._output
        if not lane.backlog.entries:
            self._waiting.clear()
        values = [value for value in self._waiting.pop(knob, []) if self._is_unbegun(value)]
        if not values:
            return
        stale = [value for value in values if not self._belongs_to_a_note(value[0])]
        if output.sysex_turn.gap and isinstance(values[0][0], Dump):
            stale = values if len(values) > _MOST_BEHIND_A_GAP else stale
            self._waiting[knob] = [value for value in values if value not in stale]
        elif lane.size <= output.turns.thinning_threshold:
            self._waiting[knob], stale = stale, []
        for entry in [entry for value in stale for entry in value]:
            lane.sysex_bytes -= len(entry.unsent) if isinstance(entry, Dump) else 0
            lane.backlog.remove(entry)
            output.track.drop(Drop.THINNED)

    def note(self, knob: Hashable, after: Entry | None, count: int) -> None:
        """Its `count` messages were offered when `after` was the last that waited."""
        value: list[Entry] = []
        for entry in reversed(self._lane.backlog.entries):
            if entry is after or len(value) == count:
                break
            value.insert(0, entry)
        if len(value) == count and not self._lane.raw:
            self._waiting.setdefault(knob, []).append(value)

    def _is_unbegun(self, value: list[Entry]) -> bool:
        holder, entries = self._output.sysex_turn.holder, self._lane.backlog.entries
        return all(entry in entries for entry in value) and not (holder and holder[1] is value[0])

    def _belongs_to_a_note(self, first: Entry) -> bool:
        notes = self._output.last_note
        if isinstance(first, Waiting) and first.message[0] < SYSEX:
            return first.order < notes[first.message[0] & 0x0F]
        return first.order < max(notes)
