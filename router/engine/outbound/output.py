"""One output: what is offered to it, and what happens to it. `turns.py` says what leaves when."""

from collections.abc import Callable, Iterable
from itertools import count
from typing import Final

from router.engine.clock.autoclock import AutoClock, is_timing
from router.engine.counters import OUTPUT_DROPS, Drop
from router.engine.outbound.backlog import PendingRelease, Waiting
from router.engine.outbound.carried import CarriedValue, ValueNow
from router.engine.outbound.delay import Delay
from router.engine.outbound.lane import Lane
from router.engine.outbound.owed_rests import OwedRests
from router.engine.outbound.panic import TURN
from router.engine.outbound.sound_offers import SoundOffers
from router.engine.outbound.sounds import SoundChange
from router.engine.outbound.synth.selection import Context
from router.engine.outbound.synth.synth_state import is_setting
from router.engine.outbound.synth.voices import Scope, Voices
from router.engine.outbound.timing import Timing
from router.engine.outbound.turns import Turns
from router.engine.outbound.wire import BURST, Wire
from router.engine.players import Player
from router.engine.record.tape import Tape
from router.engine.record.track import Track, name_of_output
from router.engine.rig import MergeSettings, OutputSpec
from router.engine.units import NEVER, SECOND
from router.midi import kinds
from router.midi.controllers import SOSTENUTO
from router.midi.kinds import (
    POLY_PRESSURE,
    REAL_TIME,
)
from router.midi.notes import key_of
from router.midi.time_code import FULL_FRAME, status_of

_STEPS: Final = 128  # the most work in one go; then the other ports get their turn


class Output:
    def __init__(
        self,
        spec: OutputSpec,
        settings: MergeSettings,
        to_write: list[Wire],
        wake_by: Callable[[int], None],
        opened: Callable[[str, int], None],
        voices: Voices,
        tape: Tape,
    ) -> None:
        self.spec = spec
        self.track = Track(tape, name_of_output(spec), OUTPUT_DROPS)
        self.drops = self.track.drops
        self.wire = Wire(spec, to_write, self.track)
        self.clock = AutoClock(round(settings.clock_timeout * SECOND), spec.clock)
        self._order = count(1)
        self.delay = Delay(self._look_at)
        self.turns = Turns(
            self.wire,
            voices,
            self.clock,
            self.delay,
            self.track,
            self._order,
            settings,
            raw=spec.raw,
        )
        self.voices, self.waiting = self.turns.voices, self.turns.waiting
        self.sysex_turn, self.state = self.turns.sysex_turn, self.turns.state
        self.last_note = [0] * 16
        self.owed_rests = OwedRests(self.wire, self.track)
        self.panics = 0
        self.deadline = NEVER
        self.on_open: list[Callable[[int], None]] = []
        self._wake_by, self._opened = wake_by, opened
        self.timing = Timing(
            self.turns, self.clock, self.track, self._order, self._queue, self._look_at
        )
        self.sounds = SoundOffers(self.turns.sounds, self.state, self.delay, self._change_sounds)
        self._follow_spec()
        self.delay.rise()

    # What arrives

    def offer(
        self,
        lane: Lane,
        player: Player,
        message: bytes,
        context: Context | None,
        now: int,
        *,
        is_event: bool = False,
    ) -> None:
        """A channel message, or a system common message that may pass."""
        if len(self.owed_rests.rests) > 0 and is_setting(message):
            self.owed_rests.give_way(message)
        if lane.backlog.swallows(player, message):
            return
        if self.turns.is_free(now):
            self.turns.send(lane, player, message, context, now, now)
            if self.turns.owed or self.turns.deafness.is_on:
                self.advance(now)
        elif self.wire.up:
            is_note = message[0] < POLY_PRESSURE
            sounding = is_note and self.voices.holds(player, key_of(message))
            is_event = is_event or self.voices.is_switch(message)
            entry = Waiting(next(self._order), message, now, player, context, is_event)
            lane.hold(entry, self.turns.room_in(lane), sounding=sounding)
            self._serve(lane, now)
            if entry in lane.backlog.entries:
                self.track.hold(message, lane.by, self.turns.why_waiting(lane, now))
        else:
            self.track.drop(Drop.PORT_DOWN)
            self.track.keep_back(message, lane.by, Drop.PORT_DOWN)

    def offer_system(self, lane: Lane, message: bytes, now: int, *, overtakes: bool) -> None:
        status = message[0]
        if is_timing(status):
            self.timing.offer(lane, message, now, overtakes)
        elif status == kinds.MTC and not self._admits_time_code(lane, now):
            self.track.drop(Drop.CLOCK)
        elif status < REAL_TIME or not self.turns.lets_overtake(overtakes):
            self._queue(lane, message, now)
        else:
            self.turns.transport.send(message, 0, now, now)
            if status == kinds.ACTIVE_SENSING:
                self.advance(now)

    def offer_sysex(self, lane: Lane, piece: bytes, now: int) -> None:
        begins = piece[:1] == b"\xf0"
        if self.wire.up:
            order = next(self._order)
            if begins:
                self.last_note[:] = [order] * 16  # it may store the controllers: thin none across
            lane.hold_sysex(piece, order, now, self.turns.settings.sysex_limit)
            self._serve(lane, now)
            if begins:
                self.turns.tell_of_dump(lane, order, now)
        else:
            self.track.drop(Drop.PORT_DOWN, begins)

    def offer_whole_sysex(self, lane: Lane, message: bytes, now: int, *, is_value: bool) -> None:
        """One that a conversion has made. Other values may be thinned across a knob's."""
        if status_of(message) == FULL_FRAME and not self._admits_time_code(lane, now):
            self.track.drop(Drop.CLOCK)
        elif self.wire.up:
            order = next(self._order)
            if not is_value:
                self.last_note[:] = [order] * 16
            lane.hold_whole_sysex(message, order, now, self.turns.settings.sysex_limit)
            self._serve(lane, now)
            self.turns.tell_of_dump(lane, order, now)
        else:
            self.track.drop(Drop.PORT_DOWN)

    def carry(
        self, lane: Lane, player: Player, message: bytes, present: ValueNow, now: int
    ) -> None:
        if self.wire.up:
            self.owed_rests.give_way(message)
            self.turns.carried.add(player, message, CarriedValue(lane, next(self._order), present))
            self.advance(now)
        else:
            self.track.drop(Drop.PORT_DOWN)

    def repeat_after_recall(
        self, lane: Lane, player: Player, message: bytes, present: ValueNow, now: int
    ) -> None:
        sounds = self.turns.sounds
        if sounds.has_work and sounds.owes(message[0] & 0x0F, NEVER):
            value = CarriedValue(lane, next(self._order), present)
            self.turns.carried.values.setdefault((player, message[:2]), value)

    def note_rest(self, lane: Lane, messages: list[bytes], now: int) -> None:
        self.owed_rests.note(lane, messages, next(self._order), now)

    # What happens to the rig

    def lose(self, lane: Lane, now: int) -> None:
        """Its input went away: release what it held, after what it has waiting."""
        self.clock.forget(lane.name)
        lane.cut_sysex()
        self.release(lane, None, now, silences=False)

    def release(self, lane: Lane, scope: Scope | None, now: int, *, silences: bool) -> None:
        """Send those of its releases that `scope` picks, after what it has waiting."""
        if self.wire.up:
            entry = PendingRelease(next(self._order), [scope] if scope else None, silences)
            lane.hold_release(entry)
            self._serve(lane, now)
            if lane.backlog.release is not None and self.track.tape.is_on:
                self.track.tape.now, reason = now, self.turns.why_waiting(lane, now)
                for release in self.voices.would_release(lane.name, entry.covers):
                    self.track.keep_back(release, lane.by, reason)

    def configure(self, spec: OutputSpec, settings: MergeSettings, now: int) -> None:
        if (spec, settings) != (self.spec, self.turns.settings):
            self.spec, self.turns.settings = spec, settings
            self.clock.configure(round(settings.clock_timeout * SECOND), spec.clock)
            self.wire.configure(spec)
            self.track.name = name_of_output(spec)
            self._follow_spec()
            self.advance(now)

    def open(self, now: int, *, hardware: bool, takes_messages: bool = False) -> None:
        """What is still delayed was played while it was down, and must not follow its sounds."""
        self.track.drop(Drop.PORT_DOWN, self.delay.flush(self.turns.is_gesture, now))
        self.wire.open(hardware=hardware, takes_messages=takes_messages)
        self.turns.panic.due = now + TURN
        self._pay(now)
        self.sounds.meet_port(now)
        self._greet(now)

    def meet_listener(self, now: int, *, is_alone: bool) -> None:
        """Someone new listens on a port that was up already."""
        self.sounds.meet_listener(now, is_alone=is_alone)
        self._greet(now)

    def close(self, now: int) -> None:
        """The last releases may have been lost with the port, so it gets a panic on its return."""
        if self.wire.up:
            self.turns.transport.doubt(self.wire.unsure_since(now))
            held_since = self.turns.deafness.held_since()
            self.owed_rests.doubt(min(self.wire.unsure_since(now), held_since))
        self.track.drop(Drop.PORT_DOWN, self.wire.close() + len(self.turns.owed))
        self.track.drop(Drop.PORT_DOWN, self.turns.deafness.drop_held())
        self.turns.owed.clear()
        self._clear(Drop.PORT_DOWN)
        self.recover(now)

    def recover(self, now: int, lifts: Iterable[bytes] = ()) -> None:
        """A panic, for when notes may sound that nobody knows of. `lifts` go too."""
        if not self.spec.raw:
            self.voices.doubt(lifts)
            self.panic(now, sweep=False)

    def recover_from_crash(self, now: int) -> None:
        """Nothing is known of what the last run left behind. But this run may have started it."""
        if not self.wire.up:
            self.track.drop(Drop.PORT_DOWN, self.delay.flush(self.turns.is_gesture, now))
        self.state.may_be_running = not (self.wire.up and self.state.is_running)
        self.recover(now, [bytes((kinds.CONTROL_CHANGE | c, SOSTENUTO, 0)) for c in kinds.CHANNELS])

    def pause(self, paused: bool, now: int) -> None:
        self.wire.pause(paused)
        self.advance(now)

    def let_one_out(self, now: int) -> bytes:
        """While it is paused, send the next message, or piece of SysEx. Return it, if any."""
        sent: list[bytes] = []
        self.wire.listeners.append(lambda data, _: sent.append(data))
        self.wire.pause(False)
        for _ in range(_STEPS):
            if self.turns.step(now) > now or sent:
                break
        self.wire.listeners.pop()
        self.pause(True, now)
        return sent[0] if sent else b""

    def panic(self, now: int, *, sweep: bool) -> None:
        if self.spec.raw:
            return
        self.track.drop(Drop.PANIC, self.delay.drop_gestures(self.turns.is_gesture))
        self.track.drop(Drop.PANIC, self.turns.deafness.hurry())
        self.panics += 1
        self.state.put_to_rest(self.turns.sounds.rests, self.voices.is_switch)
        self.turns.begin_panic(now, sweep=sweep)
        self.advance(now)

    def stop(self, now: int) -> None:
        self.drop_what_waits(now)
        self.release_all(now)

    def drop_what_waits(self, now: int) -> None:
        self.delay.wish(0)
        self.track.drop(Drop.PORT_DOWN, self.delay.flush(self.turns.is_gesture, now))
        self.track.drop(Drop.PORT_DOWN, self.turns.deafness.hurry())
        self.timing.wake(now, everything=True)
        if self.wire.up:
            self.owed_rests.doubt(NEVER)
            self._clear(Drop.PORT_DOWN)
            self._pay(now)

    def release_all(self, now: int) -> None:
        self.turns.panic.cancel_sweep()
        self.turns.panic.release(now)
        self.advance(now)

    @property
    def is_busy(self) -> bool:
        is_owing = self.has_backlog or self.turns.panic.pending or self._held_until != NEVER
        is_owing = is_owing or (self.turns.transport.owes_stop and self.wire.was_started)
        return is_owing or self.wire.unwritten_bytes > 0

    @property
    def is_sweeping(self) -> bool:
        return self.wire.up and self.turns.panic.is_sweeping

    @property
    def has_backlog(self) -> bool:
        turns = self.turns
        is_owing = turns.sounds.is_busy or turns.deafness.count > 0
        return is_owing or bool(self.waiting or turns.owed or turns.held_timing.lanes)

    # What leaves

    def wake(self, now: int) -> None:
        """Its deadline has come."""
        if self.delay.is_on:
            self.delay.advance(now)
        self.timing.wake(now)
        self.advance(now)

    def advance(self, now: int) -> None:
        """Send what can be sent now, and ask to be woken for the rest."""
        if self.delay.is_to_rise:
            self._raise_delay(now)
        if now >= self.clock.deadline:
            self.clock.settle(now)
        wake = now
        for _ in range(_STEPS):
            wake = self.turns.step(now)
            if wake > now or self.wire.unwritten_bytes >= BURST:
                break
        if self.turns.deafness.is_on:
            wake = min(wake, self.turns.deafness.next_change(now))
        self.deadline = min(wake, self.wire.keep_alive(now), self._held_until)
        self._wake_by(self.deadline)

    @property
    def _held_until(self) -> int:
        return min(self.timing.deadline, self.delay.deadline)

    def _serve(self, lane: Lane, now: int) -> None:
        self.waiting[lane] = None
        self.advance(now)

    def _change_sounds(self, change: SoundChange, now: int) -> None:
        change.order = next(self._order)
        self.timing.note_sounds(change)
        if change.recalls and self.wire.up:
            self.turns.sounds.change(change, self.waiting)
            self.advance(now)
        else:  # it gets them all as it comes up
            change.give_up()

    def _pay(self, now: int) -> None:
        """The Stop and the rests that it owes."""
        self.turns.transport.pay(now)
        lane = Lane("\0rests", self.track, self.last_note, raw=self.spec.raw, is_own=True)
        for message in self.owed_rests.take():
            if message[0] == kinds.SYSEX:
                self.offer_whole_sysex(lane, message, now, is_value=False)
            else:
                self.offer(lane, lane.player, message, None, now, is_event=True)
                if is_setting(message):
                    self.state.follow(message)

    def _greet(self, now: int) -> None:
        self._opened(self.spec.name, now)
        for callback in self.on_open:
            callback(now)
        self.advance(now)

    def _admits_time_code(self, lane: Lane, now: int) -> bool:
        return lane.is_own or self.clock.admits_time_code(lane.name, now)

    def _raise_delay(self, now: int) -> None:
        """Not in the middle of a dump, which would seem to have stalled."""
        patience = round(self.turns.settings.sysex_timeout * SECOND)
        if not any(lane.is_in_sysex(now - patience) for lane in self.waiting):
            self.delay.rise()

    def _queue(self, lane: Lane, message: bytes, now: int) -> None:
        self.offer(lane, lane.player, message, None, now)

    def _look_at(self, deadline: int) -> None:
        self.deadline = min(self.deadline, deadline)
        self._wake_by(deadline)

    def _follow_spec(self) -> None:
        spec = self.spec
        self.sysex_turn.gap = round(spec.sysex_gap * SECOND)
        self.voices.set_pedals(spec.pedals)
        self.turns.deafness.configure(spec.busy_after)
        self.delay.wish(round(spec.delay * SECOND))
        self.timing.configure(spec)

    def _clear(self, reason: Drop) -> None:
        self.clock.drop_held()
        self.turns.clear(reason)
