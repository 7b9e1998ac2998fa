"""The engine's face. Bytes and the time go in; bytes per output and the next deadline come out.

After any call, whoever drives it must

- write the `outbox` of each wire in `to_write`, and tell the wire how much the port took;
- call `advance` at `deadline`, and at least ten times a second.

Outputs start closed. Each merges on its own, so one's dump or slow wire never delays another.
"""

from router.engine.feedback.guard import Guard
from router.engine.lane import Lane
from router.engine.output import Output
from router.engine.rig import Rig
from router.engine.routing import Connection, Table, joined
from router.engine.source import Source
from router.engine.units import NEVER
from router.engine.wire import Wire


class Engine:
    def __init__(self, rig: Rig) -> None:
        self.to_write: list[Wire] = []
        self.deadline = NEVER
        self.panics = {"panic": 0, "super_panic": 0}
        self.sources: dict[str, Source] = {}
        self.outputs: dict[str, Output] = {}
        self.guard = Guard(self.sources)
        self._stopped = False
        self.apply(rig, 0)

    def apply(self, rig: Rig, now: int) -> None:
        """Change to this rig. A port that stays keeps its state."""
        if self._stopped:
            return
        self.guard.call_off(now)
        for name in self.sources.keys() - {spec.name for spec in rig.inputs}:
            self.sources.pop(name).lose(now)
        for name in self.outputs.keys() - {spec.name for spec in rig.outputs}:
            del self.outputs[name]
            for source in self.sources.values():
                source.lanes.pop(name, None)
        for out in rig.outputs:
            if out.name not in self.outputs:
                self.outputs[out.name] = Output(out, rig.merge, self.to_write, self._wake_by)
        routes = joined(rig.routes)
        for spec in rig.inputs:
            source = self.sources.get(spec.name) or self.sources.setdefault(spec.name, Source(spec))
            connections = (
                Connection(self._lane(source, name), tuple(filters), self.outputs[name].spec.filter)
                for name, filters in routes.get(spec.name, {}).items()
            )
            source.table = Table(spec.filter, tuple(connections))

    def _lane(self, source: Source, name: str) -> Lane:
        if name not in source.lanes:
            output = self.outputs[name]
            raw = source.spec.raw or output.spec.raw
            source.lanes[name] = Lane(source.spec.name, output, raw=raw)
        return source.lanes[name]

    def receive(self, source: Source, data: bytes, now: int) -> None:
        if source.tap:
            source.tap(data, now)
        self.route(source, data, now)

    def route(self, source: Source, data: bytes, now: int) -> None:
        """As `receive`, for a read that the input's tap has seen."""
        if not self._stopped:
            source.receive(data, now)
            if source.sensing:
                self._wake_by(source.deadline)

    def advance(self, now: int) -> None:
        """Do what is due. It is harmless to call this early."""
        self.deadline = NEVER
        if not self._stopped:
            self._wake_by(self.guard.advance(now))
        for source in self.sources.values():
            if source.sensing and now >= source.deadline:
                source.lose(now)
            elif source.sensing:
                self._wake_by(source.deadline)
        for output in self.outputs.values():
            if now >= output.deadline:
                output.advance(now)
            else:
                self._wake_by(output.deadline)

    def panic(self, now: int, *, sweep: bool = False) -> None:
        """With `sweep`, a super-panic."""
        if not self._stopped:
            self.panics["super_panic" if sweep else "panic"] += 1
            for output in self.outputs.values():
                output.panic(now, sweep=sweep)

    def stop(self, now: int) -> None:
        """Take no more input, and release all that sounds. That is done when it `is_idle`."""
        self._stopped = True
        self.guard.call_off(now)
        for source in self.sources.values():
            source.table = Table(source.spec.filter)
        for output in self.outputs.values():
            output.stop(now)

    @property
    def is_idle(self) -> bool:
        return not any(output.wire.up and output.is_busy for output in self.outputs.values())

    @property
    def owes_nothing(self) -> bool:
        """Not even a panic to an output that is down."""
        return not any(output.is_busy for output in self.outputs.values())

    def _wake_by(self, deadline: int) -> None:
        if deadline < self.deadline:
            self.deadline = deadline
