"""A converted knob whose value is a SysEx, or several messages, is thinned a whole value at a time.

As for any knob, that happens only while its lane is behind, and never across a note.
"""

from collections.abc import Hashable

from router.engine.counters import Drop
from router.engine.outbound.backlog import Dump, Entry, Waiting
from router.engine.outbound.lane import Lane
from router.engine.outbound.output import Output
from router.midi.kinds import SYSEX


class WholeValues:
    def __init__(self, lane: Lane, output: Output) -> None:
        self._lane, self._output = lane, output
        self._waiting: dict[Hashable, list[list[Entry]]] = {}  # by knob, oldest first

    def thin(self, knob: Hashable) -> None:
        """A newer value is about to come."""
        lane, output = self._lane, self._output
        if not lane.backlog.entries:
            self._waiting.clear()
        elif knob in self._waiting:
            values = [value for value in self._waiting.pop(knob) if self._can_go(value)]
            if lane.size <= output.turns.thinning_threshold:
                self._waiting[knob] = values
                return
            for entry in [entry for value in values for entry in value]:
                lane.sysex_bytes -= len(entry.unsent) if isinstance(entry, Dump) else 0
                lane.backlog.remove(entry)
                output.drops[Drop.THINNED] += 1

    def note(self, knob: Hashable, after: Entry | None, count: int) -> None:
        """Its `count` messages were offered when `after` was the last that waited."""
        value: list[Entry] = []
        for entry in reversed(self._lane.backlog.entries):
            if entry is after or len(value) == count:
                break
            value.insert(0, entry)
        if len(value) == count and not self._lane.raw:
            self._waiting.setdefault(knob, []).append(value)

    def _can_go(self, value: list[Entry]) -> bool:
        first, output = value[0], self._output
        holder, notes = output.sysex_turn.holder, output.last_note
        if any(entry not in self._lane.backlog.entries for entry in value):
            return False
        if isinstance(first, Waiting) and first.message[0] < SYSEX:
            return first.order > notes[first.message[0] & 0x0F]
        return first.order > max(notes) and not (holder and holder[1] is first)
