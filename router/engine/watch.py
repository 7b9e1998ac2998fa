"""Notes down what passes, for the monitor. Until it is first asked, the engine does not know it.

What became of a message is read off the counters and queues, before and after it is routed. The
record is bounded: whoever asks too seldom loses events, and MIDI never waits.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from router.engine.counters import Drop
from router.engine.engine import Engine
from router.engine.inbound.source import Source
from router.engine.outbound.backlog import Dump
from router.engine.outbound.lane import Lane
from router.engine.outbound.output import Output
from router.engine.units import SECOND
from router.midi.parser import is_sysex

_MOST_EVENTS, _MOST_BYTES = 2048, 128 * 1024
_FORGOTTEN_AFTER = 2 * SECOND

# The drops that can be laid to the message that has just come. The others hit one that waited.
_SHORT = (Drop.CLOCK, Drop.DIVIDED, Drop.SHARED, Drop.OVERFLOW, Drop.PORT_DOWN)
_LONG = (Drop.SYSEX_LIMIT, Drop.PORT_DOWN)

Fate = tuple[str, str, str]
"""`held` or `dropped`, at which port, and why."""

Event = tuple[int, str, str, bytes, list[Fate]]
"""The time, the direction, the port, a short message or a piece of SysEx, and its fates."""


class Record(NamedTuple):
    events: list[Event]
    missed: int  # events after those, for which there was no room
    drops: list[tuple[str, str, str, int]]  # in no event: direction, port, reason and count


class Watch:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._asked_at = 0
        self._events: list[Event] = []
        self._bytes = self._missed = 0
        self._told: dict[Source | Output, dict[Drop, int]] = {}
        self._listeners: dict[Output, Callable[[bytes, int], None]] = {}

    def take(self, now: int) -> Record:
        """What has happened since the last call. It keeps the watch going."""
        record = Record(self._events, self._missed, list(self._untold_drops()))
        self._events, self._bytes, self._missed, self._asked_at = [], 0, 0, now
        self._follow([*self._engine.sources.values(), *self._engine.outputs.values()], now)
        return record

    def expire(self, now: int) -> None:
        if self._told and now - self._asked_at > _FORGOTTEN_AFTER:
            self.end(now)

    def end(self, now: int) -> None:
        self._follow([], now)
        self._events, self._bytes, self._missed = [], 0, 0

    def _follow(self, ports: list[Source | Output], now: int) -> None:
        for port in self._told.keys() ^ set(ports):
            is_new = port not in self._told
            if isinstance(port, Source):
                port.monitor = partial(self._watch, port) if is_new else None
            else:
                self._listen(port, is_new, now)
        self._told = {port: _drops(port) for port in ports}

    def _listen(self, output: Output, is_on: bool, now: int) -> None:
        def listener(data: bytes, now: int) -> None:
            self._note((now, "output", output.spec.name, data, []))

        if is_on:
            output.wire.listeners.append(self._listeners.setdefault(output, listener))
        else:
            output.wire.listeners.remove(self._listeners.pop(output))
        output.advance(now)

    def _watch(
        self, source: Source, piece: bytes, now: int, route: Callable[[bytes, int], None]
    ) -> None:
        fates: list[Fate] = []
        if not self._note((now, "input", source.spec.name, piece, fates)):
            route(piece, now)
            return
        connections = source.connections.values()
        ports: list[Source | Output] = [source, *(to.output for to in connections)]
        before = [port.drops.copy() for port in ports]
        tails = [
            (to.output, to.lane, to.lane.backlog.tail, to.lane.timing_count) for to in connections
        ]
        clocks = [(to.output, to.output.clock.held_count) for to in connections]
        route(piece, now)
        for output, count in clocks:
            if output.clock.held_count > count:
                fates.append(("held", output.spec.name, "starter"))
            elif output.clock.held_count < count:  # the ticks that were dropped had come before
                before[ports.index(output)] = output.drops.copy()
        for port, drops in zip(ports, before, strict=True):
            if port.drops != drops:
                reasons = drops if port is source else _LONG if is_sysex(piece) else _SHORT
                fates += self._dropped(port, [r for r in reasons if port.drops[r] > drops[r]])
        for output, lane, tail, timing_count in tails:
            is_held = lane.backlog.tail not in (None, tail) or lane.timing_count > timing_count
            if is_held and (reason := _why_waiting(output, lane, now)):
                fates.append(("held", output.spec.name, reason))

    def _dropped(self, port: Source | Output, reasons: list[Drop]) -> Iterator[Fate]:
        for reason in reasons:
            if port in self._told:
                self._told[port][reason] += 1
            yield "dropped", port.spec.name, reason.value

    def _note(self, event: Event) -> bool:
        if len(self._events) >= _MOST_EVENTS or self._bytes >= _MOST_BYTES:
            self._missed += 1
            return False
        self._events.append(event)
        self._bytes += len(event[3])
        return True

    def _untold_drops(self) -> Iterator[tuple[str, str, str, int]]:
        for port, told in self._told.items():
            direction = "input" if isinstance(port, Source) else "output"
            if (drops := _drops(port)) != told:
                for reason in (reason for reason in drops if drops[reason] > told[reason]):
                    yield direction, port.spec.name, reason.value, drops[reason] - told[reason]


def _drops(port: Source | Output) -> dict[Drop, int]:
    drops = port.drops.copy()
    if isinstance(port, Source):
        drops[Drop.STRAY] += port.parser.stray_bytes
    return drops


def _why_waiting(output: Output, lane: Lane, now: int) -> str | None:
    turn, wire = output.sysex_turn, output.wire
    if turn.holder:
        return None if turn.holder[1] is lane.backlog.tail else "sysex"
    if wire.blocked or wire.paused:
        return "stuck" if wire.blocked else "feedback_test"
    if output.turns.deafness.is_on and now < output.turns.deafness.hears_all_at():
        return "busy"
    awaits_sysex = not lane.backlog.entries or isinstance(lane.backlog.head, Dump)
    return "sysex_gap" if now < turn.rests_until and awaits_sysex else "rate"
