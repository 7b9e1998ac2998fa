"""A copy of the engine's counters and state, as plain data for another process to render."""

from dataclasses import dataclass

from router.engine.counters import Histogram
from router.engine.engine import Engine
from router.engine.inbound.source import Source
from router.engine.outbound.output import Output


@dataclass(slots=True)
class PortReport:
    name: str
    address: str
    messages: list[int]  # by status byte
    drops: dict[str, int]
    notes_sounding: int
    buffer_bytes: int


@dataclass(slots=True)
class OutputReport(PortReport):
    latency: Histogram
    players: list[str]  # the inputs that have been routed to it
    routed_from: list[str]  # and those that are now
    clock_master: str | None
    clock_ticks: list[int]
    clock_losses: int
    late: int = 0


def report_input(source: Source) -> PortReport:
    """An input's notes and bytes are given for the output on which it has most."""
    name, connections = source.spec.name, source.connections.values()
    return PortReport(
        name,
        str(source.spec.address),
        source.messages,
        {reason.value: count for reason, count in source.drops.items()},
        max((to.notes_sounding() for to in connections), default=0),
        max((to.size for to in connections), default=0),
    )


def report_output(engine: Engine, output: Output, now: int) -> OutputReport:
    name = output.spec.name
    waiting = sum(lane.size for lane in output.waiting) + output.delay.size
    connections = {source: source.connections.get(name) for source in engine.sources.values()}
    return OutputReport(
        name,
        str(output.spec.address),
        output.wire.messages,
        {reason.value: count for reason, count in output.drops.items()},
        len(output.voices.notes),
        waiting + output.wire.unwritten_bytes,
        output.wire.latency,
        [source.spec.name for source, to in connections.items() if to],
        [source.spec.name for source, to in connections.items() if to in source.table.connections],
        output.clock.master(now),
        output.timing.ticks(now),
        output.clock.losses(now),
        output.wire.late,
    )
