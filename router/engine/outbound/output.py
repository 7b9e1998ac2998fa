"""One output's merge: whose turn it is.

A message that finds the output free goes straight to the wire. Otherwise it waits in its lane, and
the output serves, in this order:

1. The rest of what one message turned into, such as a note-off before a second strike.
2. The SysEx under way. From F0 to F7 the output belongs to its sender.
3. A sound that is being recalled.
4. The oldest short message. All that waited for a SysEx go before the next SysEx.
5. A waiting SysEx, the inputs taking turns.
6. A panic. It also gets one message in every `TURN`, so that nothing can starve it.
"""

from collections.abc import Callable, Collection
from functools import partial
from itertools import count
from typing import Final

from router.engine.clock.autoclock import AutoClock, is_timing
from router.engine.counters import OUTPUT_DROPS, Drop
from router.engine.outbound.backlog import QUEUE_LIMIT, Dump, Entry, PendingRelease, Waiting
from router.engine.outbound.lane import Lane
from router.engine.outbound.panic import TURN, Panic
from router.engine.outbound.selection import Context, Selection, selects
from router.engine.outbound.sounds import NAME, PLAYER, SoundChange, Sounds
from router.engine.outbound.sysex_turn import SysexTurn
from router.engine.outbound.voices import Scope, Voices, is_gesture, key_of
from router.engine.outbound.wire import BURST, Wire
from router.engine.recalls import Recall
from router.engine.rig import MergeSettings, OutputSpec
from router.engine.units import LONG_AGO, NEVER, SECOND
from router.midi import kinds
from router.midi.kinds import (
    CONTROL_CHANGE,
    POLY_PRESSURE,
    PROGRAM_CHANGE,
    REAL_TIME,
    SYSEX,
)

_THIN_BEYOND: Final = 64  # bytes that wait for a slow wire: 20 ms of DIN
_STEPS: Final = 128  # the most work in one go; then the other ports get their turn


class Output:
    def __init__(
        self,
        spec: OutputSpec,
        settings: MergeSettings,
        to_write: list[Wire],
        wake_by: Callable[[int], None],
        opened: Callable[[str, int], None],
    ) -> None:
        self.spec = spec
        self.wire = Wire(spec, to_write)
        self.voices = Voices()
        self.clock = AutoClock(round(settings.clock_timeout * SECOND), spec.clock)
        self.drops = dict.fromkeys(OUTPUT_DROPS, 0)
        self.last_note = [0] * 16
        self.programs = [0] * 16  # the latest for each channel, even if it still waits
        self.waiting: dict[Lane, None] = {}
        self.deadline = NEVER
        self.on_open: list[Callable[[int], None]] = []
        self._settings = settings
        self._wake_by, self._opened = wake_by, opened
        self._selection = Selection()
        self._sounds = Sounds(self.voices, self.drops)
        self._sounds_lane = Lane(NAME, self.drops, self.last_note, raw=spec.raw, is_own=True)
        self._panic = Panic(self.voices, self._sounds.rests)
        self._order = count(1)
        self._owed: list[tuple[bytes, int | None]] = []
        self.sysex_turn = SysexTurn(self.wire, self._order, round(spec.sysex_gap * SECOND))
        self._last_panic = 0  # the order at which the latest panic began
        self._panic_passed_over_since = LONG_AGO

    # What arrives

    def offer(
        self, lane: Lane, player: str, message: bytes, now: int, *, is_event: bool = False
    ) -> None:
        """A channel message, or a system common message that may pass."""
        context = None
        if selects(message):
            context = None if lane.raw else lane.selection_of(player).follow(message)
            if message[0] >= PROGRAM_CHANGE:
                self.programs[message[0] & 0x0F] = message[1]
        if lane.backlog.swallows(player, message):
            return
        if now >= self.wire.room_at and not (self.waiting or self._owed or self._sounds.has_work):
            self._send(lane, player, message, context, now, now)
            if self._owed:
                self.advance(now)
        elif self.wire.up:
            held_by_another = (
                self.sysex_turn.holder is not None and self.sysex_turn.holder[0] is not lane
            )
            limit = self._settings.buffer if held_by_another else QUEUE_LIMIT
            is_note = message[0] < POLY_PRESSURE
            sounding = is_note and self.voices.holds(player, key_of(message))
            entry = Waiting(next(self._order), message, now, player, context, is_event)
            lane.hold(entry, limit, sounding=sounding)
            self._serve(lane, now)
        else:
            self.drops[Drop.PORT_DOWN] += 1

    def offer_system(self, lane: Lane, message: bytes, now: int, *, overtakes: bool) -> None:
        status, passes = message[0], True
        if is_timing(status) and not lane.is_own:
            if self.clock.must_wait(lane.name, now):
                verdict = partial(self._send_system, lane, message, now, overtakes)
                self.clock.hold(lane.name, status, now, verdict)
                self.advance(now)
                return
            passes = self.clock.admits(lane.name, status, now)
        elif status == kinds.MTC and not lane.is_own:
            passes = self.clock.admits_time_code(lane.name, now)
        self._send_system(lane, message, now, overtakes, passes, now)

    def offer_sysex(self, lane: Lane, piece: bytes, now: int) -> None:
        begins = piece[:1] == b"\xf0"
        if self.wire.up:
            order = next(self._order)
            if begins:
                self.last_note[:] = [order] * 16  # it may store the controllers: thin none across
            lane.hold_sysex(piece, order, now, self._settings.sysex_limit)
            self._serve(lane, now)
        else:
            self.drops[Drop.PORT_DOWN] += begins

    def offer_whole_sysex(self, lane: Lane, message: bytes, now: int, *, is_value: bool) -> None:
        """One that a conversion has made. Other values may be thinned across a knob's."""
        if self.wire.up:
            order = next(self._order)
            if not is_value:
                self.last_note[:] = [order] * 16
            lane.hold_whole_sysex(message, order, now, self._settings.sysex_limit)
            self._serve(lane, now)
        else:
            self.drops[Drop.PORT_DOWN] += 1

    @property
    def thinning_threshold(self) -> int:
        """While a lane has no more bytes than this, nothing of it is thinned."""
        is_slow = self.wire.paced or self.wire.hardware
        return min(self._settings.buffer, _THIN_BEYOND) if is_slow else self._settings.buffer

    # What happens to the rig

    def lose(self, lane: Lane, now: int) -> None:
        """Its input went away: release what it held, after what it has waiting."""
        self.clock.forget(lane.name)
        lane.cut_sysex()
        self.release(lane, None, now, silences=False)

    def release(self, lane: Lane, scope: Scope | None, now: int, *, silences: bool) -> None:
        """Send those of its releases that `scope` picks, after what it has waiting."""
        if self.wire.up:
            lane.hold_release(
                PendingRelease(next(self._order), [scope] if scope else None, silences)
            )
            self._serve(lane, now)

    def want_sounds(
        self, wanted: dict[int, Recall], anew: Collection[int], now: int, *, waits: bool
    ) -> None:
        """Recall the channels whose sound has changed, and those in `anew` even if it has not."""
        had, self._sounds.wanted = self._sounds.wanted, wanted
        due = {c: recall for c, recall in wanted.items() if c in anew or recall != had.get(c)}
        self._change_sounds(due, now, waits=waits, insists=False)

    def resend_sounds(self, now: int, *, at_once: bool) -> None:
        self._change_sounds(dict(self._sounds.wanted), now, waits=True, insists=at_once)

    def _change_sounds(
        self, recalls: dict[int, Recall], now: int, *, waits: bool, insists: bool
    ) -> None:
        if recalls and self.wire.up:
            self._sounds.change(
                SoundChange(next(self._order), recalls, waits=waits, insists=insists)
            )
            for message in [message for recall in recalls.values() for message in recall]:
                if message[0] & 0xF0 == PROGRAM_CHANGE:
                    self.programs[message[0] & 0x0F] = message[1]
            self.advance(now)

    def configure(self, spec: OutputSpec, settings: MergeSettings, now: int) -> None:
        if (spec, settings) != (self.spec, self._settings):
            self.spec, self._settings = spec, settings
            self.clock.configure(round(settings.clock_timeout * SECOND), spec.clock)
            self.wire.configure(spec)
            self.sysex_turn.gap = round(spec.sysex_gap * SECOND)
            self.advance(now)

    def open(self, now: int, *, hardware: bool, takes_messages: bool = False) -> None:
        self.wire.open(hardware=hardware, takes_messages=takes_messages)
        self._panic.due = now + TURN
        self.resend_sounds(now, at_once=False)
        self._opened(self.spec.name, now)
        for callback in self.on_open:
            callback(now)
        self.advance(now)

    def close(self, now: int) -> None:
        """The last releases may have been lost with the port, so it gets a panic on its return."""
        self.drops[Drop.PORT_DOWN] += self.wire.close() + len(self._owed)
        self._owed.clear()
        self._clear(Drop.PORT_DOWN)
        self._selection = Selection()
        self.voices.doubt_lifts()
        self.panic(now, sweep=False)

    def pause(self, paused: bool, now: int) -> None:
        self.wire.pause(paused)
        self.advance(now)

    def let_one_out(self, now: int) -> bytes:
        """While it is paused, send the next message, or piece of SysEx. Return it, if any."""
        sent: list[bytes] = []
        self.wire.listeners.append(lambda data, _: sent.append(data))
        self.wire.pause(False)
        for _ in range(_STEPS):
            if self._step(now) > now or sent:
                break
        self.wire.listeners.pop()
        self.pause(True, now)
        return sent[0] if sent else b""

    def discard(self, lane: Lane, reason: Drop) -> None:
        """Drop all that this lane has waiting."""
        lane.clear(reason)
        if self.sysex_turn.holder and self.sysex_turn.holder[0] is lane:
            self.sysex_turn.holder = None

    def panic(self, now: int, *, sweep: bool) -> None:
        if self.spec.raw:
            return
        holder = self.sysex_turn.holder
        if sweep and holder and holder[0] is not self._sounds_lane:
            self.sysex_turn.abandon(now)
        self._last_panic = next(self._order)
        self._panic_passed_over_since = now
        self._panic.begin(now, sweep=sweep)
        self.advance(now)

    def stop(self, now: int) -> None:
        self._clear(Drop.PORT_DOWN)
        self._panic.cancel_sweep()
        self._panic.release(now)
        self.advance(now)

    @property
    def is_busy(self) -> bool:
        is_owing = self.has_backlog or self._panic.pending or self.clock.deadline != NEVER
        return is_owing or self.wire.unwritten_bytes > 0

    @property
    def is_sweeping(self) -> bool:
        return self.wire.up and self._panic.is_sweeping

    @property
    def has_backlog(self) -> bool:
        return bool(self.waiting or self._owed) or self._sounds.is_busy

    # What leaves

    def advance(self, now: int) -> None:
        """Send what can be sent now, and ask to be woken for the rest."""
        if now >= self.clock.deadline:
            self.clock.settle(now)
        wake = now
        for _ in range(_STEPS):
            wake = self._step(now)
            if wake > now or self.wire.unwritten_bytes >= BURST:
                break
        self.deadline = min(wake, self.wire.keep_alive(now), self.clock.deadline)
        self._wake_by(self.deadline)

    def _serve(self, lane: Lane, now: int) -> None:
        self.waiting[lane] = None
        self.advance(now)

    def _step(self, now: int) -> int:
        """Send one thing if possible. Return when the next step can be taken."""
        turn = self.sysex_turn
        if turn.holder:
            is_awaited = (
                self._panic.pending or sum(len(w.backlog.entries) for w in self.waiting) > 1
            )
            patience = round(self._settings.sysex_timeout * SECOND)
            return turn.stream(now, patience if is_awaited else None)
        for lane in [lane for lane in self.waiting if not lane.backlog.entries]:
            del self.waiting[lane]
        sounds = self._sounds
        if not (self.waiting or self._owed or self._panic.pending or sounds.has_work):
            return NEVER
        if now < self.wire.room_at:
            return self.wire.room_at
        if self._owed:
            message, arrived = self._owed.pop(0)
            self.wire.send(message, now, arrived)
            return now
        is_resting = now < turn.rests_until
        if sounds.unsent and not (is_resting and sounds.unsent[0][0] == SYSEX):
            self._send_of_a_sound(sounds.unsent[0], now)
            return now
        ready = (w for w in self.waiting if not (is_resting and self._rests(w.backlog.head)))
        first = min(ready, key=turn.rank, default=None)
        head = first.backlog.head if first else None
        if sounds.has_work:
            orders = [head.order] if head else [w.backlog.head.order for w in self.waiting]
            if sounds.step(head, min(orders, default=NEVER)):
                return now
        if self._panic.pending and (wake := self._weave_panic(head, now)) is not None:
            return min(wake, turn.rests_until) if is_resting else wake
        if not (first and head):
            return turn.rests_until if is_resting else NEVER
        self._send_waiting(first, head, now)
        return now

    def _rests(self, entry: Entry) -> bool:
        """Whether it must wait for the gap after a SysEx."""
        return isinstance(entry, Dump) or (
            bool(self._sounds.unsent) and self._sounds.holds_back(entry)
        )

    def _send_of_a_sound(self, message: bytes, now: int) -> None:
        lane = self._sounds_lane
        if message[0] != SYSEX:
            self._send(lane, PLAYER, message, None, now, now)
        elif dump := lane.hold_whole_sysex(message, next(self._order), now, NEVER):
            self.waiting[lane] = None
            self.sysex_turn.holder = lane, dump
        self._sounds.sent()

    def _weave_panic(self, head: Entry | None, now: int) -> int | None:
        """Take a step for the panic, or return None if `head` goes first."""
        panic = self._panic
        its_turn = max(self._panic_passed_over_since, self.sysex_turn.freed_at) + TURN
        has_the_wire = head is None or (isinstance(head, Dump) and now >= panic.due)
        at = min(its_turn, self.wire.bulk_room_at) if has_the_wire else its_turn
        at = max(at, panic.ready_at)
        if now < at:
            return at if has_the_wire else None
        if message := panic.take(now):
            self.wire.send(message, now)
            self._panic_passed_over_since = now
            panic.due = min(panic.due, now) + TURN
        return now

    def _send_waiting(self, lane: Lane, entry: Entry, now: int) -> None:
        if isinstance(entry, Dump):
            self.sysex_turn.holder = lane, entry
            return
        is_behind = self.wire.paced and lane.backlog.size > self.thinning_threshold
        timing = lane.take(entry)
        if isinstance(entry, PendingRelease):
            releases = self.voices.release(lane.name, entry.covers)
            releases += self.voices.silence(releases) if entry.silences else []
            self._owed.extend((release, None) for release in releases)
        elif entry.can_be_thinned and is_behind:
            self.drops[Drop.THINNED] += 1
        elif entry.order < self._last_panic and not lane.raw and is_gesture(entry.message):
            self.drops[Drop.PANIC] += 1
        elif entry.message[0] == kinds.SONG_POSITION and self._has_lost_transport(lane):
            self.drops[Drop.CLOCK] += 1 + len(timing)
        else:
            self._send(lane, entry.player, entry.message, entry.context, now, entry.arrived)
            for held in timing:
                self._send_real_time(held.message, now, held.arrived)

    def _has_lost_transport(self, lane: Lane) -> bool:
        return not lane.is_own and self.clock.has_passed_over(lane.name)

    def _send(
        self,
        lane: Lane,
        player: str,
        message: bytes,
        context: Context | None,
        now: int,
        arrived: int,
    ) -> None:
        status = message[0]
        if status & 0xF0 == PROGRAM_CHANGE:
            self._sounds.saw_program(status & 0x0F)
        if lane.raw or status > SYSEX:
            if CONTROL_CHANGE <= status < PROGRAM_CHANGE:
                self._selection.follow(message)
            self.wire.send(message, now, arrived)
            return
        messages = self.voices.play(player, message)
        if selects(message) and (messages is None or message in messages):
            messages = [*self._selection.prepare(message, context), *(messages or [message])]
        if messages is None:
            self.wire.send(message, now, arrived)
        elif len(messages) == 1:
            self.wire.send(messages[0], now, arrived)
        elif messages:
            self._owed.extend((earlier, None) for earlier in messages[:-1])
            self._owed.append((messages[-1], arrived))
        else:
            self.drops[Drop.SHARED] += 1

    def _send_system(
        self, lane: Lane, message: bytes, arrived: int, overtakes: bool, passes: bool, now: int
    ) -> None:
        status = message[0]
        overtakes = overtakes or self.sysex_turn.holder is not None
        if not passes:
            self.drops[Drop.CLOCK] += 1
        elif status < REAL_TIME or not (overtakes and self.wire.up):
            self.offer(lane, lane.name, message, now)
        elif is_timing(status) and lane.position:
            lane.hold_timing(Waiting(next(self._order), message, arrived))
        else:
            self._send_real_time(message, now, arrived)
            if status == kinds.ACTIVE_SENSING:
                self.advance(now)

    def _send_real_time(self, message: bytes, now: int, arrived: int) -> None:
        if not self.wire.send_real_time(message, now, arrived):
            self.drops[Drop.OVERFLOW] += 1

    def _clear(self, reason: Drop) -> None:
        self.clock.drop_held()
        self._sounds.clear()
        for lane in self.waiting:
            self.discard(lane, reason)
        self.waiting.clear()
        self.sysex_turn.holder = None
