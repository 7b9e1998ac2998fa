"""Reads `routes` and `scenes`."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from router.config import values
from router.config.filters import FILTER_KEYS, read_filter
from router.config.problems import Problem, quoted, refuse, suggestion
from router.config.section import Problems, Section
from router.config.shapes import SHAPE_KEYS, read_shape
from router.config.tree import List, Node
from router.engine.rig import Filter, Route

MAX_ROUTES = 4096
MAX_SCENES = 128

ROUTE_KEYS = ("from", "to", *FILTER_KEYS, *SHAPE_KEYS)
A_ROUTE = "- {from: keys, to: synth}"


@dataclass
class Names:
    """What the config declares, for the sections that refer to it."""

    inputs: Collection[str]
    outputs: Collection[str]
    scenes: Collection[str] = ()

    def input(self, node: Node) -> str:
        return declared(node, self.inputs, "input")

    def output(self, node: Node) -> str:
        return declared(node, self.outputs, "output")

    def scene(self, node: Node) -> str:
        return declared(node, self.scenes, "scene")


def declared(node: Node, names: Collection[str], what: str) -> str:
    name = values.text(node)
    if name not in names:
        mend = f"Write [{name}] for a list." if "," in name[:80] else suggestion(name, names)
        refuse(node.line, f"there is no {what} called {quoted(name)}", mend)
    return name


def read_routes(problems: Problems, node: Node, names: Names) -> tuple[Route, ...]:
    nodes = values.items(node)
    if len(nodes) > MAX_ROUTES:
        refuse(node.line, f"there are {len(nodes)} routes", f"The limit is {MAX_ROUTES}.")
    routes = []
    filters: dict[Filter, Filter] = {}  # equal ones are shared, which makes a reload lighter
    for item in nodes:
        route = Section(problems, item, ROUTE_KEYS, "a route", A_ROUTE)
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


def read_ends(
    section: Section, line: int, key: str, names: Collection[str], direction: str
) -> tuple[str, ...]:
    node = section.nodes.get(key, List(line))
    # A port may be called `null`.
    items = [node] if values.says(node, *names) else values.items(node)
    if not items and section.is_sound:
        mend = f"Name an {direction}, or a list of them."
        section.problems.append(Problem(line, f"{section.where} has no `{key}`", mend))
    found = []
    for item in items:
        with section.problems.noted():
            found.append(declared(item, names, direction))
    return tuple(dict.fromkeys(found))
