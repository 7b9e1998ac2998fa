"""Tells an incident in a player's words, and names the option that helps."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, TypeVar

from router.engine.counters import Drop
from router.engine.players import is_the_box
from router.engine.record.words import News
from router.midi.controllers import SUSTAIN
from router.midi.names import counted, note_name, pedal_name
from router.service.reasons import WORDS
from router.service.recorder.incident import Finding, Incident, Note, Release

T = TypeVar("T", Note, Release)

_OF_ONE_KEY = ("key", "seconds", "other_seconds")

_TITLES: dict[str, str] = {
    News.PANIC: "A panic",
    News.CRASH: "A crash",
    News.FEEDBACK: "A feedback loop",
    News.INPUT_LOST: "A lost input",
}

_OUTCOMES: dict[str, str] = {
    News.CRASH: "The box stopped without warning. It sent a panic when it started again.",
    News.FEEDBACK: "What went to {detail} came back on {port}. Pull that cable, or turn off the "
    "device's MIDI thru.",
    News.INPUT_LOST: "The input {port} was lost ({detail}), and the box released all that it held.",
}

_PEDAL = "The key was released, but {pedal_name} of {other} had been down for {other_time}. "
_REVERSE = (
    "To turn it round, give its route `convert: {{when: {{control_change: {pedal}}}, "
    "control_change: {pedal}, range: 127-0}}`."
)

_FINDINGS: dict[str, str] = {
    Finding.NO_RELEASE: "No release came from {input}. If no finger was on the key, the fault lies "
    "in that keyboard or its cable. If it is a drum pad, give the input `release_after: 50ms`.",
    Finding.DAMAGED: "No release came from {input}, and some of its bytes were damaged or lost "
    "after the strike. Try another cable.",
    Finding.SHARED: "A second player, {other}, struck the same key, and a shared key sounds until "
    "both have let go. No release came from {input}. With `channels` on a route, each player has "
    "keys of their own.",
    Finding.LATCH: "A latch held it, as `latch` on a route or `toggle` on a control asks. It ends "
    "when the key or the switch is pressed again.",
    Finding.PEDAL: f"{_PEDAL}If no foot was on it, it is stuck or wired the wrong way. {_REVERSE}",
    Finding.PEDAL_REVERSED: f"{_PEDAL}It is probably wired the wrong way, since its first message "
    f"was a lift. {_REVERSE}",
    Finding.WAITING: "{release} had come, and was waiting: {why}.",
    Finding.DROPPED: "{release} had come, and was dropped: {why}.",
}

_MENDS: dict[str | None, str] = {
    "sysex": "Send dumps between songs. `sysex_timeout` under `merge` ends one that has stalled.",
    "sysex_gap": "A shorter `sysex_gap` on the output shortens that wait.",
    "rate": "More was sent than the output's `rate` carries. Leave out what the synth does not "
    "need, with `block`.",
    "stuck": "Check that the device is on, and is reading its port.",
    "busy": "A shorter `busy_after` on the output shortens that wait.",
    "delay": "It would have left after the output's `delay`.",
    Drop.PORT_DOWN: "Check the cable of {output}. It gets a panic as soon as it is back.",
    Drop.FILTERED: "Look at the `block` and `only` of the route and of its ports.",
}

_OF_THE_BOX = (
    "The box itself had struck it, and had not released it yet. A control that sends a note needs "
    "a `release`, which goes out when its switch is let go."
)

_AFTER_THE_BOX = (
    "If a note hung, the fault lies after the box: in the cable or in the synth. A synth that "
    "misses releases may need `note_off` or `rate: din` on its output."
)


def as_json(incident: Incident, number: int) -> dict[str, Any]:
    """As docs/playing/recorder.md describes it."""
    time, is_trusted = incident.time_of_day()
    return {
        "number": number,
        "time": time,
        "time_is_trusted": is_trusted,
        "cause": incident.cause,
        "song": incident.song,
        "port": incident.port,
        "sounding": [asdict(note) for note in incident.sounding],
        "released": [asdict(release) for release in incident.released],
        "title": _TITLES[incident.cause]
        + (f", in the song {incident.song}" if incident.song else ""),
        "text": list(_sentences(incident)),
    }


def _sentences(incident: Incident) -> Iterator[str]:
    """Each is a paragraph."""
    if outcome := _OUTCOMES.get(incident.cause):
        yield outcome.format(port=incident.port, detail=incident.detail or "it went away")
    stories: dict[str, list[str]] = {}  # the notes of several outputs may have one cause
    for notes in _alike(incident.sounding):
        why = _why(notes[0]) if incident.cause == News.PANIC else ""
        struck = f"{_keys(notes)}: struck by {notes[0].input}, {_when(notes)}"
        held = "" if why else f", and held by {_holder(notes[0])}"
        stories.setdefault(why, []).append(f"{struck}{held}.")
    yield from ("\n".join([*struck, why]).rstrip() for why, struck in stories.items())
    if incident.more_notes:
        yield f"And {counted(incident.more_notes, 'more note')}."
    if incident.has_a_gap:
        yield "Some of the record was lost, so a note that was struck before may be missing here."
    elif not incident.sounding:
        yield from _silence(incident)


def _silence(incident: Incident) -> Iterator[str]:
    yield "No note was sounding, as far as the box knows."
    if incident.cause == News.PANIC:
        if groups := _alike(incident.released):
            yield "\n".join(
                f"{_keys(some)}: the release had left {_when(some)}." for some in groups
            )
        for name in incident.stuck:
            yield f"The output {name} took nothing, so its last releases may not have arrived."
        yield _AFTER_THE_BOX


def _alike(notes: list[T]) -> list[list[T]]:
    """Those of one story are told together."""
    groups: dict[tuple[object, ...], list[T]] = {}
    for note in notes:
        story = (value for name, value in vars(note).items() if name not in _OF_ONE_KEY)
        groups.setdefault(tuple(story), []).append(note)
    return list(groups.values())


def _keys(notes: list[T]) -> str:
    *first, last = [note_name(key) for key in sorted({note.key for note in notes})]
    names = f"{', '.join(first)} and {last}" if first else last
    return f"{names} at {notes[0].output}, channel {notes[0].channel}"


def _when(notes: list[T]) -> str:
    earliest, latest = (_time(pick(note.seconds for note in notes)) for pick in (max, min))
    return f"{earliest} earlier" if earliest == latest else f"{latest} to {earliest} earlier"


def _time(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


def _holder(note: Note) -> str:
    if note.pedal:
        return f"{pedal_name(note.pedal)} of {note.other}"
    return "a latch" if note.held_by == "latch" else "the key"


def _why(note: Note) -> str:
    pedal = pedal_name(note.pedal or SUSTAIN)
    if note.finding == Finding.NO_RELEASE and is_the_box(note.input):
        return _OF_THE_BOX
    text = f"{_FINDINGS[note.finding]} {_MENDS.get(note.reason, '')}".rstrip()
    return text.format(
        **vars(note),
        pedal_name=pedal,
        other_time=_time(note.other_seconds or 0),
        release=f"The lift of {pedal}" if note.pedal else "The release",
        why=WORDS.get(note.reason or ""),
    )
