"""The pure box on a stage, with a number for the time. It does what the daemon does around it."""

import json

from router.box.actions import ACTIONS
from router.box.box import Box
from router.box.front_panel import FrontPanel
from router.box.keypad.moves import KeyMoves
from router.box.memory import Memory
from router.box.setup import Effect
from router.daemon.gig import gig_of
from router.engine.inbound.submix import Submix
from router.midi.parser import Parser
from tests.nights.model import Moment, NightSynth, Place
from tests.nights.options import OUTPUTS
from tests.nights.recorded import Recorded
from tests.nights.rigs import read
from tests.support.deaf import DeafSynth
from tests.support.merge import MS

_LONGEST_WAIT = 60_000  # milliseconds


class SimulatedStage:
    lacks = ()
    may_stall = False

    def __init__(self):
        self.session = {"network": "Night", "listen": 5004}
        self.synths = {name: NightSynth() for name in OUTPUTS}
        self.story = []  # all that was done and heard, with its time
        self.box, self.now = Box(Memory()), 0
        self._was_unclean = False
        self._unplugged, self._room, self._closed = set(), {}, {}

    @property
    def moment(self):
        gig = gig_of(self.box)
        layers = {sound: (volume, is_muted) for sound, volume, is_muted in gig.layers}
        return Moment(Place(gig.scene, gig.part), gig.transpose, layers)

    def start(self, text):
        self._tell("start", text)
        self.box = Box(self.box.memory)
        self._engine, self._submixes, self._parsers = self.box.engine, {}, {}
        self._recorded = Recorded(self._engine, self.now)
        self._load(text)
        self._panel = FrontPanel(self.box)
        self._panel.connect(self._closed, self.now)
        self._moves = KeyMoves(self.box)
        self._open_outputs()

    def reload(self, text, no_longer_raw):
        self._tell("reload", text)
        self._load(text)
        for output in list(self._engine.leaving):
            self.unjam()
            for _ in range(2):
                self._wait_while(lambda: output.wire.up and output.is_busy)  # noqa: B023
                output.stop(self.now)
            self._close(output)
            self._engine.dismiss(output)
        for name in no_longer_raw:
            self.synths[name].forget()
        self._open_outputs()

    def stop(self):
        self._tell("stop")
        self.unjam()
        self.box.let_go(self.now)
        self._engine.stop(self.now)
        self._wait_while(lambda: not self._engine.is_idle)
        self._was_unclean = not self._engine.owes_nothing
        for synth in self.synths.values():
            synth.lose_its_line()

    def kill(self):
        self._tell("kill")
        self._was_unclean = True
        for synth in self.synths.values():
            synth.lose_its_line()

    def play(self, name, data):
        self._tell(name, data)
        self._engine.receive(self._engine.sources[name], data, self.now)
        self.wait(0)

    def peer(self, number, data):
        self._tell(f"peer {number}", data)
        for message in self._parsers.setdefault(number, Parser()).feed(data):
            self._submix().play(number, message, self.now)
        self._hear_peers()

    def leave(self, number):
        self._tell(f"peer {number} leaves")
        self._parsers.pop(number, None)
        self._submix().let_go(number, self.now)
        self._hear_peers()

    def witness(self, play):
        play(self.moment)

    def replug_input(self, name):
        self._tell(f"{name} is replugged")
        self._engine.sources[name].lose(self.now)
        self.wait(0)

    def unplug_output(self, name):
        self._tell(f"{name} is unplugged")
        self._unplugged.add(name)
        self._close(self._engine.outputs[name])

    def plug_output(self, name):
        self._tell(f"{name} is plugged in")
        self._unplugged.remove(name)
        self._open_outputs()

    def meet_listener(self, name, *, is_alone):
        if name not in self._unplugged:
            self._tell(f"{name} has a new listener", is_alone)
            self._engine.outputs[name].meet_listener(self.now, is_alone=is_alone)
            self.wait(0)

    def jam(self, name, room):
        """Or else free it."""
        if name in self._room:
            self.unjam()
        else:
            self._tell(f"{name} jams", room)
            self._room[name] = room

    def unjam(self):
        if self._room:
            self._tell("all flow")
        self._room.clear()
        for output in self._engine.every_output:
            if output.wire.blocked:
                self._write(output.wire)
                output.advance(self.now)
        self.wait(0)

    def switch(self, line, is_closed):
        self._tell(f"line {line}", is_closed)
        self._closed[line] = is_closed
        self._panel.move(line, is_closed, self.now)
        self.wait(0)

    def key(self, code, is_down):
        self._tell(f"key {code}", is_down)
        self._moves.move("pad", code, is_down, self.now)
        self.wait(0)

    def lose_switches(self):
        self._moves.lose("pad", self.now)
        self._panel.disconnect(self.now)
        self.wait(0)

    def enter(self, scene):
        self._tell("song", scene)
        self.box.recall(scene, self.now)
        self.wait(0)

    def ask(self, action, value):
        self._tell(action, value)
        ACTIONS[action].do(self.box, value, self.now)
        self.wait(0)

    def do(self, command):
        self._tell("do", command)
        self.box.act(Effect(command), self.now)
        self.wait(0)

    def wait(self, milliseconds):
        end, engine = self.now + milliseconds * MS, self._engine
        while True:
            for wire in engine.to_write:
                self._write(wire)
            engine.to_write.clear()
            submix = self._submixes.get(engine.sources["net"])
            due = min(engine.deadline, submix.deadline) if submix else engine.deadline
            if due > end:
                break
            self.now = max(self.now, due)
            if submix and self.now >= submix.deadline:
                submix.advance(engine.merge, self.now)
                engine.receive_from_peers(engine.sources["net"], submix, self.now)
            engine.advance(self.now)
        self.now = end
        if milliseconds:
            self._recorded.check()

    def expect_none(self, faults):
        """Once all that is under way has arrived."""
        self.wait(1100)
        outputs = self._engine.outputs.values()
        self._wait_while(lambda: any(o.wire.up and o.turns.panic.pending for o in outputs))
        for _ in range(_LONGEST_WAIT // 1000):
            if not any(output.wire.up and output.has_backlog for output in outputs):
                break
            self.wait(1000)
        assert not (found := list(faults())), found
        for name, *key in self._recorded.keys_down():
            is_heard = name not in self._unplugged
            assert tuple(key) in self.synths[name].sounding or not is_heard, "`why` would be wrong"

    def _load(self, text):
        before = dict(self._engine.outputs)
        self._recorded.keep(json.loads(text).get("history", True))
        self.box.load(read(text), self.now)
        for name, output in self._engine.outputs.items():
            if self._was_unclean and output is not before.get(name):
                self._engine.recover(output, self.now)
            self._make_deaf(name, output.spec.busy_after, is_new=not before)

    def _make_deaf(self, name, busy_after, *, is_new):
        """What a stuck port still has from before a reload cannot keep longer pauses."""
        program, sysex = busy_after.program_change * 1000, busy_after.sysex * 1000
        if not is_new:
            was = self.synths[name].deafness
            program, sysex = min(program, was.program), min(sysex, was.sysex)
        self.synths[name].deafness = DeafSynth(program=program, sysex=sysex)

    def _open_outputs(self):
        for name, output in self._engine.outputs.items():
            if not output.wire.up and name not in self._unplugged:
                output.open(self.now, hardware=name == "z")
        self.wait(0)

    def _close(self, output):
        self.wait(0)
        output.close(self.now)
        self.synths[output.spec.name].lose_its_line()
        self.wait(0)

    def _wait_while(self, condition):
        for _ in range(_LONGEST_WAIT // 10):
            self.wait(0)
            if not condition():
                return
            self.wait(10)
        raise AssertionError("the box never comes to rest")

    def _submix(self):
        source = self._engine.sources["net"]
        if source not in self._submixes:
            self._submixes = {source: Submix(source.spec, self._engine.merge, self.now)}
        return self._submixes[source]

    def _hear_peers(self):
        self._engine.receive_from_peers(self._engine.sources["net"], self._submix(), self.now)
        self.wait(0)

    def _write(self, wire):
        data = wire.outbox[: self._room.get(wire.name)]
        if wire.name in self._room:
            self._room[wire.name] -= len(data)
        self._tell(f"    to {wire.name}", data)
        self.synths[wire.name].now = self.now
        self.synths[wire.name].feed(data)
        wire.wrote(len(data), self.now)

    def _tell(self, what, detail=""):
        detail = detail.hex(" ").upper() if isinstance(detail, bytes) else detail
        self.story.append(f"{self.now / MS:9.2f} {what} {detail}")
