"""From F0 to F7, an output belongs to the sender of that SysEx.

The inputs' dumps take turns, and all short messages that waited for one go before the next. A
`sysex_gap` holds back only the next SysEx, so that nobody's notes wait for it.
"""

from collections.abc import Iterator

from router.engine.counters import Drop
from router.engine.outbound.backlog import Dump
from router.engine.outbound.deafness import Deafness
from router.engine.outbound.lane import Lane
from router.engine.outbound.wire import Wire
from router.engine.units import LONG_AGO, NEVER


class SysexTurn:
    def __init__(self, wire: Wire, deafness: Deafness, order: Iterator[int]) -> None:
        self.holder: tuple[Lane, Dump] | None = None
        self.gap = 0
        self.freed_at = LONG_AGO
        self.rests_until = LONG_AGO
        self._wire, self._deafness, self._order = wire, deafness, order
        self._last_turn = 0  # the order at which the latest SysEx ended
        self._has_paused = False

    def rank(self, lane: Lane) -> tuple[int, int]:
        head = lane.backlog.head
        if isinstance(head, Dump):
            return max(head.order, self._last_turn), lane.last_turn
        return head.order, 0

    def stream(self, now: int, patience: int | None) -> int:
        """Send a piece, and return when to go on. `patience` is None if nothing else waits."""
        assert self.holder
        (lane, dump), wire = self.holder, self._wire
        if dump.unsent:
            if now < wire.bulk_room_at:
                return wire.bulk_room_at
            piece = lane.take_sysex(dump, wire.bulk_room(now, len(dump.unsent)))
            wire.send_sysex(piece, now, dump.heard if dump.whole and not dump.unsent else None)
        elif dump.ended:
            if dump in lane.backlog.entries:
                lane.backlog.remove(dump)
            self._free(lane, now)
        elif patience is None:
            return NEVER
        elif now < dump.heard + patience:
            return dump.heard + patience
        else:
            self.abandon(now)
        return now

    def end_pause(self) -> None:
        """The synth hears again. What has waited for that goes before the next SysEx too."""
        if self._has_paused:
            self._last_turn, self._has_paused = next(self._order), False

    def abandon(self, now: int) -> None:
        assert self.holder
        lane, dump = self.holder
        if dump.unsent or not dump.ended:
            lane.abandon(dump, Drop.SYSEX_CUT)
            self._free(lane, now)

    def _free(self, lane: Lane, now: int) -> None:
        self.holder = None
        self._wire.end_sysex()
        self._last_turn = lane.last_turn = next(self._order)
        self.freed_at = now
        self._has_paused = self._deafness.is_on
        self._deafness.after_sysex(lane, now)
        if self.gap:
            self.rests_until = max(now, self._wire.drained_at) + self.gap
