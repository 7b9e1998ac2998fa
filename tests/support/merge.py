"""Drives the pure engine with hex for bytes and a number for the time."""

from collections import Counter

from router.engine.engine import Engine
from router.engine.inbound.submix import Submix
from router.engine.rig import Address, Filter, InputSpec, MergeSettings, OutputSpec, Rig, Route
from router.midi.parser import Parser
from tests.support.synth import Synth, as_hex

NOWHERE = Address("device", "nowhere")
MS = 1_000_000


def as_bytes(data):
    return bytes.fromhex(data) if isinstance(data, str) else bytes(data)


def rig_of(inputs="abc", *, raw_inputs="", outputs=("out",), settings=None, **options):
    """Every input plays every output. `options` are those of the first output."""
    return Rig(
        tuple(InputSpec(name, NOWHERE, Filter(), name in raw_inputs) for name in inputs),
        tuple(OutputSpec(o, NOWHERE, **(options if o == outputs[0] else {})) for o in outputs),
        (Route(tuple(inputs), tuple(outputs)),),
        MergeSettings(**settings or {}),
    )


class Merge:
    def __init__(self, rig=None, *, hardware=False, engine=None, **options):
        self.engine = engine or Engine(rig or rig_of(**options))
        self.now = 0
        self.writes = {name: [] for name in self.engine.outputs}  # the time and bytes of each
        self.room = {}  # how many more bytes a port takes; any number if it is not named
        self.submixes = {}  # by source, for those that peers play
        self.output = next(iter(self.engine.outputs.values()))
        for output in self.engine.outputs.values():
            output.open(self.now, hardware=hardware)

    def a(self, data):
        self.play("a", data)

    def b(self, data):
        self.play("b", data)

    def c(self, data):
        self.play("c", data)

    def play(self, name, data):
        self.engine.receive(self.engine.sources[name], as_bytes(data), self.now)
        self.wait(0)

    def peer(self, who, data, name="a"):
        """One of several on that input, as in a network session, plays whole messages."""
        source = self.engine.sources[name]
        if source not in self.submixes:
            self.submixes[source] = Submix(source.spec, self.engine.merge, self.now)
        for message in Parser().feed(as_bytes(data)):
            self.submixes[source].play(who, message, self.now)
        self._hear_peers(source)

    def leave(self, who, name="a"):
        source = self.engine.sources[name]
        if source in self.submixes:
            self.submixes[source].let_go(who, self.now)
            self._hear_peers(source)

    def _hear_peers(self, source):
        self.engine.receive_from_peers(source, self.submixes[source], self.now)
        self.wait(0)

    def unplug_output(self, name=None):
        self.engine.outputs[name or self.output.spec.name].close(self.now)
        self.wait(0)

    def plug_output(self, name=None):
        self.engine.outputs[name or self.output.spec.name].open(self.now, hardware=False)
        self.wait(0)

    def unplug(self, name):
        self.engine.sources[name].lose(self.now)
        self.wait(0)

    def panic(self, *, sweep=False):
        self.engine.panic(self.now, sweep=sweep)
        self.wait(0)

    def stop(self):
        self.engine.stop(self.now)
        self.wait(0)

    def jam(self, room=0):
        self.room[self.output.spec.name] = room

    def unjam(self):
        self.room.clear()
        if self.output.wire.blocked:
            self._write(self.output.wire)
            self.output.advance(self.now)
        self.wait(0)

    def flush(self):
        for wire in self.engine.to_write:
            self._write(wire)
        self.engine.to_write.clear()

    def wait(self, milliseconds):
        end = self.now + round(milliseconds * MS)
        while True:
            self.flush()
            if self.engine.deadline > end:
                break
            self.now = max(self.now, self.engine.deadline)
            self.engine.advance(self.now)
        self.now = end

    def settle(self):
        while not self.engine.is_idle:
            assert self.now < 3600_000 * MS, "the engine never comes to rest"
            self.wait(20)

    def bytes_of(self, name):
        return b"".join(data for _, data in self.writes[name])

    @property
    def data(self):
        return self.bytes_of(self.output.spec.name)

    @property
    def sent(self):
        return as_hex(self.data)

    @property
    def synth(self):
        return Synth(self.data)

    @property
    def drops(self):
        return +Counter({reason.value: count for reason, count in self.output.drops.items()})

    def take(self):
        """What was sent since the last call."""
        sent = self.sent
        self.writes[self.output.spec.name].clear()
        return sent

    def wire_times(self, text, rate=3125):
        """When a wire of this speed would start to send each occurrence, in milliseconds."""
        times, free = [], 0
        for at, data in self.writes[self.output.spec.name]:
            start = max(at / MS, free)
            times += [start + n * 1000 / rate for n in range(len(data))]
            free = start + len(data) * 1000 / rate
        data, wanted = self.data, as_bytes(text)
        return [at for n, at in enumerate(times) if data.startswith(wanted, n)]

    def put(self, wire, data):
        """Return how much of it the port takes."""
        data = bytes(data[: self.room.get(wire.name)])
        if wire.name in self.room:
            self.room[wire.name] -= len(data)
        self.writes[wire.name].append((self.now, data))
        return len(data)

    def _write(self, wire):
        wire.wrote(self.put(wire, wire.outbox), self.now)


def sysex(size, mark=0):
    return bytes([0xF0, mark, *(n % 128 for n in range(size - 3)), 0xF7])
