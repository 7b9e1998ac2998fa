"""Messages in a musician's words."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from router.midi import controllers, kinds

_NOTES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")

_STEPS = {1: "a semitone", 2: "a tone", 12: "an octave"}

_CHORDS = {
    (0, 7): "a fifth",
    (0, 12): "an octave",
    (0, 7, 12): "a power chord",
    (0, 4, 7): "a major chord",
    (0, 3, 7): "a minor chord",
    (0, 3, 6): "a diminished chord",
    (0, 4, 8): "an augmented chord",
    (0, 2, 7): "a sus2 chord",
    (0, 5, 7): "a sus4 chord",
    (0, 4, 7, 10): "a seventh chord",
    (0, 4, 7, 11): "a major seventh chord",
    (0, 3, 7, 10): "a minor seventh chord",
}

_CONTROLLERS = {
    controllers.MODULATION: "modulation",
    controllers.SUSTAIN: "sustain",
    controllers.SOSTENUTO: "sostenuto",
    controllers.ALL_SOUND_OFF: "all sound off",
    controllers.RESET_ALL_CONTROLLERS: "reset all controllers",
    controllers.ALL_NOTES_OFF: "all notes off",
}

_TIMING = {
    kinds.START: "start",
    kinds.CONTINUE: "continue",
    kinds.STOP: "stop",
    kinds.SONG_POSITION: "song position",
}


def note_name(number: int) -> str:
    """Middle C, note 60, is C4."""
    return f"{_NOTES[number % 12]}{number // 12 - 1}"


def note_number(name: str) -> int:
    """Of `60`, `c4`, `f#2` or `bb-1`."""
    if name.isdigit():
        return int(name)
    accidental = {"#": 1, "\u266f": 1, "b": -1, "\u266d": -1}.get(name[1], 0)
    return _NOTES.index(name[0].upper()) + accidental + 12 * (int(name[1 + abs(accidental) :]) + 1)


def pedal_name(controller: int) -> str:
    return f"the {_CONTROLLERS[controller]} pedal"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def runs(numbers: Iterable[int]) -> Iterator[tuple[int, int]]:
    """The first and last of each unbroken run."""
    for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        found = [number for _, number in run]
        yield found[0], found[-1]


def spans(numbers: Iterable[int]) -> str:
    return ", ".join(
        f"{first}-{last}" if last > first else str(first) for first, last in runs(numbers)
    )


def numbered(thing: str, numbers: Iterable[int]) -> str:
    """Such as `controller 11`, or `controllers 11, 64`."""
    distinct = set(numbers)
    return f"{thing}{'s' * (len(distinct) > 1)} {spans(distinct)}"


def from_hex(text: str) -> bytes:
    """As people write it: `F0 7E`, `f07e`, `0xF0, 0x7E`, `$F0` or `F0h`. Raises `ValueError`."""
    words = (re.sub(r"(?i)^(0x|\$)|h$", "", word) for word in re.split(r"[\s,]+", text))
    return b"".join(bytes.fromhex(word.zfill(2)) for word in words if word)


def describe(message: bytes) -> str:
    """One line for one whole message."""
    status, *data = message
    kind = kinds.KIND[status].replace("_", " ")
    if status == kinds.SYSEX:
        return f"SysEx, {len(message):,} bytes"
    if status > kinds.SYSEX:
        return " ".join([_TIMING.get(status, kind), *_value(status, data)])
    match status & 0xF0:
        case kinds.NOTE_ON if data[1]:
            text = f"note on  {note_name(data[0])}, velocity {data[1]}"
        case kinds.NOTE_ON | kinds.NOTE_OFF:
            text = f"note off {note_name(data[0])}"
        case kinds.POLY_PRESSURE:
            text = f"{kind} {note_name(data[0])} {data[1]}"
        case kinds.CONTROL_CHANGE:
            text = f"{_CONTROLLERS.get(data[0], f'controller {data[0]}')} {data[1]}"
        case _:
            text = " ".join([kind, *_value(status, data)])
    return f"channel {(status & 0x0F) + 1}: {text}"


def _value(status: int, data: list[int]) -> list[str]:
    value = sum(byte << 7 * place for place, byte in enumerate(data))
    if status & 0xF0 == kinds.PITCH_BEND:
        return [f"{value - 0x2000:+}"]
    return [str(value)] if data else []


def step_in_words(semitones: int) -> str:
    if not semitones:
        return "as played"
    size = abs(semitones)
    words = counted(size, "semitone") if size % 12 else counted(size // 12, "octave")
    return f"{_STEPS.get(size, words)} {'up' if semitones > 0 else 'down'}"


def chord_in_words(intervals: Iterable[int]) -> str:
    """Of the semitones from its root."""
    steps = tuple(sorted(intervals))
    listed = ", ".join(f"{step:+}" if step else "0" for step in steps)
    if steps in _CHORDS:
        return f"{_CHORDS[steps]} ({listed})"
    return f"the interval{'s' * (len(steps) > 1)} {listed}"
