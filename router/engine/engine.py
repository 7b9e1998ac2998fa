"""The engine's face. Bytes and the time go in; bytes per output and the next deadline come out.

After any call, whoever drives it must

- write what each wire in `to_write` has (`unwritten` as messages, or `outbox` as bytes), and tell
  the wire how many bytes the port took;
- call `advance` at `deadline`, and at least ten times a second.

Outputs start closed. Each merges on its own, so one's dump or slow wire never delays another.
"""

import heapq
from collections.abc import Callable
from itertools import count

from mypy_extensions import mypyc_attr

from router.engine.feedback.guard import Guard
from router.engine.inbound.routing import Table, joined
from router.engine.inbound.source import Source
from router.engine.inbound.submix import Submix
from router.engine.inbound.target import Branch, played_in_mpe
from router.engine.outbound.connection import Connection
from router.engine.outbound.output import Output
from router.engine.outbound.synth.voices import Voices
from router.engine.outbound.wire import Wire
from router.engine.own_clock import OwnClock
from router.engine.players import Player
from router.engine.recalls import Begins, wanted_by
from router.engine.record.tape import Tape
from router.engine.record.words import News
from router.engine.rig import Change, Filter, InputSpec, OutputSpec, Rig, Sound
from router.engine.units import NEVER
from router.midi.parser import Bytes


@mypyc_attr(allow_interpreted_subclasses=True)
class Engine:
    def __init__(self, rig: Rig) -> None:
        self.to_write: list[Wire] = []
        self.tape = Tape()
        self.deadline = NEVER
        self.panics = {"panic": 0, "super_panic": 0}
        self.before_panic: list[Callable[[bool], None]] = []  # each is told if it is a super-panic
        self.sources: dict[str, Source] = {}
        self.outputs: dict[str, Output] = {}
        self.own_players: dict[str, Player] = {}  # so one command can end another's note
        self.leaving: list[Output] = []  # no longer in the rig; their driver must `dismiss` them
        self.own_clock: OwnClock | None = None
        self.guard = Guard(self.sources)
        self.is_stopped = False
        self.merge = rig.merge
        self._scene: str | None = None
        self._part: str | None = None
        self._timers: list[tuple[int, int, Callable[[int], None]]] = []
        self._timer_numbers = count()
        self.apply(rig, 0)

    def apply(self, rig: Rig, now: int, change: Change = Change.HOLD) -> None:
        """Change to this rig, between two messages. A port that stays keeps its state."""
        if self.is_stopped:
            return
        self.guard.call_off(now)
        self.merge = rig.merge
        inputs = {spec.name: spec for spec in rig.inputs}
        outputs = {spec.name: spec for spec in rig.outputs}
        for name, source in list(self.sources.items()):
            if not _is_same_port(source.spec, inputs.get(name)):
                if self.own_clock is not None and self.own_clock.source is source:
                    self._end_own_clock(now)
                self.sources.pop(name).release_all(now)
        leaving = [n for n, o in self.outputs.items() if not _is_same_port(o.spec, outputs.get(n))]
        self.leaving += [self.outputs.pop(name) for name in leaving]
        for name, out in outputs.items():
            if name not in self.outputs:
                self.outputs[name] = Output(
                    out, rig.merge, self.to_write, self._wake_by, self._opened, Voices(), self.tape
                )
            self.outputs[name].configure(out, rig.merge, now)
        routes = joined(rig.live_routes, rig.muted)
        with_rivals = [out for out in rig.outputs if out.clock_rivals]
        for name, spec in inputs.items():
            if name not in self.sources:
                self.sources[name] = Source(spec, self.tape)
            source = self.sources[name]
            if spec is not source.spec:
                source.configure(spec, now)
            self._wake_by(source.deadline)
            dead = {
                source.connections.pop(output) for output in leaving if output in source.connections
            }
            table = self._table(source, routes.get(name, {}), rig.transpose)
            contested = [out.name for out in with_rivals if name in out.clock_rivals]
            source.contested = [self._connection(source, output) for output in contested]
            if self.own_clock is not None and self.own_clock.source is source:
                self.own_clock.stop_those_left_out(table, now)
            source.reroute(table, change, dead, now)
        begins = self._begin(rig.scene, rig.part, now)
        for name, wanted in wanted_by(rig).items():
            self.outputs[name].sounds.want(wanted, now, begins, waits=change is Change.HOLD)
        for source in self.sources.values():
            source.carry(now)
        self._follow_tempo(rig, now, is_entered=begins is Begins.SONG)

    def set_level(self, rig: Rig, sound: Sound, now: int) -> None:
        """For a rig that differs from the last in that sound's level alone."""
        if not self.is_stopped:
            self.outputs[sound.output].sounds.send_volume(wanted_by(rig)[sound.output], sound, now)

    def resend_sounds(self, now: int) -> None:
        if not self.is_stopped:
            for output in self.outputs.values():
                output.sounds.resend(now)

    def _table(self, source: Source, routes: dict[str, list[Filter]], transpose: int) -> Table:
        """`routes` are by output. If nothing has changed, it is the one that the input has."""
        spec, branches = source.spec, []
        for name, filters in routes.items():
            output = self.outputs[name].spec
            own = tuple([played_in_mpe(route) for route in filters] if spec.mpe else filters)
            step = 0 if output.raw else transpose
            branches.append(Branch(self._connection(source, name), own, output.filter, step))
        is_same = (source.table.first, source.table.branches) == (spec.filter, tuple(branches))
        return source.table if is_same else Table(spec.filter, tuple(branches))

    def tell_of_song(self, now: int) -> None:
        """For a record that begins in the middle of one."""
        if self._scene:
            self.tape.tell(News.SONG, now, self._scene)
        if self._part:
            self.tape.tell(News.PART, now, self._part)

    def _begin(self, scene: str | None, part: str | None, now: int) -> Begins:
        is_new_song, is_new_part = scene != self._scene, part != self._part
        self._scene, self._part = scene, part
        if is_new_song:
            self.tape.tell(News.SONG, now, scene or "")
        if part and (is_new_song or is_new_part):
            self.tape.tell(News.PART, now, part)
        return Begins.SONG if is_new_song else Begins.PART if is_new_part else Begins.NOTHING

    def _follow_tempo(self, rig: Rig, now: int, *, is_entered: bool) -> None:
        for source in self.sources.values():
            if source.spec.tempo and self.own_clock is None:
                self.own_clock = OwnClock(source)
        if self.own_clock is not None:
            self.own_clock.follow(self.sources, rig.tempo, now, is_entered=is_entered)
            self._wake_by(max(self.own_clock.generator.deadline, now))

    def _end_own_clock(self, now: int) -> None:
        if self.own_clock is not None:
            self.own_clock.end(self.sources, now)
        self.own_clock = None

    def dismiss(self, output: Output) -> None:
        self.leaving.remove(output)

    def call_at(self, at: int, callback: Callable[[int], None]) -> None:
        """For the devices and controls. It is called with the time, unless the engine stops."""
        heapq.heappush(self._timers, (at, next(self._timer_numbers), callback))
        self._wake_by(at)

    def _opened(self, output: str, now: int) -> None:
        for source in self.sources.values():
            if output in source.connections:
                source.set_zones_up(source.connections[output], now)

    def _connection(self, source: Source, name: str) -> Connection:
        if name not in source.connections:
            output = self.outputs[name]
            raw = source.spec.raw or output.spec.raw
            source.connections[name] = Connection(source.spec.name, output, raw=raw)
            if source.works_the_box:
                source.connections[name].work_the_box()
        return source.connections[name]

    def receive(self, source: Source, data: Bytes, now: int) -> None:
        """Bytes of a stream, cut anywhere."""
        if not self.is_stopped:
            source.receive(data, now)
            self._wake_by(source.deadline)

    def receive_message(self, source: Source, message: bytes, now: int) -> None:
        """One whole short message, from a port that has them. Its SysEx goes to `receive`."""
        if not self.is_stopped:
            source.receive_message(message, now)
            self._wake_by(source.deadline)

    def receive_from_peers(self, source: Source, submix: Submix, now: int) -> None:
        submix.pass_on(None if self.is_stopped else source, now)
        self._wake_by(source.deadline)

    def advance(self, now: int) -> None:
        """Do what is due. It is harmless to call this early."""
        self.deadline, self.tape.now = NEVER, now
        if self.own_clock is not None:
            self.own_clock.advance(now)
            self._wake_by(self.own_clock.generator.deadline)
        if not self.is_stopped:
            while self._timers and self._timers[0][0] <= now:
                heapq.heappop(self._timers)[2](now)
            self._wake_by(self._timers[0][0] if self._timers else NEVER)
            self._wake_by(self.guard.advance(now))
        for source in self.sources.values():
            source.advance(now)
            self._wake_by(source.deadline)
        for output in self.every_output:
            if now >= output.deadline:
                output.wake(now)
            else:
                self._wake_by(output.deadline)

    def panic(self, now: int, *, sweep: bool = False) -> None:
        """With `sweep`, a super-panic."""
        if not self.is_stopped:
            self.panics["super_panic" if sweep else "panic"] += 1
            self._tell_of_panic(now, sweep)
            for output in self.every_output:
                output.panic(now, sweep=sweep)
            for source in self.sources.values():
                source.panic(now)

    def _tell_of_panic(self, now: int, sweep: bool) -> None:
        for callback in self.before_panic:
            callback(sweep)
        for output in self.every_output:
            if output.wire.blocked:
                output.track.tell(News.STUCK, now)
        self.tape.tell(News.PANIC, now, "super" if sweep else "")

    def recover(self, output: Output, now: int) -> None:
        """The last run has crashed, or left without releasing all on this output."""
        output.recover_from_crash(now)
        if self.own_clock is not None:
            self.own_clock.stop_runaways(now)

    def stop(self, now: int) -> None:
        """Take no more input, and release all that sounds. That is done when it `is_idle`."""
        self._end_own_clock(now)
        self.is_stopped = True
        self.guard.call_off(now)
        for output in self.every_output:
            output.drop_what_waits(now)
        for source in self.sources.values():
            source.stop(now)
        for output in self.every_output:
            output.release_all(now)

    @property
    def every_output(self) -> list[Output]:
        return [*self.outputs.values(), *self.leaving]

    @property
    def is_idle(self) -> bool:
        return not any(output.wire.up and output.is_busy for output in self.every_output)

    @property
    def owes_nothing(self) -> bool:
        """Not even a panic to an output that is down."""
        return not any(output.is_busy for output in self.every_output)

    def _wake_by(self, deadline: int) -> None:
        if deadline < self.deadline:
            self.deadline = deadline


def _is_same_port(old: InputSpec | OutputSpec, new: InputSpec | OutputSpec | None) -> bool:
    return new is not None and (old.address.place, old.raw) == (new.address.place, new.raw)
