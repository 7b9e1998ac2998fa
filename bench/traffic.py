"""What players send, each kind beside socat. The README's headline is from here."""

import random
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace

from bench import builds, rigs
from bench.figures import compare, summary
from bench.probe import in_turn, melody, probe
from bench.processes import apart, start_copier, start_daemon

_SPLIT = """routes:
- {from: in1, to: out1, notes: 0-59, transpose: -12, channels: {1: 2}}
- {from: in1, to: out1, notes: 60-127, transpose: 12}
"""


def notes(count):
    return ((note, note) for note in melody(count))


def split_notes(count):
    for note in melody(count):
        status, key, velocity = note
        yield (
            note,
            bytes((status + 1, key - 12, velocity) if key < 60 else (status, key + 12, velocity)),
        )


def running_notes(count):
    """As a DIN keyboard plays: one status byte, and velocity 0 for a release."""
    for number, (status, key, velocity) in enumerate(melody(count)):
        note = bytes((0x90, key, velocity if status == 0x90 else 0))
        yield note[1:] if number else note, note


def chords(count):
    for _ in range(count // 2):
        keys = random.sample(range(21, 109), 4)
        for status in (0x90, 0x80):
            chord = b"".join(bytes((status, key, random.randrange(1, 128))) for key in keys)
            yield chord, chord


def knob(count):
    return [(bytes((0xB0, 71, abs(step % 254 - 127))),) * 2 for step in range(count)]


def ticks(count):
    return [(b"\xf8", b"\xf8")] * count


@dataclass
class Kind:
    play: Callable  # yields what is sent, and what mergebox makes of it
    rig: str = rigs.small()
    bytewise: bool = False


KINDS = {
    "A lone note": Kind(notes),
    "A note through a split, transposed": Kind(split_notes, rigs.ports(2, 1) + _SPLIT),
    "Running status, a byte at a time, to DIN": Kind(running_notes, rigs.din(), bytewise=True),
    "A chord of four notes in one read": Kind(chords),
    "A knob": Kind(knob),
    "A clock tick": Kind(ticks),
}


def six_kinds(size):
    daemons = {name: ("", build) for name, build in builds.both().items()}
    times = {title: beside_socat(kind, size, daemons) for title, kind in KINDS.items()}
    yield summary("Six kinds of traffic", times, "socat")


def converted_knob(size):
    def made(sent):
        return bytes((0xB0, 74, 20 + round(sent[2] * 80 / 127)))

    option = "convert: {when: {control_change: 71}, control_change: 74, range: 20-100}"
    yield _beside_plain("a converted knob", option, made, "a plain knob", knob, size)


def chord_of_three(size):
    def made(sent):
        return b"".join(bytes((sent[0], sent[1] + step, sent[2])) for step in (0, 4, 7))

    yield _beside_plain("a chord of three", "chord: [0, 4, 7]", made, "a plain note", notes, size)


def _beside_plain(name, option, made, plain, play, size):
    """A route with that option, and one without. Of the compiled build, if there is one."""
    with ExitStack() as stack:
        build = builds.both()["compiled"]
        build = None if isinstance(build, str) else build
        rig = rigs.small().replace("to: out1}", f"to: out1, {option}}}")
        contenders = {
            plain: start_daemon(stack, rigs.small(), build),
            name: start_daemon(stack, rig, build),
        }

        def turn(contender, played):
            sent = played[0]
            return probe(contender, sent, made(sent) if contender is contenders[name] else sent)

        with apart(contenders):
            times = in_turn(contenders, size.repeats, lambda: play(size.of(600)), turn)
    return replace(compare(name.capitalize(), times, plain), samples={})


def beside_socat(kind, size, daemons):
    """`daemons` has, by name, what each adds to the rig, and its build."""
    with ExitStack() as stack:
        contenders = {"socat": start_copier(stack, "socat")}
        for name, (more, build) in daemons.items():
            is_missing = isinstance(build, str)
            contenders[name] = build if is_missing else start_daemon(stack, kind.rig + more, build)
        with apart(contenders):
            return in_turn(
                contenders,
                size.repeats,
                lambda: kind.play(size.of(600)),
                lambda contender, played: probe(contender, *played, bytewise=kind.bytewise),
            )
