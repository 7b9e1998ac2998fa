"""The pure engine with things plugged into its outputs that answer into its inputs."""

import heapq
import itertools

from tests.support.merge import MS, Merge


class Cabled(Merge):
    """Time passes as in the daemon, with a heartbeat. Each cable carries bytes at its `speed`."""

    def __init__(self, rig=None, **options):
        self._due, self._numbers, self.cables = [], itertools.count(), {}
        super().__init__(rig, **options)

    def cable(self, output, to, *, answer=lambda data: data, delay=1.0, speed=100_000):
        self.cables[output] = {"to": to, "answer": answer, "delay": delay, "speed": speed, "at": 0}

    def put(self, wire, data):
        cable = self.cables.get(wire.name)
        has_room = cable and (cable["at"] - self.now) * cable["speed"] < 4096 * 1000 * MS  # as ALSA
        if has_room and (answer := cable["answer"](bytes(data))):
            cable["at"] = max(cable["at"], self.now) + len(answer) * 1000 * MS // cable["speed"]
            delay = cable["delay"]() if callable(cable["delay"]) else cable["delay"]
            cable["due"] = max(cable.get("due", 0), cable["at"] + round(delay * MS))
            self.later(cable["due"], cable["to"], answer)
        return super().put(wire, data)

    def later(self, at, name, data):
        heapq.heappush(self._due, (at, next(self._numbers), name, data))

    def perform(self, name, messages, every):
        for number, message in enumerate(messages):
            self.later(self.now + round(number * every * MS), name, bytes(message))

    def run(self, milliseconds):
        end = self.now + round(milliseconds * MS)
        while self.now < end:
            beat = (self.now // (100 * MS) + 1) * 100 * MS
            self.flush()
            at = min(end, beat, self.engine.deadline, self._due[0][0] if self._due else end)
            self.wait(max(at - self.now, 0) / MS)
            if self.now == beat:
                self.engine.advance(self.now)
            while self._due and self._due[0][0] <= self.now:
                self.play(*heapq.heappop(self._due)[2:])

    @property
    def loops(self):
        return {
            source.spec.name: [output.spec.name for output in loop.outputs]
            for source, loop in self.engine.guard.loops.items()
            if loop.is_active(self.now)
        }

    @property
    def is_calm(self):
        return not self._due and self.engine.is_idle
