"""Reads `scenes`."""

from router.config import values
from router.config.names import Names
from router.config.problems import quoted, refuse
from router.config.routes import read_routes
from router.config.section import Problems
from router.config.tree import Node
from router.engine.rig import Route

MAX_SCENES = 128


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
