"""Holds the setup and the memory, and gives the engine the rig that follows from the two."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from router.box import setlist
from router.box.call import Call
from router.box.controls import Binding
from router.box.ezbus_host import EzbusHost
from router.box.footswitch import Footswitch
from router.box.memory import Memory, carry_over
from router.box.setup import CLOCK_COMMANDS, Action, Control, Setup, Song
from router.devices.catcher import Catcher
from router.devices.dialogue import MalformedError
from router.devices.m3mix import protocol, registers
from router.engine.assignment import Assignment
from router.engine.counters import Drop
from router.engine.engine import Engine
from router.engine.inbound.source import Interceptor, Source
from router.engine.own import OwnPlayer
from router.engine.rig import Change, Rig
from router.midi.kinds import SYSEX, TIMING_KINDS


class Box:
    """`load` must follow."""

    def __init__(self, memory: Memory) -> None:
        self.engine = Engine(Rig((), (), ()))
        self.setup = Setup(Rig((), (), ()))
        self.memory = memory
        self.song = Song()  # of the present scene
        self.bindings: list[Binding] = []
        self.ezbus_hosts: list[EzbusHost] = []
        self.calls: list[Call] = []
        self._controls = OwnPlayer(self.engine, "controls", has_buttons=True)
        self._replies = OwnPlayer(self.engine, "m3mix")
        self._catchers: dict[Source, Catcher] = {}

    def load(self, setup: Setup, now: int) -> list[str]:
        """Held notes carry on. Return what of the memory had to give way to the YAML."""
        old, self.setup = self.setup, setup
        self.memory, lost = (self.memory, []) if setup.is_blank else carry_over(self.memory, setup)
        for host in self.ezbus_hosts:
            if host.spec not in setup.ezbus:
                host.close(now)
        self._bind(old, now)
        self._apply(now, Change.HOLD)
        before = {host.spec.input: host for host in self.ezbus_hosts}
        kept = {name: host for name, host in before.items() if host.spec in setup.ezbus}
        self.ezbus_hosts = [
            kept.get(spec.input) or EzbusHost(spec, self, now) for spec in setup.ezbus
        ]
        self.place_interceptors()
        for host in self.ezbus_hosts:
            if host.spec.input not in kept:
                if host.spec.input in before:
                    host.inherit(before[host.spec.input])
                host.greet(now)
            host.draw(now)
        return lost

    @property
    def scene(self) -> str | None:
        """While the setup is blank, the memory keeps its scene for the config that will come."""
        return None if self.setup.is_blank else self.memory.scene

    def let_go(self, now: int) -> None:
        """Before a stop. The engine releases voices, but not the buttons of a raw output."""
        for host in self.ezbus_hosts:
            host.let_go(now)
        for binding in self.bindings:
            binding.let_go(now)

    def is_in_call(self, output: str) -> bool:
        return any(call.ends.output == output for call in self.calls)

    def recall(self, scene: str, now: int) -> None:
        if scene != self.memory.scene:
            self._enter(setlist.by_name(self.memory, self.setup, scene), now)

    def pick_setlist(self, name: str | None, now: int) -> None:
        self._enter(setlist.picked(self.memory, self.setup, name), now)

    def _enter(self, memory: Memory, now: int) -> None:
        before, self.memory = self.memory, memory
        if memory.scene != before.scene:
            self._apply(now, self.setup.rig.scene_change)
            for host in self.ezbus_hosts:
                host.draw(now)

    def set_registers(self, values: bytes, now: int) -> None:
        if values != self.memory.registers:
            self.memory = replace(self.memory, registers=values)
            self._apply(now, Change.HOLD)

    def act(
        self, action: Action, now: int, place: int = 0, send: Callable[[int], None] | None = None
    ) -> None:
        """First the song changes, then it sends, and then it works the clock.

        `place` is which of its trigger's numbers was played.
        """
        if action.do in ("panic", "super_panic"):
            self.engine.panic(now, sweep=action.do == "super_panic")
        elif action.do == "scene_by_number":
            self._enter(setlist.by_number(self.memory, self.setup, place + 1), now)
        elif action.do in ("next_scene", "previous_scene"):
            step = 1 if action.do == "next_scene" else -1
            self._enter(setlist.by_step(self.memory, self.setup, step), now)
        if action.scene:
            self.recall(action.scene, now)
        if action.do == "resend":
            self.engine.resend_sounds(now)
        if send:
            send(now)
        if action.do in CLOCK_COMMANDS:
            self._work_the_clock(action.do, now)

    def _work_the_clock(self, command: str, now: int) -> None:
        clock = self.engine.own_clock
        if clock and command == "tap":
            clock.tap(now)
        elif clock:
            (status,) = TIMING_KINDS[command]
            clock.command(status, now)

    def act_on(self, assignment: Assignment, now: int) -> None:
        self.act(Action(assignment.do, assignment.scene), now)

    def _bind(self, old: Setup, now: int) -> None:
        """A control that has not changed keeps its state."""
        controls = self.setup.controls
        if old.controls == controls:
            return
        before = {binding.control: binding for binding in self.bindings}
        for control in before.keys() - set(controls):
            before[control].let_go(now)
        self.bindings = [before.get(control) or self._new_binding(control) for control in controls]

    def _new_binding(self, control: Control) -> Binding:
        switch = Footswitch(control, self.act, self.engine, self._controls)
        return Binding(control, switch, self.engine.sources, self._song_count)

    def _song_count(self) -> int:
        return len(setlist.running_order(self.memory, self.setup))

    def _apply(self, now: int, change: Change) -> None:
        self.song = self.setup.songs.get(self.scene or "", Song())
        rig = replace(
            self.setup.rig, scene=self.scene, sounds=self.song.sounds, tempo=self.song.tempo
        )
        if self.setup.m3mix:
            rig = registers.apply(self.setup.m3mix, self.memory.registers, rig)
        self.engine.apply(rig, now, change)

    def place_interceptors(self) -> None:
        """Follows each change of the calls."""
        unit, sources = self.setup.m3mix, self.engine.sources
        self._catchers = {
            source: self._catchers.get(source)
            or Catcher(protocol.HEADS, protocol.LONGEST, partial(self._obey, source))
            for name, source in sources.items()
            if unit and name in (unit.in1, unit.in2)
        }
        placed: dict[str, dict[int, list[Interceptor]]] = {name: {} for name in sources}
        interceptors: tuple[tuple[str, int, Interceptor], ...] = (
            *(ear for call in self.calls for ear in call.ears),
            *(interceptor for call in self.calls for interceptor in call.interceptors),
            *((source.spec.name, SYSEX, catcher) for source, catcher in self._catchers.items()),
            *(interceptor for binding in self.bindings for interceptor in binding.interceptors),
            *(interceptor for host in self.ezbus_hosts for interceptor in host.interceptors),
        )
        for name, status, interceptor in interceptors:
            placed.get(name, {}).setdefault(status, []).append(interceptor)
        for name, source in sources.items():
            source.interceptors = placed[name]
            source.act = self.act_on
            source.on_loss = [host.lose for host in self.ezbus_hosts if host.spec.input == name]
            bindings = [b for b in self.bindings if b.control.trigger.input == name]
            source.on_loss += [binding.lose for binding in bindings]
            source.on_pad_end = [binding.end_pad for binding in bindings]
        for name, output in self.engine.outputs.items():
            output.on_open = [host.greet for host in self.ezbus_hosts if host.spec.output == name]
            output.on_open += [host.meet_daw for host in self.ezbus_hosts if name in host.spec.to]
        for call in self.calls:
            hosts = [host for host in self.ezbus_hosts if host.spec.output == call.ends.output]
            call.on_send = [host.overhear for host in hosts]

    def _obey(self, source: Source, sysex: bytes, now: int) -> bool:
        """Return whether it is for other devices too."""
        assert self.setup.m3mix
        is_for_all = sysex[4] == protocol.ALL_DEVICES
        source.messages[SYSEX] += not is_for_all
        try:
            message = protocol.parse(sysex)
        except MalformedError:
            source.drops[Drop.MALFORMED] += not is_for_all
            return is_for_all
        if message.command == protocol.WRITE:
            self.set_registers(protocol.written(self.memory.registers, message), now)
        else:
            reply = protocol.answer(message, self.memory.registers)
            self._replies.send(self.setup.m3mix.out_b, reply, now)
        return is_for_all
