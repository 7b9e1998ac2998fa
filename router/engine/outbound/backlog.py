"""What one input has waiting for one output: in order, bounded, and never at the cost of a release.

When it overflows, it gives up what a listener misses least:

1. Continuous controllers, bend and pressure collapse to their newest value.
2. New note-ons are refused, and their note-offs with them.
3. Everything else still waits, up to `RESERVE` more bytes. After that, only the last of each is
   kept: of a controller, a program, a parameter, and of a pedal's lifts and presses.

No value collapses across a note of its channel, since the note may depend on it. Events, such as a
knob's steps, are all kept and take none of the room. Past `QUEUE_LIMIT` they count as values.

Each step costs the same however much waits, so that a long queue cannot make a clock stumble.
"""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Final

from router.engine.counters import Drop
from router.engine.outbound.synth.selection import Context
from router.engine.outbound.synth.voices import Scope
from router.engine.players import Player
from router.engine.record.track import Track
from router.midi import controllers, kinds
from router.midi.notes import MAX_STACK, is_strike, key_of

QUEUE_LIMIT: Final = 16384
"""Bytes of short messages that may wait for a slow or stuck port: five seconds of DIN."""

RESERVE: Final = 512
MAX_ENTRIES: Final = 16384
"""Bounds the two things that are too many to keep the last of each: parameters and SysEx."""


@dataclass(slots=True, eq=False)
class Waiting:
    """A short message."""

    order: int
    message: bytes
    arrived: int
    player: Player
    context: Context | None = None
    is_event: bool = False
    sets: Hashable = None  # a later message that sets the same thing makes this one stale
    can_be_thinned: bool = False


@dataclass(slots=True, eq=False)
class Dump:
    """A SysEx, which may still be arriving while it is sent."""

    order: int
    heard: int  # when its latest byte arrived
    unsent: bytearray = field(default_factory=bytearray)
    size: int = 0
    ended: bool = False
    whole: bool = False


@dataclass(slots=True, eq=False)
class PendingRelease:
    """The point at which the input, or some of its routes, went away."""

    order: int
    scopes: list[Scope] | None  # which releases are due; None for all
    silences: bool = False

    def covers(self, player: Player, release: bytes) -> bool:
        return self.scopes is None or any(scope(player, release) for scope in self.scopes)


Entry = Waiting | Dump | PendingRelease


class Backlog:
    def __init__(self, track: Track, last_note: list[int]) -> None:
        self.entries: OrderedDict[Entry, None] = OrderedDict()
        self.size = 0  # bytes of short messages
        self._event_bytes = 0
        self.last_strike = [0] * 16  # the order of each channel's latest, from this input
        self.refused: set[tuple[Player, int]] = set()  # players' keys whose note-on was dropped
        self.release: PendingRelease | None = None  # the latest, while it waits
        self.releases = 0
        self._track = track
        self._last_note = last_note  # the order of each channel's latest note, from any input
        self._newest: dict[Hashable, Waiting] = {}
        self._stale_values: set[Waiting] = set()
        self._stale_settings: set[Waiting] = set()
        self._unreleased: dict[tuple[Player, int], int] = {}  # note-ons, after all that waits

    @property
    def head(self) -> Entry:
        return next(iter(self.entries))

    @property
    def tail(self) -> Entry | None:
        return next(reversed(self.entries)) if self.entries else None

    def append(self, entry: Entry) -> None:
        """Queue it with no overflow rules."""
        self.entries[entry] = None
        if isinstance(entry, Waiting):
            self.size += len(entry.message)
            self._event_bytes += len(entry.message) if entry.is_event else 0
        elif isinstance(entry, PendingRelease):
            self.release, self.releases = entry, self.releases + 1

    def prepend(self, entry: Waiting) -> None:
        """One that is older than all the others."""
        self.append(entry)
        self.entries.move_to_end(entry, last=False)

    def add_note(self, entry: Waiting, limit: int, *, sounding: bool) -> None:
        """`sounding` says whether this player holds the key on the output at present."""
        key = entry.player, key_of(entry.message)
        unreleased = self._unreleased.get(key, int(sounding))
        if is_strike(entry.message):
            if self._excess(limit) + len(entry.message) > 0:
                self._collapse(self._stale_values)
            if self._excess(limit) + len(entry.message) > 0:
                self._track.drop(Drop.OVERFLOW)
                if not unreleased:
                    self.refused.add(key)
                return
            self.last_strike[entry.message[0] & 0x0F] = entry.order
            unreleased = min(unreleased + 1, MAX_STACK)
        elif unreleased:
            unreleased -= 1
        else:
            entry.sets = ("release", key)
        self._last_note[entry.message[0] & 0x0F] = entry.order
        self._add(entry, limit)
        self._unreleased[key] = unreleased

    def add_control(self, entry: Waiting, limit: int) -> None:
        """Any short message but a note."""
        entry.sets = entry.player, _what_it_sets(entry)
        is_new_parameter = entry.context and entry.sets not in self._newest
        if is_new_parameter and len(self.entries) >= MAX_ENTRIES:
            self._track.drop(Drop.OVERFLOW)
        else:
            self._add(entry, limit)

    def swallows(self, player: Player, message: bytes) -> bool:
        """Whether this is the note-off of a refused note-on."""
        if len(self.refused) == 0 or message[0] >= kinds.POLY_PRESSURE:
            return False
        if (player, key_of(message)) not in self.refused:
            return False
        self.refused.remove((player, key_of(message)))
        if is_strike(message):
            return False
        self._track.drop(Drop.OVERFLOW)
        return True

    def keep(self, entry: Waiting) -> None:
        """Let nothing that comes later make this entry stale."""
        if self._newest.get(entry.sets) is entry:
            del self._newest[entry.sets]

    def remove(self, entry: Entry) -> None:
        del self.entries[entry]
        if isinstance(entry, Waiting):
            self.size -= len(entry.message)
            self._event_bytes -= len(entry.message) if entry.is_event else 0
            self.keep(entry)
            self._stale_values.discard(entry)
            self._stale_settings.discard(entry)
        elif isinstance(entry, PendingRelease):
            self.releases -= 1
            if entry is self.release:
                self.release = None  # its scopes know the old routes, and so the old outputs
        if not self.entries:
            self._unreleased.clear()

    def _add(self, entry: Waiting, limit: int) -> None:
        entry.is_event = entry.is_event and self.size < max(limit, QUEUE_LIMIT)
        self.append(entry)
        older = self._newest.pop(entry.sets, None)
        if entry.is_event and older:  # the press of this lift, or a knob's first step
            older.is_event = True
            self._event_bytes += len(older.message)
        elif entry.sets is not None and not entry.is_event:
            self._newest[entry.sets] = entry
            if older and not self._belongs_to_a_note(older, limit):
                older.can_be_thinned = is_continuous(older.message)
                (self._stale_values if older.can_be_thinned else self._stale_settings).add(older)
        if self._excess(limit) > 0:
            self._collapse(self._stale_values)
        if self._excess(limit) > RESERVE:
            self._collapse(self._stale_settings)

    def _excess(self, limit: int) -> int:
        return max(self.size - self._event_bytes - limit, self.size - max(limit, QUEUE_LIMIT))

    def _belongs_to_a_note(self, value: Waiting, limit: int) -> bool:
        """Past all limits only this input's strikes count, of which no more are let in."""
        if not kinds.POLY_PRESSURE <= value.message[0] < kinds.SYSEX:
            return False
        is_full = self.size > max(limit, QUEUE_LIMIT) + RESERVE
        notes = self.last_strike if is_full else self._last_note
        return value.order < notes[value.message[0] & 0x0F]

    def _collapse(self, stale: set[Waiting]) -> None:
        self._track.drop(Drop.THINNED, len(stale))
        while stale:
            self.remove(stale.pop())


def is_continuous(message: bytes) -> bool:
    kind = message[0] & 0xF0
    if kind == kinds.CONTROL_CHANGE:
        return message[1] in controllers.CONTINUOUS
    continuous = (kinds.POLY_PRESSURE, kinds.CHANNEL_PRESSURE, kinds.PITCH_BEND)
    return kind in continuous or message[0] == kinds.MTC


def _what_it_sets(entry: Waiting) -> Hashable:
    """A program change and a data entry carry their context, so their selectors may collapse."""
    message = entry.message
    kind = message[0] & 0xF0
    if kind == kinds.CONTROL_CHANGE and message[1] in controllers.SWITCHES:
        # A press does not replace a lift, and half a lift does not replace a whole one.
        return message[:2], message[2] == 0, message[2] < 64
    if kind in (kinds.CONTROL_CHANGE, kinds.POLY_PRESSURE):
        return message[:2], entry.context
    if message[0] == kinds.MTC:
        return kinds.MTC, message[1] >> 4
    return message[0]
