"""Reads what a route does to keys and controllers: notes, transpose, velocity and controllers."""

import math
from collections.abc import Sequence

from router.config import keys
from router.config.keys.readers import CONTROLLERS
from router.config.keys.routes import RouteKeys, VelocityKeys
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import refuse
from router.config.syntax.tree import Map, Node
from router.engine.rig import SAME_NUMBERS, SAME_VELOCITIES, Shape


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
    )
    return None if shape == Shape() else shape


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
