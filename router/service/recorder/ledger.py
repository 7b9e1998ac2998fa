"""Works out from the record what sounds at each output, and who and what holds it.

It goes by what has left, as the synth does. So it knows the same after a crash as after a panic.
A raw output is left out, since its notes may be lamps.
"""

from collections import deque
from dataclasses import dataclass, field

from router.engine.counters import Drop
from router.engine.record.events import Event
from router.engine.record.words import HAS_SOSTENUTO, HAS_SUSTAIN, HOLDS, OUTPUT, RAW, News
from router.midi import controllers
from router.midi.controllers import SOSTENUTO, SUSTAIN
from router.midi.kinds import CONTROL_CHANGE, POLY_PRESSURE, RESET
from router.midi.notes import is_strike, key_of

_ROLES = {SUSTAIN: HAS_SUSTAIN, SOSTENUTO: HAS_SOSTENUTO}
_DOWN = 64  # and above
_MOST_RELEASES = 16
_MOST_SONGS = 512
_LONGEST_WAIT = 1_000_000  # microseconds, of a strike that is held
_ONE_TREAD = 5_000_000
_OF_ALL_THAT_WAITS = (Drop.PORT_DOWN, Drop.PANIC)
_LOSSES = (Drop.STRAY, Drop.OVERRUN)

Pedal = tuple[str, str, bytes]
"""Its output, its input, and the first two bytes of its messages."""


@dataclass(slots=True)
class Hold:
    """One input's key or foot."""

    since: int
    is_latched: bool = False
    is_reversed: bool = False  # a pedal whose first tread was a lift and then a press
    release_came: int | None = None
    reason: str = ""  # why that release has not left


@dataclass(slots=True)
class Voice:
    """A key or a pedal that is down at an output, or a key that a pedal keeps."""

    holds: dict[str, Hold]  # by input
    shared_by: dict[str, Hold] = field(default_factory=dict)  # all who have held it
    is_struck_again: bool = False  # the release that comes next is the box's, and ends nothing
    is_released: bool = False
    is_caught: bool = False  # it was down as the sostenuto was pressed


@dataclass(slots=True)
class Channel:
    keys: dict[int, Voice] = field(default_factory=dict)
    pedals: dict[int, Voice] = field(default_factory=dict)


@dataclass(slots=True)
class Keyboard:
    """What is known of one input."""

    struck: tuple[int, int] = (-1, 0)  # when last, and which key
    down: dict[int, list[Hold]] = field(default_factory=dict)  # what each key has made
    damaged_at: int = -1  # bytes were lost on their way in
    waited_at: int = -1  # one of its messages was held


class Ledger:
    def __init__(self) -> None:
        self.songs: deque[tuple[int, str | None]] = deque(maxlen=_MOST_SONGS)  # and when each began
        self.channels: dict[tuple[str, int], Channel] = {}  # by output, and channel from 0
        self.keyboards: dict[str, Keyboard] = {}
        self.releases: deque[Event] = deque(maxlen=_MOST_RELEASES)  # that ended a note
        self.down: set[str] = set()  # outputs
        self.stuck: set[str] = set()  # at this panic
        self.has_a_gap = False  # since the last panic, some of the record was lost
        self._latched: set[tuple[str, str, int, int]] = set()  # what is offered next
        self._early: dict[tuple[str, str, int], Event] = {}  # releases whose strike still waits
        self._first_lifts: dict[Pedal, int] = {}  # when each began with a lift
        self._are_reversed: dict[Pedal, bool] = {}  # each that has been judged

    def follow(self, event: Event) -> None:
        if event.kind == "change":
            self._change(event)
        elif not event.role:
            self._came(event)
        elif event.role & RAW:
            return
        elif event.kind == "message":
            self._left(event)
        elif event.kind == "release":
            self._kept_back(event)
        elif event.kind == "shared":
            self._share(event)
        elif event.kind == "latched":
            self._latched.add((event.port, event.by, event.data[0], event.data[1]))
        elif event.kind == "held" and event.by in self.keyboards:
            self.keyboards[event.by].waited_at = event.at
        elif event.kind == "dropped" and self._latched and event.detail in _OF_ALL_THAT_WAITS:
            self._latched = {latch for latch in self._latched if latch[0] != event.port}

    def song_at(self, at: float) -> str | None:
        return next((song for began, song in reversed(self.songs) if began <= at), None)

    def miss(self) -> None:
        """Some of the record is lost, and with it perhaps the release of any note."""
        self._forget_notes()
        self.has_a_gap = True

    def _forget_notes(self) -> None:
        self.channels.clear()
        self.keyboards.clear()
        self.releases.clear()
        self._latched.clear()
        self._early.clear()

    def _change(self, event: Event) -> None:
        if event.detail == News.START:
            self._forget_notes()
            self._first_lifts, self._are_reversed = {}, {}
            self.songs.append((event.at, None))
            self.down, self.has_a_gap = set(), False
        elif event.detail == News.CONFIG:
            self.has_a_gap |= bool(event.data)
            self._are_reversed = dict.fromkeys(self._are_reversed, False)  # it may be turned round
        elif event.detail == News.SONG:
            self.songs.append((event.at, event.data.decode(errors="ignore") or None))
        elif event.detail == News.PANIC:  # an output that is gone is told of once
            self.channels = {at: c for at, c in self.channels.items() if at[0] not in self.down}
            self.down, self.stuck, self.has_a_gap = set(), set(), False
            self._early.clear()
        elif event.detail == News.STUCK:
            self.stuck.add(event.port)
        elif event.detail == News.DOWN and event.role & OUTPUT:
            self.down.add(event.port)
        elif event.detail == News.UP and event.role & OUTPUT:
            self.down.discard(event.port)
        elif event.detail == News.UP:
            self._are_reversed |= {at: False for at in self._are_reversed if at[1] == event.port}

    def _came(self, event: Event) -> None:
        keyboard = self.keyboards.get(event.port) or self.keyboards.setdefault(
            event.port, Keyboard()
        )
        if event.kind == "dropped":
            if event.detail in _LOSSES:
                keyboard.damaged_at = event.at
        elif event.kind == "message" and event.data[0] < POLY_PRESSURE:
            key = key_of(event.data)
            if is_strike(event.data):
                keyboard.struck, keyboard.down[key] = (event.at, key), []
            else:
                for hold in keyboard.down.pop(key, ()):
                    hold.release_came = event.at

    def _left(self, event: Event) -> None:
        status = event.data[0]
        if status < POLY_PRESSURE:
            (self._strike if is_strike(event.data) else self._release)(event, self._channel(event))
        elif status & 0xF0 == CONTROL_CHANGE:
            self._control(event, self._channel(event))
        elif status == RESET:
            self.channels = {at: c for at, c in self.channels.items() if at[0] != event.port}

    def _channel(self, event: Event) -> Channel:
        place = event.port, event.data[0] & 0x0F
        return self.channels.get(place) or self.channels.setdefault(place, Channel())

    def _new_hold(self, event: Event) -> Hold:
        latch = event.port, event.by, event.data[0], event.data[1]
        hold = Hold(event.at, is_latched=latch in self._latched)
        self._latched.discard(latch)
        return hold

    def _strike(self, event: Event, channel: Channel) -> None:
        before = channel.keys.get(event.data[1])
        voice = before if before and not before.is_released else Voice({})
        voice.is_struck_again, voice.is_caught = False, bool(before and before.is_caught)
        channel.keys[event.data[1]] = voice
        hold = voice.holds[event.by] = self._new_hold(event)
        if early := self._early.pop((event.port, event.by, key_of(event.data)), None):
            hold.release_came, hold.reason = early.at, early.detail
        keyboard = self.keyboards.get(event.by)
        # A strike that has waited may leave just as another key comes.
        if keyboard and keyboard.struck[0] == event.at > keyboard.waited_at + _LONGEST_WAIT:
            keyboard.down.get(keyboard.struck[1], []).append(hold)

    def _release(self, event: Event, channel: Channel) -> None:
        self._early.pop((event.port, event.by, key_of(event.data)), None)
        voice = channel.keys.get(event.data[1])
        if voice and not (voice.is_released or (voice.is_struck_again and event.by)):
            voice.is_released = True
            self.releases.append(event)
            if not _is_kept(voice, channel):
                del channel.keys[event.data[1]]

    def _control(self, event: Event, channel: Channel) -> None:
        _, number, value = event.data
        if event.role & _ROLES.get(number, 0):
            is_reversed = self._is_reversed(event)
            if value >= _DOWN:
                self._press(event, channel, is_reversed=is_reversed)
            elif channel.pedals.pop(number, None):
                _end_what_is_not_kept(channel)
        elif number == controllers.ALL_SOUND_OFF:
            channel.keys.clear()
        elif number == controllers.RESET_ALL_CONTROLLERS:
            channel.pedals.clear()
            _end_what_is_not_kept(channel)
        elif controllers.ends_notes(number):
            for voice in channel.keys.values():
                voice.is_released = True
            _end_what_is_not_kept(channel)

    def _press(self, event: Event, channel: Channel, *, is_reversed: bool) -> None:
        number = event.data[1]
        if number not in channel.pedals:
            channel.pedals[number] = Voice({})
            for voice in channel.keys.values() if number == SOSTENUTO else ():
                voice.is_caught = not voice.is_released
        hold = channel.pedals[number].holds.setdefault(event.by, self._new_hold(event))
        hold.is_reversed, hold.reason = is_reversed, ""

    def _is_reversed(self, event: Event) -> bool:
        """A switch begins with a press. One that is wired the wrong way begins with a lift."""
        pedal, value = (event.port, event.by, event.data[:2]), event.data[2]
        if pedal not in self._are_reversed:
            if not value:
                self._first_lifts.setdefault(pedal, event.at)
                return False
            lifted_at = self._first_lifts.pop(pedal, event.at - _ONE_TREAD)
            self._are_reversed[pedal] = value == 127 and event.at - lifted_at < _ONE_TREAD
        return self._are_reversed[pedal]

    def _voice(self, event: Event) -> Voice | None:
        """The key or the pedal that it is about, if that is down."""
        channel = self._channel(event)
        voice = (channel.keys if event.data[0] < POLY_PRESSURE else channel.pedals).get(
            event.data[1]
        )
        return None if voice is None or voice.is_released else voice

    def _kept_back(self, event: Event) -> None:
        if event.data[0] < POLY_PRESSURE and event.detail in HOLDS and not self._voice(event):
            self._early[event.port, event.by, key_of(event.data)] = event
        ends_all = event.data[0] >= POLY_PRESSURE and controllers.ends_notes(event.data[1])
        for voice in self._channel(event).keys.values() if ends_all else [self._voice(event)]:
            for name, hold in voice.holds.items() if voice else ():
                if event.by in (name, ""):
                    hold.release_came, hold.reason = hold.release_came or event.at, event.detail

    def _share(self, event: Event) -> None:
        if voice := self._voice(event):
            if event.detail != "more":
                voice.shared_by, voice.holds = voice.shared_by | voice.holds, {}
                voice.is_struck_again |= event.detail == "struck"
            hold = voice.holds[event.by] = voice.shared_by.get(event.by) or Hold(event.at)
            hold.release_came, hold.reason = None, ""  # that was of another of its keys


def keeper_of(voice: Voice, channel: Channel) -> int | None:
    """The pedal that keeps this key once it is released."""
    if SUSTAIN in channel.pedals:
        return SUSTAIN
    return SOSTENUTO if voice.is_caught and SOSTENUTO in channel.pedals else None


def _is_kept(voice: Voice, channel: Channel) -> bool:
    return not voice.is_released or keeper_of(voice, channel) is not None


def _end_what_is_not_kept(channel: Channel) -> None:
    channel.keys = {key: voice for key, voice in channel.keys.items() if _is_kept(voice, channel)}
