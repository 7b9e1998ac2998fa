"""One input: where its messages go, and whether it is still there.

A message here is a whole short one, or a piece of SysEx as the parser gives it. On its way to the
routes it is recorded, and then passes two hooks, which most inputs do not have:

1. The `feedback_checks` listen for a loop, and drop its echoes.
2. The `interceptors` take what is meant for the box itself, such as a footswitch's press.
"""

from collections.abc import Callable, Iterable

from router.engine.assignment import Assignment
from router.engine.clock.autoclock import is_timing
from router.engine.counters import INPUT_DROPS, Drop, add
from router.engine.inbound.echo import Echo
from router.engine.inbound.knobs import Knobs
from router.engine.inbound.mpe import Zones
from router.engine.inbound.performer import Performer
from router.engine.inbound.processor import Act, Rerouting
from router.engine.inbound.routing import Table
from router.engine.inbound.target import Target
from router.engine.inbound.timeouts import Pads, Sensing
from router.engine.outbound.connection import Connection
from router.engine.outbound.synth.selection import selects
from router.engine.record.tape import Name, Tape
from router.engine.record.track import Track
from router.engine.record.words import News
from router.engine.rig import Change, InputSpec
from router.engine.units import LONG_AGO, SECOND
from router.midi.kinds import (
    ACTIVE_SENSING,
    CLOCK,
    CONTINUE,
    END_OF_SYSEX,
    KINDS,
    NOTE_OFF,
    POLY_PRESSURE,
    REAL_TIME,
    START,
    SYSEX,
)
from router.midi.notes import note_off
from router.midi.parser import CUT, Bytes, Parser, is_sysex
from router.midi.time_code import Head

FeedbackCheck = Callable[[bytes, int], bool]
"""Takes a message and the time. Returns whether it goes on."""

Interceptor = Callable[[bytes, int], Iterable[bytes]]
"""Takes a message and the time. Returns what goes on to the routes."""

PadEnd = Callable[[Performer, bytes, int], bool]
"""Takes who struck a pad, the release that ends it, and the time. Returns whether it was for it."""


class Source:
    def __init__(self, spec: InputSpec, tape: Tape) -> None:
        self.spec = spec
        self.track = Track(tape, Name(spec.name), INPUT_DROPS)
        self.connections: dict[str, Connection] = {}  # by output
        self.contested: list[Connection] = []  # where its timing counts, routed there or not
        self.table = Table(spec.filter)
        self.act: Act | None = None  # for the processors that work the box
        self.performer = Performer(spec.name, self.table, self._act)  # who is heard now
        self.performers = [self.performer]  # one that has gone makes room for the next
        self._peers: dict[str, Performer] = {}
        self.feedback_checks: list[FeedbackCheck] = []
        self.interceptors: dict[int, list[Interceptor]] = {}  # by status
        self.echo: Echo | None = None  # while the box has a clock of its own
        self.on_loss: list[Callable[[Performer, int], None]] = []
        self.works_the_box = spec.tempo > 0  # so its Start follows the box's own set-up
        self.on_pad_end: list[PadEnd] = []
        # Either may have set a loop going. A clock or Active Sensing goes on after the last word.
        self.last_word = self.last_real_time = b""
        self.last_word_at = LONG_AGO
        self.messages = [0] * 256
        self.drops = self.track.drops
        self.panics = 0
        self.parser = Parser()
        self._strays = 0  # of the parser's, those that are counted as drops
        self.floods_real_time = False  # if so, those bytes wait their turn like any message
        self.sensing = Sensing()
        self._pads = Pads()
        self._zones = Zones()
        self._knobs = Knobs(spec.relative)
        self.heard = LONG_AGO
        self._sysex_targets: list[Target] = []
        self._head: Head | None = None  # of a SysEx whose routes are not known yet
        self.configure(spec, 0)

    @property
    def deadline(self) -> int:
        """When `advance` must be called."""
        return min(self.sensing.deadline(self.heard), self._pads.deadline)

    def configure(self, spec: InputSpec, now: int) -> None:
        self.spec = spec
        if spec.relative != self._knobs.relative:
            self._knobs = Knobs(spec.relative)
        self._follow_mpe()
        self._follow_carry()
        self.sensing.configure(round(spec.sensing_timeout * SECOND))
        if spec.release_after and not self._pads.release_after:
            for performer in self.performers:
                while performer.presses.keys:  # they have hung until now
                    self._end_pad(performer, note_off(next(iter(performer.presses.keys))), now)
        self._pads.configure(round(spec.release_after * SECOND))

    def advance(self, now: int) -> None:
        while now >= self._pads.deadline:
            performer, release = self._pads.take_oldest()
            self._end_pad(performer, release, now)
        if now >= self.sensing.deadline(self.heard):
            self.sensing.time_out(now)
            self.lose(now, "its Active Sensing stopped")

    def receive(self, data: Bytes, now: int) -> None:
        self.heard = now
        for message in self.parser.feed(data):
            self._take(message, now)
        self._count_strays(now)

    def receive_message(self, message: bytes, now: int) -> None:
        self.heard = now
        if self.parser.status and message[0] < REAL_TIME:
            self.cut(now)
        self._take(message, now)

    def hear(self, peer: str) -> None:
        """What comes next is this peer's."""
        performer = self._peers.get(peer)
        if performer is None:
            if len(self.performers) == len(self._peers):
                self.performers.append(Performer(self.spec.name, self.table, self._act))
                self._follow_mpe()
                self._follow_carry()
            performer = next(p for p in self.performers if p not in self._peers.values())
            self._peers[peer], performer.seat.is_tracked = performer, not self.spec.raw
        self.performer = performer

    def cut(self, now: int) -> None:
        """End the message that was coming as bytes."""
        if self.parser.status == SYSEX:
            self._take(CUT, now)
        self.parser.reset()
        self._count_strays(now)

    def reroute(self, table: Table, change: Change, leaving: set[Connection], now: int) -> None:
        """Nothing stays bent or pressed where it can no longer be put back."""
        old, self.table = self.table, table
        if table is old and change is Change.HOLD and not leaving:
            return
        cuts = set(leaving)
        if change is not Change.HOLD:
            cuts |= {to for to in self.connections.values() if not to.is_raw}
        rerouting = Rerouting(old, cuts, leaving, silences=change is Change.SILENCE)
        for performer in self.performers:
            performer.reroute(self.table, rerouting, now)
        for connection in old.changed_in(self.table):
            if not self._has_timing_for(connection):
                connection.give_up_clock(now)
        if self.performer.seat.is_mpe and self.table is not old:
            for to in [branch.connection for branch in self.table.branches]:
                if self._zones.arrivals(to, self.table) != self._zones.arrivals(to, old):
                    self.set_zones_up(to, now)

    def carry(self, now: int) -> None:
        """Follows `reroute`, once the outputs have been offered their sounds."""
        for performer in self.performers:
            performer.carry(now)

    def set_zones_up(self, to: Connection, now: int) -> None:
        if self.performer.seat.is_mpe:
            is_playing = any(performer.presses.playing(to) for performer in self.performers)
            self._zones.send(to, self.table, now, is_playing=is_playing)

    def panic(self, now: int) -> None:
        self.panics += 1
        for performer in self.performers:
            performer.panic(now)

    def stop(self, now: int) -> None:
        """The outputs release their voices next."""
        for performer in self.performers:
            performer.let_go(now)
        self.table = Table(self.spec.filter)

    def lose(self, now: int, why: str = "") -> None:
        """By accident."""
        self.track.tell(News.INPUT_LOST, now, why)
        self.release_all(now)

    def release_all(self, now: int) -> None:
        self.sensing.is_promised = False
        self.parser.reset()
        self._count_strays(now)
        self.track.piece(CUT, now)
        self._peers.clear()
        for performer in self.performers:
            self._let_go(performer, now)
        dumping = [target.connection for target in self._sysex_targets]
        for connection in dict.fromkeys([*self.connections.values(), *dumping]):
            connection.lose(now)

    def let_go(self, peer: str, now: int) -> None:
        """One peer has gone."""
        performer = self._peers.pop(peer, None)
        if performer is not None:
            if performer.presses.keys or performer.presses.pedals:
                self.track.tell(News.INPUT_LOST, now, "one of its peers went away")
            self._let_go(performer, now)
            for connection in self.connections.values():
                connection.release(lambda player, _: performer.has(player), now)

    def _let_go(self, performer: Performer, now: int) -> None:
        self._pads.forget(performer)
        performer.let_go(now)
        for callback in self.on_loss:
            callback(performer, now)

    def _act(self, assignment: Assignment, now: int) -> None:
        self._work_the_box()
        if self.act is not None:
            self.act(assignment, now)

    def _work_the_box(self) -> None:
        if not self.works_the_box:
            self.works_the_box = True
            for connection in self.connections.values():
                connection.work_the_box()

    def _has_timing_for(self, connection: Connection) -> bool:
        reaches = any(self.table.reaches(connection, status) for status in KINDS["clock"])
        return reaches or connection in self.contested

    def _follow_mpe(self) -> None:
        for performer in self.performers:
            performer.seat.is_mpe = self.spec.mpe or self._zones.are_in_use

    def _follow_carry(self) -> None:
        """An endless knob has steps, and no value."""
        for performer in self.performers:
            performer.set_carry(self.spec.carry - self.spec.relative)

    def _take(self, message: bytes, now: int) -> None:
        track, is_long = self.track, is_sysex(message)
        if is_long:
            track.piece(message, now)
        else:
            track.message(message, None, now)
        tape, track.name.is_in_sysex = track.tape, is_long
        before = tape.routing  # a control may start the clock, which routes within this
        tape.routing, tape.now = track.name, now
        self._pass_hooks(message, now)
        tape.routing = before

    def _count_strays(self, now: int) -> None:
        if self.parser.stray_bytes != self._strays:
            self.track.tape.now = now
            self.track.drop(Drop.STRAY, self.parser.stray_bytes - self._strays)
            self._strays = self.parser.stray_bytes

    def _pass_hooks(self, message: bytes, now: int) -> None:
        if self.feedback_checks and not self._passes_feedback_checks(message, now):
            return
        if self._pads.release_after and len(message) and NOTE_OFF <= message[0] < POLY_PRESSURE:
            release = self._pads.follow(self.performer, message, now)
            if release is not None:
                self._end_pad(self.performer, release, now)
        if self.interceptors:
            for left in self._intercept(message, now):
                self._route(left, now)
        else:
            self._route(message, now)

    def _passes_feedback_checks(self, message: bytes, now: int) -> bool:
        """Each hears it, whatever the others say. One may take itself off the list meanwhile."""
        passes = True
        for check in self.feedback_checks.copy():
            passes = check(message, now) and passes
        return passes

    def _intercept(self, message: bytes, now: int) -> list[bytes]:
        """The release of something that the routes have pressed is theirs."""
        status = SYSEX if is_sysex(message) else message[0]
        left, interceptors = [message], self.interceptors.get(status)
        if interceptors and (status >= SYSEX or not self.performer.awaits(message)):
            for interceptor in interceptors:
                left = [kept for piece in left for kept in interceptor(piece, now)]
            if status != SYSEX and not left:
                add(self.messages, status, 1)
                self._work_the_box()
        return left

    def _route(self, message: bytes, now: int) -> None:
        status = message[0] if len(message) else END_OF_SYSEX
        if NOTE_OFF <= status < SYSEX:
            is_routed = self._route_channel_message(message, now)
        elif status > SYSEX and status != END_OF_SYSEX:
            is_routed = self._route_system_message(message, now)
        else:
            self._route_sysex(message, now)
            return
        add(self.messages, status, 1)
        if not is_routed:
            self.track.drop(Drop.FILTERED)

    def _route_channel_message(self, message: bytes, now: int) -> bool:
        self.last_word, self.last_word_at = message, now
        if selects(message):
            self.performer.parameters.follow(message)
            self._zones.follow(message)
            self._follow_mpe()
        return self.performer.play(message, now, is_event=self._knobs.is_event(message))

    def _end_pad(self, performer: Performer, release: bytes, now: int) -> None:
        if performer.awaits(release) or not any(
            take(performer, release, now) for take in self.on_pad_end
        ):
            performer.play(release, now, is_event=False)

    def _route_system_message(self, message: bytes, now: int) -> bool:
        if message[0] < REAL_TIME:
            self.last_word, self.last_word_at = message, now
        else:
            self.last_real_time = message
        if message[0] == ACTIVE_SENSING:
            self.sensing.is_promised = True
        if self.contested:
            self._contest(message[0], now)
        targets = self.table.look_up(message[0])
        if self.echo is not None and is_timing(message[0]) and self.echo.is_ours(message[0], now):
            return self._route_echo(message, self.echo, now)
        for target in targets:
            if message[0] in (START, CONTINUE) and not self.table.reaches(target.connection, CLOCK):
                target.connection.expect_no_ticks(now)
            target.connection.offer_system(message, now, overtakes=not self.floods_real_time)
        return bool(targets)

    def _route_echo(self, message: bytes, echo: Echo, now: int) -> bool:
        """Only to outputs that do not have our clock at first hand, or that follow this input."""
        targets = self.table.look_up(message[0])
        for to in [target.connection for target in targets]:
            if to.output not in echo.clocked or to.leads_clock(now):
                to.offer_system(message, now, overtakes=not self.floods_real_time)
            else:
                to.drop(Drop.CLOCK)
                if message[0] == CLOCK:
                    to.expect_no_ticks(now)
        return bool(targets)

    def _contest(self, status: int, now: int) -> None:
        if is_timing(status) and self.table.first.apply(status):
            for connection in self.contested:
                if not self.table.reaches(connection, status):
                    connection.contest(status, now)

    def _route_sysex(self, piece: bytes, now: int) -> None:
        if piece and piece[0] != END_OF_SYSEX:
            self.last_word, self.last_word_at = piece, now
        if piece and piece[0] == SYSEX:
            add(self.messages, SYSEX, 1)
            self._head = Head() if self.table.tells_full_frames_apart else None
            if self._head is None:
                self._begin_sysex(SYSEX)
        pieces = [piece] if self._head is None else self._head.take(piece)
        if self._head is not None and pieces:
            self._begin_sysex(self._head.status)
            self._head = None
        for known in pieces:
            for target in self._sysex_targets:
                target.connection.offer_sysex(known, now)

    def _begin_sysex(self, status: int) -> None:
        """It keeps its routes to its end."""
        self._sysex_targets = self.table.look_up(status)
        if not self._sysex_targets:
            self.track.drop(Drop.FILTERED)
