"""Tells routes, filters and sounds back, as a musician would say them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from router.config.sections.conversions import STATUS_OF
from router.config.writing import kinds_in
from router.engine.assignment import CHECKSUM, SUM_FROM, VALUE, Assignment
from router.engine.rig import (
    SAME_CHANNELS,
    SAME_NUMBERS,
    SAME_VELOCITIES,
    Conversion,
    Filter,
    Hears,
    Route,
    Shape,
    Sound,
)
from router.midi import controllers
from router.midi.kinds import CONTROL_CHANGE, KIND, NOTE_ON, PROGRAM_CHANGE
from router.midi.names import chord_in_words, note_name, numbered, runs, spans, step_in_words

FirstPrograms = Mapping[str, int]

_MARKS = {VALUE: "vv", SUM_FROM: "(", CHECKSUM: ")"}
_NAMED = {
    controllers.BANK_MSB: "bank",
    controllers.BANK_LSB: "bank LSB",
    controllers.VOLUME: "volume",
}


def routes_in_words(routes: Iterable[Route], firsts: FirstPrograms) -> Iterator[str]:
    for route in routes:
        place, shape = route.filter, route.filter.shape or Shape()
        title = f"{', '.join(route.inputs)} -> {', '.join(route.outputs)}"
        if route.sound:
            title = _playing(route, route.sound, shape)
            kept = zip(place.channels, SAME_CHANNELS, strict=True)
            place = replace(place, channels=tuple(same if to else () for to, same in kept))
            shape = replace(shape, notes=SAME_NUMBERS)
        made = (_conversion(c, firsts[route.outputs[0]]) for c in place.conversions)
        yield from entry(title, [*filter_in_words(place), *made, *_shape(shape), *_options(place)])


def sound_in_words(sound: Sound, firsts: FirstPrograms) -> str:
    words = [f"channel {sound.channel + 1} of {sound.output}"]
    if sound.before:
        words.append(f"after {b''.join(sound.before).hex(' ').upper()} has set the synth up")
    for message in sound.messages:
        if message[0] == PROGRAM_CHANGE | sound.channel:
            words.append(f"program {message[1] + firsts[sound.output]}")
        elif message[0] == CONTROL_CHANGE | sound.channel:
            words.append(f"{_NAMED.get(message[1], f'controller {message[1]} at')} {message[2]}")
        else:
            words.append(f"sends {message.hex(' ').upper()}")
    return f"{sound.name}: {', '.join(words)}"


def _playing(route: Route, sound: Sound, shape: Shape) -> str:
    verb = "plays" if len(route.inputs) == 1 else "play"
    words = [f"{' and '.join(route.inputs)} {verb} {sound.name} on {sound.output}"]
    keys, step = _keys_and_step(shape)
    if len(keys) < 128 - abs(step):
        words.append(f"with the keys {notes_in_words(keys)}" if keys else "with no key at all")
    if step:
        words.append(step_in_words(step))
    if route.volume is not None:
        words.append(f"at volume {route.volume}")
    return ", ".join(words)


def _conversion(conversion: Conversion, first_program: int) -> str:
    made = [
        *dict.fromkeys(_made(conversion, makes, first_program) for _, makes in conversion.makes)
    ]
    what = made[0] if len(made) == 1 else f"{made[0]}, and so on to {made[-1]}"
    part = " between {} and {}".format(*conversion.within) if conversion.within else ""
    if conversion.kind == NOTE_ON and not conversion.is_button:
        return f"turns each strike's velocity{part} into {what}, ahead of its note"
    return f"turns {_heard(conversion)}{part} into {what}{', and keeps it' * conversion.keeps}"


def _heard(conversion: Conversion) -> str:
    kind = next(word for word, status in STATUS_OF.items() if status == conversion.kind)
    numbers = [number for number, _ in conversion.makes]
    if conversion.hears in (Hears.NRPN, Hears.RPN):
        return f"{conversion.hears.value} {spans(numbers)}"
    if conversion.hears is Hears.PAIR:
        lows = spans(number + 32 for number in numbers)
        return f"the 14-bit control change {spans(numbers)} (with {lows})"
    if kind == "note":
        return f"note {notes_in_words(numbers)}"
    return kind.replace("_", " ") + f" {spans(numbers)}" * ("change" in kind)


def _made(conversion: Conversion, makes: Assignment, first_program: int) -> str:
    setting, toggles = makes.setting, ", as a toggle" * makes.toggle
    if makes.do or makes.scene:
        return makes.do or f"the scene {makes.scene}"
    if not setting and conversion.stays_on_channel:
        return f"program {makes.on_press[1] + first_program}"
    if not setting:
        release = f", then {makes.on_release.hex(' ').upper()}" * bool(makes.on_release)
        return f"{makes.on_press.hex(' ').upper()}{release}{toggles}"
    what = setting.kind.replace("_", " ")
    if setting.kind == "send":
        what = " ".join(_MARKS.get(byte) or f"{byte:02X}" for byte in setting.template)
    elif setting.kind in ("note", "control_change", "rpn", "nrpn"):
        what += f" {notes_in_words([setting.number]) if setting.kind == 'note' else setting.number}"
    if setting.kind != "send" and not conversion.stays_on_channel:
        what += f" on channel {setting.channel + 1}"
    first = first_program if setting.kind == "program_change" else 0
    return f"{what}, from {makes.low + first} to {makes.high + first}{toggles}"


def _shape(shape: Shape) -> Iterator[str]:
    keys, step = _keys_and_step(shape)
    if len(keys) < 128:
        yield f"plays only {notes_in_words(keys) or 'no note at all'}"
    if step:
        yield f"transposes by {step:+}"
    if shape.chords:
        yield from _chords(shape.chords)
    if shape.velocities != SAME_VELOCITIES:
        passing = [velocity for velocity in range(128) if shape.velocities[velocity]]
        points = dict.fromkeys((passing[0], passing[len(passing) // 2], passing[-1]))
        examples = ", ".join(f"{v} becomes {shape.velocities[v]}" for v in points)
        if len({shape.velocities[velocity] for velocity in passing}) == 1:
            examples = f"each becomes {shape.velocities[passing[0]]}"
        yield f"passes velocity {spans(passing)}: {examples}"
    for targets, numbers in _moves(shape.controllers).items():
        verb, to = ("sends", f" to {spans(targets)}") if targets else ("blocks", "")
        yield f"{verb} {numbered('controller', numbers)}{to}"


def _chords(chords: tuple[tuple[int, ...], ...]) -> Iterator[str]:
    if len(set(chords)) == 1:
        yield f"each key plays {chord_in_words(chords[0])}"
        return
    for key, steps in enumerate(chords):
        if steps != (0,):
            notes = ", ".join(note_name(key + step) for step in sorted(steps))
            yield f"the key {notes_in_words([key])} plays {notes}"


def _options(place: Filter) -> Iterator[str]:
    if place.latch is not None:
        yield "latches: its notes sound on, until a key is struck with none held"
    if place.fixed_pitch:
        yield "keeps its pitch when the song's key changes"
    elif place.fixed_pitch is not None:
        yield "follows the song's key, even on channel 10"
    if place.pick_up:
        yield f"picks up the synth's value of {numbered('controller', place.pick_up)}"


def _keys_and_step(shape: Shape) -> tuple[list[int], int]:
    """The keys that pass, and the semitones by which they move."""
    keys = [key for key, becomes in enumerate(shape.notes) if becomes]
    return keys, shape.notes[keys[0]][0] - keys[0] if keys else 0


def notes_in_words(keys: Iterable[int]) -> str:
    ranges = (dict.fromkeys(run) for run in runs(keys))
    return ", ".join(" to ".join(f"{note_name(key)} ({key})" for key in ends) for ends in ranges)


def _moves(table: tuple[tuple[int, ...], ...]) -> dict[tuple[int, ...], list[int]]:
    moved: dict[tuple[int, ...], list[int]] = {}
    for number, targets in enumerate(table):
        if targets != (number,):
            moved.setdefault(targets, []).append(number)
    return moved


def entry(title: str, details: Iterable[str]) -> list[str]:
    return [f"  {title}", *(f"      {detail}" for detail in details)]


def filter_in_words(place: Filter) -> Iterator[str]:
    blocked, passed = (
        [f"{kind} on {channels_in_words(on)}" if on else kind for kind, on in kinds_in(statuses)]
        for statuses in (place.block, KIND.keys() - place.block)
    )
    if len(passed) < len(blocked):
        yield f"passes only {', '.join(passed)}" if passed else "passes nothing"
    else:
        yield from (f"blocks {kind}" for kind in blocked)
    if place.skips_input:
        yield "in place of the input's own filter"
    for targets, channels in _moves(place.channels).items():
        if targets:
            yield f"sends {channels_in_words(channels)} to {channels_in_words(sorted(targets))}"
        else:
            yield f"drops {channels_in_words(channels)}"


def channels_in_words(channels: list[int]) -> str:
    return numbered("channel", (channel + 1 for channel in channels))
