"""The engine's face. Bytes and the time go in; bytes per output and the next deadline come out.

After any call, whoever drives it must

- write the `outbox` of each wire in `to_write`, and tell the wire how much the port took;
- call `advance` at `deadline`.

Outputs start closed. Each merges on its own, so one's dump or slow wire never delays another.
"""

from router.engine.lane import Lane
from router.engine.output import Output
from router.engine.rig import Rig
from router.engine.routing import connections
from router.engine.source import Source
from router.engine.units import NEVER
from router.engine.wire import Wire


class Engine:
    def __init__(self, rig: Rig) -> None:
        self.to_write: list[Wire] = []
        self.deadline = NEVER
        self.panics = {"panic": 0, "super_panic": 0}
        self.sources = {spec.name: Source(spec) for spec in rig.inputs}
        self.outputs = {
            spec.name: Output(spec, rig.merge, self.to_write, self._wake_by) for spec in rig.outputs
        }
        self._stopped = False
        for source_name, output_name, translation in connections(rig):
            source, output = self.sources[source_name], self.outputs[output_name]
            lane = Lane(source_name, output, raw=source.spec.raw or output.spec.raw)
            source.lanes[output_name] = lane
            for status, arrivals in translation.items():
                source.table[status] += tuple((lane, arrival) for arrival in arrivals)

    def receive(self, source: Source, data: bytes, now: int) -> None:
        if not self._stopped:
            source.receive(data, now)
            if source.sensing:
                self._wake_by(source.deadline)

    def advance(self, now: int) -> None:
        """Do what is due. It is harmless to call this early."""
        self.deadline = NEVER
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
