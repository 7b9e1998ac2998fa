"""An incident: what it holds, how it is stored, and how it is made from the ledger."""

import base64
import json
import math
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

from router.common.stored import StoredFile
from router.engine.counters import Drop
from router.engine.players import in_words
from router.engine.record.events import Event
from router.engine.record.words import REASONS, News
from router.midi.gestures import KEEP_NOTES
from router.service.recorder import time_of_day
from router.service.recorder.ledger import Channel, Hold, Ledger, Voice, keeper_of

CAUSES = (News.PANIC, News.CRASH, News.FEEDBACK, News.INPUT_LOST)
SPAN = 120_000_000  # microseconds that are saved

_FORMAT = 1
_MOST_NOTES = 256
_MOST_PACKED = 256 * 1024
_MOST_UNPACKED = 16 * 1024 * 1024

T = TypeVar("T")


class Finding(StrEnum):
    NO_RELEASE = "no_release"
    DAMAGED = "damaged"  # no release came, and the input has lost bytes since the strike
    SHARED = "shared"
    LATCH = "latch"
    PEDAL = "pedal"
    PEDAL_REVERSED = "pedal_reversed"
    WAITING = "waiting"  # the release, or the lift of its pedal
    DROPPED = "dropped"


@dataclass(frozen=True)
class Note:
    """Each time is in seconds before the incident."""

    output: str
    channel: int
    key: int
    input: str
    seconds: float
    held_by: str
    finding: str
    reason: str | None = None
    other: str | None = None  # whose pedal it is, or who else has played the key
    pedal: int | None = None
    other_seconds: float | None = None  # when that pedal was pressed, or else the release came


@dataclass(frozen=True)
class Release:
    output: str
    channel: int
    key: int
    input: str
    seconds: float


@dataclass(frozen=True)
class Incident:
    cause: str
    time: float
    time_is_trusted: bool
    boot: str
    at: int  # on the record's clock
    song: str | None
    port: str | None
    detail: str
    more_notes: int
    has_a_gap: bool
    sounding: list[Note] = field(default_factory=list)
    released: list[Release] = field(default_factory=list)
    stuck: list[str] = field(default_factory=list)
    packed: str = ""  # its events

    def time_of_day(self) -> tuple[float, bool]:
        """And whether it can be trusted. The clock may have been set since, in the same boot."""
        if self.time_is_trusted or not self.boot or self.boot != time_of_day.boot():
            return self.time, self.time_is_trusted
        return (time_of_day.epoch() + self.at) / 1e6, time_of_day.is_trusted()

    def events(self) -> list[Event]:
        """Raises `ValueError`, `TypeError` or `LookupError`."""
        try:
            text = zlib.decompressobj().decompress(base64.b64decode(self.packed), _MOST_UNPACKED)
        except zlib.error:
            raise ValueError from None
        steps, kinds, ports, roles, bys, data, details, numbers = json.loads(text)
        columns = kinds, ports, roles, bys, map(bytes.fromhex, data), details, numbers
        return [Event(*row) for row in zip(accumulate(steps), *columns, strict=True)]


def is_incident(event: Event, ledger: Ledger) -> bool:
    if event.detail != News.INPUT_LOST:
        return event.detail in CAUSES
    held = (note for note in _notes(ledger, event.at) if note.reason is None)
    return any(event.port == (n.other if n.held_by == "pedal" else n.input) for n in held)


def incident_of(event: Event, ledger: Ledger) -> Incident:
    """`ledger` has followed all before that event. Its events are added by `packed`."""
    notes = sorted(
        _notes(ledger, event.at), key=lambda note: (note.held_by == "pedal", -note.seconds)
    )
    released = [
        Release(e.port, (e.data[0] & 0x0F) + 1, e.data[1], in_words(e.by), _ago(event.at, e.at))
        for e in ledger.releases
        if e.by and event.at - e.at < SPAN
    ]
    return Incident(
        event.detail,
        (time_of_day.epoch() + event.at) / 1e6,
        time_of_day.is_trusted(),
        time_of_day.boot(),
        event.at,
        ledger.song_at(event.at),
        event.port or None,
        event.data.decode(errors="ignore"),
        max(len(notes) - _MOST_NOTES, 0),
        ledger.has_a_gap,
        notes[:_MOST_NOTES],
        released,
        sorted(ledger.stuck),
    )


def packed(events: list[Event]) -> str:
    """As many of the newest as there is room for."""
    while True:
        times, *columns = zip(*events, strict=True) if events else [()] * len(Event._fields)
        steps = [later - earlier for earlier, later in pairwise((0, *times))]
        text = json.dumps([steps, *columns], default=bytes.hex, separators=(",", ":"))
        if len(data := zlib.compress(text.encode())) <= _MOST_PACKED and len(text) < _MOST_UNPACKED:
            return base64.b64encode(data).decode()
        events = events[len(events) // 3 + 1 :]


def incident_file(path: Path) -> StoredFile[Incident]:
    return StoredFile(path, _FORMAT, _decode, asdict)


def _decode(content: dict[str, Any]) -> Incident:
    lists = {
        "sounding": [_checked(Note, note) for note in content["sounding"]],
        "released": [_checked(Release, release) for release in content["released"]],
        "stuck": [str(name) for name in content["stuck"]],
    }
    incident = _checked(Incident, content | lists)
    if not (incident.cause in CAUSES and 0 <= incident.time < 1e11 and 0 <= incident.at < 1e16):
        raise ValueError
    for note in incident.sounding:
        is_known = note.finding in list(Finding) and note.reason in (None, *REASONS)
        if not (is_known and note.pedal in (None, *KEEP_NOTES)):
            raise ValueError
    return incident


def _checked(shape: type[T], content: dict[str, Any]) -> T:
    kinds = get_type_hints(shape)
    for name, kind in kinds.items():
        if not isinstance(content[name], list if str(kind).startswith("list") else kind):
            raise TypeError
        if isinstance(content[name], float) and not math.isfinite(content[name]):
            raise ValueError
    return shape(**{name: content[name] for name in kinds})


def _ago(now: int, then: int) -> float:
    return round((now - then) / 1e6, 3)


def _notes(ledger: Ledger, now: int) -> Iterator[Note]:
    for (output, number), channel in ledger.channels.items():
        for key, voice in channel.keys.items():
            for name, hold in voice.holds.items():
                struck = in_words(name), _ago(now, hold.since)
                note = Note(output, number + 1, key, *struck, "key", Finding.NO_RELEASE)
                if voice.is_released:
                    yield _under_a_pedal(note, ledger, voice, channel, now)
                else:
                    yield _still_down(note, ledger, voice, name, now)


def _under_a_pedal(note: Note, ledger: Ledger, voice: Voice, channel: Channel, now: int) -> Note:
    number = keeper_of(voice, channel)
    name, foot = next(iter(channel.pedals[number or 0].holds.items()))
    finding = Finding.PEDAL_REVERSED if foot.is_reversed else Finding.PEDAL
    note = replace(note, held_by="pedal", finding=Finding.LATCH if foot.is_latched else finding)
    note = replace(note, other=in_words(name), pedal=number, other_seconds=_ago(now, foot.since))
    return _with_its_fate(note, foot, ledger) if foot.reason else note


def _still_down(note: Note, ledger: Ledger, voice: Voice, name: str, now: int) -> Note:
    hold, keyboard = voice.holds[name], ledger.keyboards.get(name)
    if hold.is_latched:
        note = replace(note, held_by="latch", finding=Finding.LATCH)
    if hold.release_came is not None and (hold.reason or not hold.is_latched):
        return _with_its_fate(
            replace(note, other_seconds=_ago(now, hold.release_came)), hold, ledger
        )
    if hold.is_latched:
        return note
    if others := [other for other in voice.shared_by | voice.holds if other != name]:
        return replace(note, finding=Finding.SHARED, other=in_words(others[0]))
    is_damaged = keyboard and keyboard.damaged_at >= hold.since
    return replace(note, finding=Finding.DAMAGED) if is_damaged else note


def _with_its_fate(note: Note, hold: Hold, ledger: Ledger) -> Note:
    """Its release has come. If no output has held it back, no route has passed it on."""
    reason = str(Drop.PORT_DOWN if note.output in ledger.down else hold.reason or Drop.FILTERED)
    return replace(
        note, finding=Finding.DROPPED if reason in list(Drop) else Finding.WAITING, reason=reason
    )
