"""Reads `scenes` and their `parts`. Each is a list of routes, or a table with those and more."""

from collections.abc import Collection
from functools import partial

from router.box.setup import Part, Song
from router.config import keys
from router.config.keys import PartKeys, SceneKeys
from router.config.sections.names import Names, declared, named_pairs
from router.config.sections.routes import read_routes
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import refuse
from router.config.syntax.tree import Map, Node
from router.engine.rig import Route, Sound

MAX_SCENES = 1024
MAX_PARTS = 64
MAX_STEPS = 256  # of an `order`

_A_SCENE = "verse: [{from: keys, to: synth}]"

Scenes = dict[str, tuple[Route, ...]]


def scene_nodes(problems: Problems, node: Node) -> dict[str, Node]:
    """Their names come first, since a route may recall a scene."""
    return dict(named_pairs(problems, node, _A_SCENE, "scenes", MAX_SCENES))


def read_scenes(
    problems: Problems, nodes: dict[str, Node], names: Names
) -> tuple[Scenes, dict[str, Song]]:
    scenes: Scenes = dict.fromkeys(nodes, ())
    songs: dict[str, Song] = {}
    for name, node in nodes.items():
        with problems.noted():
            if _is_routes(node, keys.SCENE):
                scenes[name] = read_routes(problems, node, names)
                continue
            scene = Section(problems, node, keys.SCENE, "a scene", _A_SCENE)
            own = _common(scene, names)
            parts = scene.get("parts", lambda node: _parts(problems, node, names), {})
            order = scene.get("order", partial(_order, problems, parts), tuple(parts))
            transpose = scene.read(SceneKeys.transpose)
            scenes[name] = own.routes
            songs[name] = Song(own.sounds, own.text, own.tempo, transpose, parts, order)
    return scenes, songs


def _common(section: Section, names: Names) -> Part:
    """The keys that a song has as a part does."""
    problems = section.problems
    return Part(
        section.get("routes", lambda node: read_routes(problems, node, names), ()),
        section.get("sounds", lambda node: _sounds(problems, node, names), ()),
        section.read(PartKeys.text),
        section.get("tempo", names.tempo, None),
    )


def _parts(problems: Problems, node: Node, names: Names) -> dict[str, Part]:
    parts: dict[str, Part] = {}
    for name, part in named_pairs(problems, node, _A_SCENE, "parts", MAX_PARTS):
        parts[name] = Part()
        with problems.noted():
            if _is_routes(part, keys.PART):
                parts[name] = Part(read_routes(problems, part, names))
            else:
                parts[name] = _common(Section(problems, part, keys.PART, "a part", _A_SCENE), names)
    return parts


def _order(problems: Problems, parts: Collection[str], node: Node) -> tuple[str, ...]:
    items = values.items(node)
    if not parts:
        refuse(node.line, "this song has no parts to put in order", f"Add `parts: {{{_A_SCENE}}}`.")
    if not 1 <= len(items) <= MAX_STEPS:
        refuse(node.line, f"this order has {len(items):,} parts", f"Give it 1 to {MAX_STEPS}.")
    order = []
    for item in items:
        with problems.noted():
            order.append(declared(item, parts, "part"))
    return tuple(order)


def _is_routes(node: Node, own: Collection[str]) -> bool:
    """One route may stand for a list of one. Both a route and a song may have `transpose`."""
    if not isinstance(node, Map):
        return True
    given = {key.text.strip().casefold() for key, _ in node.pairs} - {"transpose"}
    return bool(given & keys.ROUTE.keys()) and given.isdisjoint(own)


def _sounds(problems: Problems, node: Node, names: Names) -> tuple[Sound, ...]:
    sounds = []
    for item in values.items(node):
        with problems.noted():
            sounds.append(names.sound(item))
    return tuple(sounds)
