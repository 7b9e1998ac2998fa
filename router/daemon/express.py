"""A short cut for the read that matters most: one whole note, on its way to an idle output.

A process that wakes from idle finds the processor's caches cold, and pays for each line that it
runs ten times over. So this is one flat function that passes the parser, the queues and the outbox
by, and leaves the counting for later. All else goes to the engine. docs/performance.md has what it
saves. It changes no result: a property test plays the same traffic with and without it.
"""

from collections.abc import Callable

from router.engine.engine import Engine
from router.engine.lane import Lane
from router.engine.source import Source
from router.engine.wire import Wire
from router.midi.kinds import KINDS, NOTE_ON, SYSEX
from router.ports.port import Write

_MAX_UNBOOKED = 32


class Way:
    """All that a note needs on its way to one output and channel, one step away."""

    __slots__ = ("first_key", "lane", "notes", "output", "refused", "stacked", "status", "wire")

    def __init__(self, lane: Lane, status: int) -> None:
        self.lane, self.output, self.wire = lane, lane.output, lane.output.wire
        self.notes, self.stacked = lane.output.voices.notes, lane.output.voices.stacked
        self.refused = lane.backlog.refused
        self.status = status
        self.first_key = (status & 0x0F) << 7


class Express:
    def __init__(
        self,
        engine: Engine,
        writers: dict[Wire, Write],
        flush: Callable[[], None],
        clock: Callable[[], int],
    ) -> None:
        self._engine, self._writers, self._flush, self._clock = engine, writers, flush, clock
        self._unbooked: list[tuple[Way, int, int]] = []  # when each was read and written

    def book(self) -> None:
        """Bring the wires' counters and pacing up to date."""
        for way, arrived, written in self._unbooked:
            way.wire.passed(way.status, arrived, written)
        self._unbooked.clear()

    def receiver(self, source: Source) -> Callable[[bytes], None]:
        """The function that takes this input's reads."""
        parser, alone = source.parser, (source.spec.name,)
        presses, down = source.presses, source.presses.keys
        writers, clock, unbooked = self._writers, self._clock, self._unbooked

        def receive(data: bytes) -> None:
            now = clock()
            if source.tap:
                source.tap(data, now)
            status = data[0]
            ways = source.table.short_cuts[status]
            if not ways or len(data) != 3 or parser.partial or parser.status == SYSEX:
                return self._the_long_way(source, data, now)
            pitch, velocity = data[1], data[2]
            if pitch > 127 or velocity > 127:
                return self._the_long_way(source, data, now)
            played, is_strike = (status & 0x0F) << 7 | pitch, velocity and status >= NOTE_ON
            if is_strike and played not in down:
                down[played] = presses.plain
            elif not is_strike and down.get(played) is presses.plain:
                del down[played]
            else:
                return self._the_long_way(source, data, now)
            for way in ways:
                note = data if way.status == status else bytes((way.status, pitch, velocity))
                key = way.first_key + pitch
                is_plain = (
                    way.notes.get(key) == (None if is_strike else alone) and key not in way.stacked
                )
                if not is_plain or not way.output.is_free or way.wire.blocked or way.refused:
                    self._offer(way.lane, note, now)
                    continue
                count = writers[way.wire](note)
                if count == 3:
                    unbooked.append((way, now, clock()))
                else:
                    way.wire.passed_in_part(note, count, now)
                if is_strike:
                    way.notes[key] = alone
                else:
                    del way.notes[key]
            parser.status = status
            source.heard = now
            source.messages[status] += 1
            return self.book() if len(unbooked) > _MAX_UNBOOKED else None

        return receive

    def _the_long_way(self, source: Source, data: bytes, now: int) -> None:
        if self._unbooked:
            self.book()
        self._engine.route(source, data, now)
        self._flush()
        if source.table.short_cuts[data[0]] is None:
            source.table.short_cuts[data[0]] = _plan(source, data[0])

    def _offer(self, lane: Lane, note: bytes, now: int) -> None:
        self.book()
        lane.output.offer(lane, note, now)
        self._flush()


def _plan(source: Source, status: int) -> list[Way]:
    """Notes qualify that only the routes see, and that each output tracks and gets as they are."""
    is_seen = source.sieve or source.watcher or status in source.claims
    if status not in KINDS["note"] or is_seen or source.table.shapes:
        return []
    targets = source.table.look_up(status)
    if any(lane.raw or lane.output.spec.running_status for lane, _, _ in targets):
        return []
    return [Way(lane, mapped) for lane, mapped, _ in targets]
