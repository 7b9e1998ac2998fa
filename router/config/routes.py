"""Reads `routes` and `scenes`."""

from dataclasses import replace

from router.config import keys, values
from router.config.filters import read_filter
from router.config.names import Names, read_ends
from router.config.problems import quoted, refuse
from router.config.section import Problems, Section
from router.config.shapes import read_shape
from router.config.tree import Node
from router.engine.rig import Filter, Route

MAX_ROUTES = 4096
MAX_SCENES = 128

A_ROUTE = "- {from: keys, to: synth}"


def read_routes(problems: Problems, node: Node, names: Names) -> tuple[Route, ...]:
    nodes = values.items(node)
    if len(nodes) > MAX_ROUTES:
        refuse(node.line, f"there are {len(nodes)} routes", f"The limit is {MAX_ROUTES}.")
    routes = []
    filters: dict[Filter, Filter] = {}  # equal ones are shared, which makes a reload lighter
    for item in nodes:
        route = Section(problems, item, keys.ROUTE, "a route", A_ROUTE)
        starts = read_ends(route, item.line, "from", names.inputs, "input")
        ends = read_ends(route, item.line, "to", names.outputs, "output")
        found = replace(read_filter(route), shape=read_shape(route))
        routes.append(Route(starts, ends, filters.setdefault(found, found)))
    return tuple(routes)


def read_scenes(problems: Problems, node: Node, names: Names) -> dict[str, tuple[Route, ...]]:
    pairs = values.pairs(node, "verse: [{from: keys, to: synth}]")
    if len(pairs) > MAX_SCENES:
        refuse(node.line, f"there are {len(pairs)} scenes", f"The limit is {MAX_SCENES}.")
    scenes: dict[str, tuple[Route, ...]] = {}
    for key, routes in pairs:
        with problems.noted():
            name = values.name(key)
            if name in scenes:
                refuse(key.line, f"{quoted(name)} is given twice", "Rename one of them.")
            scenes[name] = ()
            scenes[name] = read_routes(problems, routes, names)
    return scenes
