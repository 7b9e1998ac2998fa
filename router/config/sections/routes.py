"""Reads a list of routes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from router.config import keys
from router.config.keys.routes import RouteKeys
from router.config.sections.conversions import read_conversions
from router.config.sections.filters import read_filter
from router.config.sections.names import Names, read_ends
from router.config.sections.section import Problems, Section
from router.config.sections.shapes import read_shape
from router.config.syntax import values
from router.config.syntax.problems import Problem, quoted, refuse
from router.config.syntax.tree import Node, Text
from router.engine.rig import Filter, Route
from router.midi import controllers

MAX_ROUTES = 4096

A_ROUTE = "- {from: keys, to: synth}"


def read_routes(problems: Problems, node: Node, names: Names) -> tuple[Route, ...]:
    nodes = values.items(node)
    if len(nodes) > MAX_ROUTES:
        refuse(node.line, f"there are {len(nodes)} routes", f"The limit is {MAX_ROUTES}.")
    filters: dict[Filter, Filter] = {}  # equal ones are shared, which makes a reload lighter
    sections = (Section(problems, item, keys.ROUTE, "a route", A_ROUTE) for item in nodes)
    routes = (route for section in sections for route in _routes(section, names))
    return tuple(replace(r, filter=filters.setdefault(r.filter, r.filter)) for r in routes)


def _routes(route: Section, names: Names) -> Iterator[Route]:
    """One, unless its conversions go to outputs that count their programs differently."""
    starts = read_ends(route, route.line, "from", names.inputs, "input")
    found = replace(
        read_filter(route),
        shape=read_shape(route),
        fixed_pitch=route.read(RouteKeys.fixed_pitch),
        pick_up=route.get("pick_up", _faders, frozenset()),
    )
    if sound := route.get("sound", names.sound, None):
        route.forbid(["to"], "does not go with sound, which has its own")
        channels = tuple((sound.channel,) if stays else () for stays in found.channels)
        found = replace(found, channels=channels, only_playing="only" not in route.nodes)
    elif "sound" not in route.nodes and "volume" in route.nodes:
        mend = "Name a sound under `sounds:`, and write `sound` in the place of `to`."
        route.problems.append(Problem(route.lines["volume"], "`volume` needs a sound", mend))
    volume = route.read(RouteKeys.volume)
    if route.read(RouteKeys.latch):
        found = replace(found, latch=sound.name if sound else "")
    ends: tuple[str, ...] = (sound.output,) if sound else ()
    to = route.nodes.get("to")
    if isinstance(to, Text) and to.text in names.sounds and to.text not in names.outputs:
        mend = "Write `sound` in the place of `to`."
        route.problems.append(Problem(to.line, f"{quoted(to.text)} is a sound", mend))
    elif "sound" not in route.nodes:
        ends = read_ends(route, route.line, "to", names.outputs, "output")
    if "convert" not in route.nodes:
        yield Route(starts, ends, found, sound, volume)
        return
    for first in dict.fromkeys(map(names.first_programs.get, ends)):
        alike = names.sending_to(
            tuple(end for end in ends if names.first_programs.get(end) == first)
        )
        read = partial(read_conversions, route.problems, names=alike)
        converting = replace(found, conversions=route.get("convert", read, ()))
        yield Route(starts, alike.to, converting, sound, volume)


def _faders(node: Node) -> frozenset[int]:
    numbers = RouteKeys.pick_up.read(node)
    if len(numbers) == 128:
        return controllers.CONTINUOUS
    for number in numbers:
        if number not in controllers.CONTINUOUS:
            cause = f"controller {number} is no fader or knob, so it cannot pick up"
            refuse(node.line, cause, "Remove it.")
    return frozenset(numbers)
