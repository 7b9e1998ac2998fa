"""What joins one input to one output. It outlasts the routes, and so does what waits in it.

All that an input does to an output passes here, and so here it meets the output's memory, and
then its `delay`.
"""

from collections.abc import Hashable
from functools import partial

from router.engine.counters import Drop
from router.engine.outbound.carried import ValueNow
from router.engine.outbound.delay import Share
from router.engine.outbound.full_frames import FullFrames
from router.engine.outbound.lane import Lane
from router.engine.outbound.output import Output
from router.engine.outbound.synth.selection import Context, Selection, selects
from router.engine.outbound.synth.synth_state import SynthState
from router.engine.outbound.synth.voices import Scope
from router.engine.outbound.whole_values import WholeValues
from router.engine.players import Player
from router.engine.recalls import BEFORE
from router.midi.gestures import release_of
from router.midi.kinds import CONTROL_CHANGE, PROGRAM_CHANGE, SYSEX
from router.midi.notes import key_of


class Connection:
    def __init__(self, name: str, output: Output, *, raw: bool, is_own: bool = False) -> None:
        self.output = output
        self.lane = Lane(name, output.track, output.last_note, raw=raw, is_own=is_own)
        self.is_raw = raw  # because its input is, or its output
        self.player = self.lane.player  # for what none of its input's channels plays
        self._selections: dict[Player, Selection] = {}
        self._delay = output.delay
        self._delayed = Share(raw=raw)
        self._full_frames = FullFrames(name, output.clock, output.track)
        self._whole_values = WholeValues(self.lane, output)

    @property
    def size(self) -> int:
        """The bytes that wait, or are delayed."""
        return self.lane.size + self._delayed.size

    @property
    def is_up(self) -> bool:
        return self.output.wire.up

    @property
    def gets_panics(self) -> bool:
        return not self.output.spec.raw

    @property
    def panics(self) -> int:
        """How many its output has had."""
        return self.output.panics

    @property
    def state(self) -> SynthState:
        return self.output.state

    @property
    def unwritten_bytes(self) -> int:
        """Of any input, that the port has yet to take."""
        return self.output.wire.unwritten_bytes

    @property
    def dumps_lost(self) -> int:
        return self.lane.dumps_lost

    def notes_sounding(self) -> int:
        """Those that its input holds."""
        holders = self.output.voices.notes.values()
        return sum(any(player.name == self.lane.name for player in by) for by in holders)

    def passes(self, status: int) -> bool:
        """Whether its output's own filter lets that through."""
        return bool(self.output.spec.filter.apply(status))

    def is_switch(self, message: bytes) -> bool:
        """Whether that would be a pedal elsewhere, but is a plain switch at its output."""
        return self.output.voices.is_switch(message)

    def leads_clock(self, now: int) -> bool:
        return self.output.clock.is_led_by(self.lane.name, now)

    def as_its_sound_sets(self, message: bytes) -> bytes:
        """What the sound of that channel sets this controller to, or else the message itself."""
        return self.output.turns.sounds.setting_for(message)

    def is_pedal(self, controller: int) -> bool:
        return controller in self.output.spec.pedals

    def has_new_recall(self, channel: int) -> bool:
        """Whether the latest change of the rig has offered that channel a sound, or a reset."""
        return not self.output.sounds.recalled.isdisjoint((channel, BEFORE))

    def offer_carried(self, player: Player, message: bytes, present: ValueNow, now: int) -> None:
        """A controller that is to follow its channel's recall, with the value that it has then."""
        self._remember(player, message)
        carry = partial(self.output.carry, self.lane, player, message, present)
        self._delay.in_turn(carry, now, message, self._delayed)

    def repeat_after_recall(
        self, player: Player, message: bytes, present: ValueNow, now: int
    ) -> None:
        """A controller that is played now, in case its channel still waits for a recall."""
        repeat = partial(self.output.repeat_after_recall, self.lane, player, message, present)
        self._delay.in_turn(repeat, now)

    def offer(self, player: Player, message: bytes, now: int, *, is_event: bool) -> None:
        """A channel message."""
        context = self._remember(player, message)
        if self._delay.is_on:
            offer = partial(
                self.output.offer, self.lane, player, message, context, is_event=is_event
            )
            self._delay.hold(offer, now, message, self._delayed)
            self.output.track.keep_back(message, self.lane.by, "delay")
        else:
            self.output.offer(self.lane, player, message, context, now, is_event=is_event)

    def offer_system(self, message: bytes, now: int, *, overtakes: bool) -> None:
        if self._delay.is_on:
            offer = partial(self.output.offer_system, self.lane, message, overtakes=overtakes)
            self._delay.hold(offer, now, message, self._delayed)
        else:
            self.output.offer_system(self.lane, message, now, overtakes=overtakes)

    def offer_sysex(self, piece: bytes, now: int) -> None:
        if self._delay.is_on:
            self._delay.hold(partial(self._sysex, piece), now, piece, self._delayed)
        else:
            self._sysex(piece, now)

    def offer_made(self, player: Player, message: bytes, now: int) -> None:
        """Any whole message that a conversion has made. None of it is thinned."""
        made = partial(self._made, player, message, self._remember(player, message), False)
        if self._delay.is_on:
            self.output.track.keep_back(message, self.lane.by, "delay")
        self._delay.in_turn(made, now, message, self._delayed)

    def offer_value(self, player: Player, knob: Hashable, messages: list[bytes], now: int) -> None:
        """The messages that make up one value of a converted knob."""
        contexts = [self._remember(player, message) for message in messages]
        if self._delay.is_on:
            value = partial(self._value, player, knob, messages, contexts)
            self._delay.hold(value, now, b"".join(messages), self._delayed)
        else:
            self._value(player, knob, messages, contexts, now)

    def note_rest(self, messages: list[bytes], now: int) -> None:
        """These have just been offered, and put something back to rest."""
        self._delay.in_turn(partial(self.output.note_rest, self.lane, messages), now)

    def cancel_rest(self, messages: list[bytes], now: int) -> None:
        """What these would put back to rest has a newer value."""
        self._delay.in_turn(lambda _: self.output.owed_rests.cancel(messages), now)

    def note_latch(self, message: bytes) -> None:
        """For the record: it is offered next, and will outlast its key or its switch."""
        self.output.track.latch(message, self.lane.by)

    def work_the_box(self) -> None:
        """From now on its Start follows the box's own set-up."""
        self.lane.works_the_box = True

    def drop(self, reason: Drop) -> None:
        """A message that was meant for it."""
        self.output.track.drop(reason)

    def discard(self, reason: Drop, now: int) -> None:
        """All that waits, but for a Stop."""
        self.output.turns.discard(self.lane, reason)
        self.output.turns.transport.pay(now)

    def contest(self, status: int, now: int) -> None:
        """Timing that is not sent here, but has its say in who the clock master is."""
        self._delay.in_turn(partial(self._contest, status), now)

    def expect_no_ticks(self, now: int) -> None:
        self._delay.in_turn(lambda _: self.output.clock.expect_no_ticks(self.lane.name), now)

    def end_clock(self, now: int, *, is_playing: bool) -> None:
        self._delay.in_turn(partial(self.output.timing.end_clock, self.lane, is_playing), now)

    def stop_if_left_running(self, now: int) -> None:
        """By a crash, and not started or stopped since."""
        if self.output.state.may_be_running:
            self._delay.in_turn(partial(self.output.timing.stop_if_left_running, self.lane), now)

    def give_up_clock(self, now: int) -> None:
        self._delay.in_turn(lambda _: self.output.clock.forget(self.lane.name), now)

    def may_sound(self, note: bytes) -> bool:
        """False if something has ended that key here, such as a panic."""
        return self.lane.raw or self.size > 0 or bool(self.output.voices.notes.get(key_of(note)))

    def may_hold(self, player: Player, pressed: bytes) -> bool:
        """False if something has ended this player's key or pedal here."""
        voices = self.output.voices
        if self.lane.raw or self.size > 0:
            return True
        if pressed[0] < CONTROL_CHANGE:
            return voices.holds(player, key_of(pressed))
        return voices.presses(player, release_of(pressed))

    def release(self, scope: Scope, now: int, *, silences: bool = False) -> None:
        self._delay.in_turn(partial(self.output.release, self.lane, scope, silences=silences), now)

    def lose(self, now: int) -> None:
        self._delay.in_turn(partial(self.output.lose, self.lane), now)

    def _remember(self, player: Player, message: bytes) -> Context | None:
        """Take in any whole message. Return its context, if it is one that has any."""
        if not CONTROL_CHANGE <= message[0] < SYSEX:
            return None
        context, state = None, self.output.state
        if selects(message) and not self.lane.raw:
            context = self._selection_of(player.whole).follow(message)
            if message[0] >= PROGRAM_CHANGE:
                context = context or state.bank(message[0] & 0x0F)
                if self.output.wire.up:
                    state.select(message[0] & 0x0F, context)
        if self.output.wire.up:
            state.follow(message)
        return context

    def _selection_of(self, player: Player) -> Selection:
        if player not in self._selections:
            channel = player.made_from
            self._selections[player] = Selection(self._selection_of(channel) if channel else None)
        return self._selections[player]

    def _sysex(self, piece: bytes, now: int) -> None:
        for passed in [piece] if self.lane.is_own else self._full_frames.take(piece, now):
            self.output.offer_sysex(self.lane, passed, now)

    def _made(
        self, player: Player, message: bytes, context: Context | None, is_value: bool, now: int
    ) -> None:
        if message[0] < SYSEX:
            self.output.offer(self.lane, player, message, context, now, is_event=True)
        elif message[0] == SYSEX:
            self.output.offer_whole_sysex(self.lane, message, now, is_value=is_value)
        else:
            self.output.offer_system(self.lane, message, now, overtakes=True)

    def _value(
        self,
        player: Player,
        knob: Hashable,
        messages: list[bytes],
        contexts: list[Context | None],
        now: int,
    ) -> None:
        self._whole_values.thin(knob)
        last = self.lane.backlog.tail
        for message, context in zip(messages, contexts, strict=True):
            self._made(player, message, context, True, now)
        if self.lane.backlog.entries:
            self._whole_values.note(knob, last, len(messages))

    def _contest(self, status: int, now: int) -> None:
        clock = self.output.clock
        if clock.must_wait(self.lane.name, now):
            clock.hold(self.lane.name, status, now, lambda passes, now: None)
            self.output.advance(now)
        else:
            clock.admits(self.lane.name, status, now)
