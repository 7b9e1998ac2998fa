"""Whose turn it is on one output.

A message that finds the output free goes straight to the wire. Otherwise it waits in its lane, and
the output serves, in this order:

1. The rest of what one message turned into, such as a note-off before a second strike.
2. The SysEx under way. From F0 to F7 the output belongs to its sender.
3. A sound that is being recalled.
4. The oldest short message. All that waited for a SysEx go before the next SysEx.
5. A waiting SysEx, the inputs taking turns.
6. A panic. It also gets one message in every `TURN`, so that nothing can starve it.
"""

from collections.abc import Iterator
from typing import Final

from router.engine.clock.autoclock import AutoClock
from router.engine.counters import Drop
from router.engine.outbound.backlog import QUEUE_LIMIT, Dump, Entry, PendingRelease, Waiting
from router.engine.outbound.carried import Carried
from router.engine.outbound.deafness import Deafness
from router.engine.outbound.delay import Delay
from router.engine.outbound.held_timing import HeldTiming
from router.engine.outbound.lane import Lane
from router.engine.outbound.panic import TURN, Panic
from router.engine.outbound.sounds import PLAYER, Sounds
from router.engine.outbound.synth.selection import Context, Selection, selects
from router.engine.outbound.synth.synth_state import SynthState, is_setting, sets_the_same
from router.engine.outbound.synth.voices import Voices
from router.engine.outbound.sysex_turn import SysexTurn
from router.engine.outbound.transport import Transport
from router.engine.outbound.wire import Wire
from router.engine.players import Player
from router.engine.record.track import Track
from router.engine.rig import MergeSettings
from router.engine.units import LONG_AGO, NEVER, SECOND
from router.midi import kinds
from router.midi.gestures import PEDALS, is_gesture, is_held_down
from router.midi.kinds import CONTROL_CHANGE, PROGRAM_CHANGE, SYSEX, starts, starts_or_stops

_THIN_BEYOND: Final = 64  # bytes that wait for a slow wire: 20 ms of DIN


class Turns:
    def __init__(
        self,
        wire: Wire,
        voices: Voices,
        clock: AutoClock,
        delay: Delay,
        track: Track,
        order: Iterator[int],
        settings: MergeSettings,
        *,
        raw: bool,
    ) -> None:
        self.wire = wire
        self.settings = settings
        self.voices = voices
        self.waiting: dict[Lane, None] = {}
        self.owed: list[tuple[bytes, int | None, Lane | None]] = []
        self.deafness = Deafness(wire)
        self.sysex_turn = SysexTurn(wire, self.deafness, order)
        self.state = SynthState()
        self.sounds = Sounds(self.voices, track, raw=raw)
        self.carried = Carried(self.sounds, self.waiting, track)
        self.panic = Panic(self.voices, self.sounds.rests)
        self.transport = Transport(wire, self.state, track)
        self.held_timing = HeldTiming(
            self.transport, clock, self.sounds, self.deafness, self.waiting, self.owed, track
        )
        self._delay = delay
        self._clock, self._track, self._order = clock, track, order
        self._selection = Selection()
        self._last_panic = 0  # the order at which the latest panic began
        self._panic_passed_over_since = LONG_AGO

    def is_free(self, now: int) -> bool:
        is_watched = self.sounds.has_work or len(self.panic.owed) > 0  # for a channel's silence
        if self.deafness.is_on and not self.deafness.has_room(now):
            return False
        return now >= self.wire.room_at and not (self.waiting or self.owed or is_watched)

    def lets_overtake(self, overtakes: bool) -> bool:
        """Whether a real-time byte skips its lane. Even in a flood, none waits for a SysEx."""
        return self.wire.up and (overtakes or self.sysex_turn.holder is not None)

    def is_gesture(self, message: bytes) -> bool:
        """On this output."""
        return is_gesture(message) and not self.voices.is_switch(message)

    def room_in(self, lane: Lane) -> int:
        """In bytes. A deaf synth may have kept it waiting already, so its sounds cost no room."""
        holder = self.sysex_turn.holder
        if holder is None or holder[0] is lane:
            return QUEUE_LIMIT
        is_our_pause = self.deafness.is_on and holder[0] is self.sounds.lane
        return QUEUE_LIMIT if is_our_pause else self.settings.buffer

    @property
    def thinning_threshold(self) -> int:
        """While a lane has no more bytes than this, nothing of it is thinned."""
        is_slow = self.wire.paced or self.wire.hardware
        return min(self.settings.buffer, _THIN_BEYOND) if is_slow else self.settings.buffer

    def why_waiting(self, lane: Lane, now: int) -> str:
        """One of the record's `HOLDS`."""
        wire, entries = self.wire, lane.backlog.entries
        if self.sysex_turn.holder:
            return "sysex"
        if wire.blocked or wire.paused:
            return "stuck" if wire.blocked else "feedback_test"
        if self.deafness.is_on and now < self.deafness.hears_all_at():
            return "busy"
        if now < self.sysex_turn.rests_until and (
            not entries or isinstance(lane.backlog.head, Dump)
        ):
            return "sysex_gap"
        return "sound" if entries and self._must_wait(lane.backlog.head, False) else "rate"

    def tell_of_dump(self, lane: Lane, order: int, now: int) -> None:
        """It has just been offered."""
        tail, holder = lane.backlog.tail, self.sysex_turn.holder
        if tail is not None and tail.order == order and not (holder and holder[1] is tail):
            self._track.hold(b"", lane.by, self.why_waiting(lane, now))

    def begin_panic(self, now: int, *, sweep: bool) -> None:
        holder = self.sysex_turn.holder
        if sweep and holder and holder[0] is not self.sounds.lane:
            self.sysex_turn.abandon(now)
        self._last_panic = next(self._order)
        self._panic_passed_over_since = now
        self.panic.begin(now, sweep=sweep)

    def discard(self, lane: Lane, reason: Drop) -> None:
        """Drop all that this lane has waiting."""
        lane.clear(reason)
        self.held_timing.discard(lane, reason)
        if self.sysex_turn.holder and self.sysex_turn.holder[0] is lane:
            self.sysex_turn.holder = None

    def clear(self, reason: Drop) -> None:
        """Drop all that waits. Nothing is known any more of what the synth has selected."""
        self.sounds.clear()
        self.carried.clear(reason)
        for lane in [*self.waiting, *self.held_timing.lanes]:
            self.discard(lane, reason)
        self.waiting.clear()
        self.sysex_turn.holder = None
        self._selection = Selection()

    def step(self, now: int) -> int:
        """Send one thing if possible. Return when the next step can be taken."""
        if len(self.held_timing.lanes) > 0:
            self.held_timing.advance(now)
        turn = self.sysex_turn
        if turn.holder:
            is_awaited = self.panic.pending or sum(len(w.backlog.entries) for w in self.waiting) > 1
            is_awaited = is_awaited or self.sounds.is_busy
            patience = round(self.settings.sysex_timeout * SECOND)
            return turn.stream(now, patience if is_awaited else None)
        if len(self.carried.values) > 0:
            self.carried.advance(now)
        for idle in [idle for idle in self.waiting if not idle.backlog.entries]:
            del self.waiting[idle]
        if self.panic.owed and not self.owed and (ending := self.panic.take_owed()):
            self.owed.append((ending, None, None))
        sounds, deafness = self.sounds, self.deafness
        is_owing = self.panic.pending or sounds.has_work or deafness.count > 0
        if not (self.waiting or self.owed or is_owing):
            return NEVER
        if now < self.wire.room_at:
            return self.wire.room_at
        rests_until = turn.rests_until
        if deafness.is_on:
            has_room = deafness.has_room(now)
            if deafness.send_one(now):
                return now
            if not has_room:
                return deafness.next_change(now)
            turn.end_pause()
            rests_until = max(rests_until, deafness.hears_all_at())
        if self.owed:
            message, arrived, lane = self.owed.pop(0)
            self._leave(lane, message, now, arrived)
            return now
        is_resting = now < rests_until
        if sounds.unsent and not self._sound_must_wait(is_resting, now):
            self._send_of_a_sound(sounds.unsent.pop(0), now)
            return now
        ready = (w for w in self.waiting if not self._must_wait(w.backlog.head, is_resting))
        first = min(ready, key=turn.rank, default=None)
        head = first.backlog.head if first else None
        if sounds.has_work:
            heads = [w.backlog.head for w in self.waiting]
            if sounds.step(
                head, min([h.order for h in heads if not isinstance(h, Dump)], default=NEVER)
            ):
                return now
        if self.panic.pending and (wake := self._weave_panic(head, now)) is not None:
            return min(wake, rests_until) if is_resting else wake
        if not (first and head):
            return rests_until if is_resting else NEVER
        self._send_waiting(first, head, now)
        return now

    def _must_wait(self, entry: Entry, is_resting: bool) -> bool:
        """For the gap after a SysEx, or for its patch."""
        if isinstance(entry, Dump):
            return is_resting
        return self.sounds.has_work and self.sounds.holds_back(entry)

    def _sound_must_wait(self, is_resting: bool, now: int) -> bool:
        status = self.sounds.unsent[0][0]
        if starts(status) and self.deafness.is_on:
            return self.deafness.holds_start(self.sounds.lane, now)
        return is_resting and status == SYSEX

    def _leave(self, lane: Lane | None, message: bytes, now: int, arrived: int | None) -> None:
        if self.deafness.is_on:
            self.deafness.send(lane, message, now, arrived)
        else:
            self.wire.send(message, now, arrived, None if lane is None else lane.by)

    def _send_of_a_sound(self, message: bytes, now: int) -> None:
        lane = self.sounds.lane
        if self.sounds.is_setting_up:  # a reset may have put each bank back
            self._selection = Selection()
        if message[0] & 0xF0 == CONTROL_CHANGE and message[1] in PEDALS:
            self._leave(lane, message, now, now)  # a setting, and no foot on the pedal
        elif starts_or_stops(message[0]):
            self.transport.note(message[0], self.sounds.order)
            self.transport.send(message, self.sounds.order, now, now)
        elif message[0] != SYSEX:
            self.send(lane, PLAYER, message, None, now, now)
        elif dump := lane.hold_whole_sysex(message, next(self._order), now, NEVER):
            self.waiting[lane] = None
            self.sysex_turn.holder = lane, dump

    def _weave_panic(self, head: Entry | None, now: int) -> int | None:
        """Take a step for the panic, or return None if `head` goes first."""
        panic = self.panic
        its_turn = max(self._panic_passed_over_since, self.sysex_turn.freed_at) + TURN
        has_the_wire = head is None or (isinstance(head, Dump) and now >= panic.due)
        at = min(its_turn, self.wire.bulk_room_at) if has_the_wire else its_turn
        at = max(at, panic.ready_at)
        if now < at:
            return at if has_the_wire else None
        if message := panic.take(now):
            self._leave(None, message, now, None)
            self._panic_passed_over_since = now
            panic.due = min(panic.due, now) + TURN
        return now

    def _send_waiting(self, lane: Lane, entry: Entry, now: int) -> None:
        if isinstance(entry, Dump):
            self.sysex_turn.holder = lane, entry
            return
        is_behind = self.wire.paced and lane.backlog.size > self.thinning_threshold
        lane.backlog.remove(entry)
        if isinstance(entry, PendingRelease):
            releases = self.voices.release(lane.name, entry.covers)
            self._tell_of_sharing()
            releases += self.voices.silence(releases) if entry.silences else []
            self.owed.extend((release, None, lane) for release in releases)
            for release in releases:
                if (
                    not is_held_down(release)
                    and is_setting(release)
                    and not self._has_newer_value(release)
                ):
                    self.state.follow(release)
        elif entry.can_be_thinned and is_behind:
            self._track.drop(Drop.THINNED)
        elif entry.order < self._last_panic and not lane.raw and self.is_gesture(entry.message):
            self._track.drop(Drop.PANIC)
        elif entry.message[0] == kinds.SONG_POSITION and self._has_lost_transport(lane):
            self._track.drop(Drop.CLOCK)
        elif starts_or_stops(entry.message[0]):
            self.transport.send(entry.message, entry.order, entry.arrived, now)
        else:
            if self.sounds.has_work and is_setting(entry.message):
                self.sounds.give_way(entry)
            self.send(lane, entry.player, entry.message, entry.context, now, entry.arrived)

    def _has_newer_value(self, rest: bytes) -> bool:
        """Whether one is on its way, which the output's memory has taken in already."""
        entries = [entry for lane in self.waiting for entry in lane.backlog.entries]
        newer = [entry.message for entry in entries if isinstance(entry, Waiting)]
        newer += [place for _, place in self.carried.values]
        return any(sets_the_same(rest, message) for message in newer + self._delay.messages)

    def _has_lost_transport(self, lane: Lane) -> bool:
        return not lane.is_own and self._clock.has_passed_over(lane.name)

    def send(
        self,
        lane: Lane,
        player: Player,
        message: bytes,
        context: Context | None,
        now: int,
        arrived: int,
    ) -> None:
        status = message[0]
        if status & 0xF0 == PROGRAM_CHANGE:
            self.sounds.saw_program(player, status & 0x0F)
        if lane.raw or status > SYSEX:
            if CONTROL_CHANGE <= status < PROGRAM_CHANGE:
                self._selection.follow(message)
            self.voices.pass_by(player)
            self._leave(lane, message, now, arrived)
            return
        messages = self.voices.play(player, message)
        if selects(message) and (messages is None or message in messages):
            messages = [*self._selection.prepare(message, context), *(messages or [message])]
        if messages is None:
            self._leave(lane, message, now, arrived)
        elif len(messages) == 1:
            self._leave(lane, messages[0], now, arrived)
        elif messages:
            self.owed.extend((earlier, None, lane) for earlier in messages[:-1])
            self.owed.append((messages[-1], arrived, lane))
        else:
            self._track.drop(Drop.SHARED)
        if len(self.voices.reshared) > 0:
            self._tell_of_sharing()

    def _tell_of_sharing(self) -> None:
        for release, is_struck in self.voices.reshared.items():
            self._track.share(release, self.voices.holders_of(release), is_struck=is_struck)
        self.voices.reshared.clear()
