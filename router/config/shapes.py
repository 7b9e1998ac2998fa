"""Reads what a route does to keys and controllers: notes, transpose, velocity and controllers."""

import math

from router.config import keys, values
from router.config.problems import quoted, refuse
from router.config.section import Problems, Section
from router.config.tree import Map, Node
from router.engine.rig import SAME_NUMBERS, SAME_VELOCITIES, Shape

_EVERY_VELOCITY = range(1, 128)


def read_shape(route: Section) -> Shape | None:
    problems = route.problems
    played = route.get("notes", read_notes, frozenset(range(128)))
    step = route.get("transpose", lambda n: values.whole_number(n, -127, 127, "a step"), 0)
    shape = Shape(
        tuple(
            SAME_NUMBERS[k + step] if k in played and 0 <= k + step < 128 else ()
            for k in range(128)
        )
        if step or len(played) < 128
        else SAME_NUMBERS,
        route.get("velocity", lambda node: _velocities(problems, node), SAME_VELOCITIES),
        route.get("controllers", lambda node: _controllers(problems, node), SAME_NUMBERS),
    )
    return None if shape == Shape() else shape


def read_notes(node: Node) -> frozenset[int]:
    values.must_be_given(node, "Name them, like C2-B3.")
    return frozenset(key for item in values.comma_items(node) for key in values.note_range(item))


def read_numbers(node: Node, what: str) -> tuple[int, ...]:
    ranges = (values.number_range(item, 0, 127, what) for item in values.comma_items(node))
    return tuple(dict.fromkeys(number for found in ranges for number in found))


def _velocities(problems: Problems, node: Node) -> bytes:
    if isinstance(node, Map):
        given = Section(problems, node, keys.VELOCITY, "velocity", "velocity: {range: 64-127}")
        if "fixed" in given.nodes and given.nodes.keys() & {"curve", "scale"}:
            refuse(given.lines["fixed"], "a fixed velocity has no curve or scale", "Remove one.")
        passing = given.get("range", _span, _EVERY_VELOCITY)
        scale = given.get("fixed", _fixed, None) or given.get("scale", _span, _EVERY_VELOCITY)
        return _table(passing, given.get("curve", _curve, 1.0), scale)
    if values.text(node)[0].isalpha():
        return _table(_EVERY_VELOCITY, _curve(node), _EVERY_VELOCITY)
    if values.text(node).isdigit():
        return _table(_EVERY_VELOCITY, 1.0, _fixed(node))
    return _table(_span(node), 1.0, _EVERY_VELOCITY)


def _table(passing: range, power: float, scale: range) -> bytes:
    def shaped(velocity: int) -> int:
        return scale[round(math.pow((velocity - 1) / 126, power) * (len(scale) - 1))]

    return bytes(shaped(velocity) if velocity in passing else 0 for velocity in range(128))


def _span(node: Node) -> range:
    return values.number_range(node, 1, 127, "a velocity")


def _fixed(node: Node) -> range:
    velocity = values.whole_number(node, 1, 127, "a velocity")
    return range(velocity, velocity + 1)


def _curve(node: Node) -> float:
    text = values.text(node)
    if text[0].isalpha():
        return keys.CURVES[values.word(node, keys.CURVES, "a curve")]
    is_number = text.isascii() and text.replace(".", "", 1).isdigit()
    if not (is_number and 0.1 <= float(text) <= 10):
        mend = "Give soft, linear, hard, or a power from 0.1 to 10."
        refuse(node.line, f"{quoted(text)} is not a curve", mend)
    return float(text)


def _controllers(problems: Problems, node: Node) -> tuple[tuple[int, ...], ...]:
    mapped: dict[int, tuple[int, ...]] = {}
    for key, value in values.pairs(node, "controllers: {1: 74, 7: []}"):
        with problems.noted():
            values.must_be_given(value, "Name a controller, or write [] to block this one.")
            targets = read_numbers(value, "a controller")
            for number in read_numbers(key, "a controller"):
                if number in mapped:
                    refuse(key.line, f"controller {number} is mapped twice", "Remove one.")
                mapped[number] = targets
    return tuple(mapped.get(number, same) for number, same in enumerate(SAME_NUMBERS))
