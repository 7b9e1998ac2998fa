"""Reads what a route does to keys and controllers: its notes, chords, velocity and so on."""

import math
from collections.abc import Sequence

from router.config import keys
from router.config.keys.readers import CONTROLLERS, NOTES
from router.config.keys.routes import RouteKeys, VelocityKeys
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import quoted, refuse
from router.config.syntax.tree import Map, Node
from router.engine.rig import SAME_NUMBERS, SAME_VELOCITIES, Shape
from router.midi.names import note_name

MAX_CHORD = 12


def read_shape(route: Section) -> Shape | None:
    problems = route.problems
    played = frozenset(route.read(RouteKeys.notes))
    step = route.read(RouteKeys.transpose)
    shape = Shape(
        tuple(
            SAME_NUMBERS[k + step] if k in played and 0 <= k + step < 128 else ()
            for k in range(128)
        )
        if step or len(played) < 128
        else SAME_NUMBERS,
        route.get("velocity", lambda node: _velocities(problems, node), SAME_VELOCITIES),
        route.get("controllers", lambda node: _controllers(problems, node), SAME_NUMBERS),
        route.get("chord", lambda node: _chords(problems, node), None),
    )
    return None if shape == Shape() else shape


def _chords(problems: Problems, node: Node) -> tuple[tuple[int, ...], ...]:
    if not isinstance(node, Map):
        items = values.comma_items(node)
        _check_size(len(items), node.line, "[0, 4, 7]")
        if named := [item for item in items if not values.text(item).lstrip("+-").isdigit()]:
            mend = "Write [0, 4, 7] for a major chord on each key, or {C2: [C3, E3, G3]} for one."
            refuse(
                named[0].line, f"{quoted(values.text(named[0]))} is not a step in semitones", mend
            )
        steps = (values.whole_number(item, -127, 127, "a step in semitones") for item in items)
        return (tuple(dict.fromkeys(steps)),) * 128
    chords: dict[int, tuple[int, ...]] = {}
    for key, value in values.pairs(node, "chord: {C2: [C3, E3, G3]}"):
        with problems.noted():
            notes = NOTES.read(value)
            _check_size(len(notes), value.line, "[C3, E3, G3]")
            for played in NOTES.read(key):
                if played in chords:
                    refuse(key.line, f"{note_name(played)} has two chords", "Remove one.")
                chords[played] = tuple(note - played for note in notes)
    return tuple(chords.get(key, (0,)) for key in range(128))


def _check_size(count: int, line: int, example: str) -> None:
    if not 1 <= count <= MAX_CHORD:
        refuse(line, f"this chord has {count:,} notes", f"Give 1 to {MAX_CHORD}, like {example}.")


def _velocities(problems: Problems, node: Node) -> bytes:
    if isinstance(node, Map):
        given = Section(problems, node, keys.VELOCITY, "velocity", "velocity: {range: 64-127}")
        if "fixed" in given.nodes and given.nodes.keys() & {"curve", "scale"}:
            refuse(given.lines["fixed"], "a fixed velocity has no curve or scale", "Remove one.")
        fixed = given.read(VelocityKeys.fixed)
        scale = [fixed] if fixed else given.read(VelocityKeys.scale)
        return _table(given.read(VelocityKeys.range), given.read(VelocityKeys.curve), scale)
    if values.text(node)[0].isalpha():
        return _table(power=VelocityKeys.curve.read(node))
    if values.text(node).isdigit():
        return _table(scale=[VelocityKeys.fixed.read(node)])
    return _table(passing=VelocityKeys.range.read(node))


def _table(
    passing: range = VelocityKeys.range.default,
    power: float = VelocityKeys.curve.default,
    scale: Sequence[int] = VelocityKeys.scale.default,
) -> bytes:
    def shaped(velocity: int) -> int:
        return scale[round(math.pow((velocity - 1) / 126, power) * (len(scale) - 1))]

    return bytes(shaped(velocity) if velocity in passing else 0 for velocity in range(128))


def _controllers(problems: Problems, node: Node) -> tuple[tuple[int, ...], ...]:
    mapped: dict[int, tuple[int, ...]] = {}
    for key, value in values.pairs(node, "controllers: {1: 74, 7: []}"):
        with problems.noted():
            values.must_be_given(value, "Name a controller, or write [] to block this one.")
            targets = CONTROLLERS.read(value)
            for number in CONTROLLERS.read(key):
                if number in mapped:
                    refuse(key.line, f"controller {number} is mapped twice", "Remove one.")
                mapped[number] = targets
    return tuple(mapped.get(number, same) for number, same in enumerate(SAME_NUMBERS))
