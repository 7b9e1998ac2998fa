"""Reads `scenes`. Each is a list of routes, or a table that has those and more."""

from router.box.setup import Song
from router.config import keys
from router.config.keys import SceneKeys
from router.config.sections.names import Names, named_pairs
from router.config.sections.routes import read_routes
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.tree import Map, Node
from router.engine.rig import Route, Sound

MAX_SCENES = 1024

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
            if _is_routes(node):
                scenes[name] = read_routes(problems, node, names)
                continue
            scene = Section(problems, node, keys.SCENE, "a scene", _A_SCENE)
            scenes[name] = scene.get("routes", lambda n: read_routes(problems, n, names), ())
            songs[name] = Song(
                scene.get("sounds", lambda n: _sounds(problems, n, names), ()),
                scene.read(SceneKeys.text),
                scene.get("tempo", names.tempo, None),
            )
    return scenes, songs


def _is_routes(node: Node) -> bool:
    """One route may stand for a list of one."""
    if not isinstance(node, Map):
        return True
    given = {key.text.strip().casefold() for key, _ in node.pairs}
    return bool(given & keys.ROUTE.keys()) and not given & keys.SCENE.keys()


def _sounds(problems: Problems, node: Node, names: Names) -> tuple[Sound, ...]:
    sounds = []
    for item in values.items(node):
        with problems.noted():
            sounds.append(names.sound(item))
    return tuple(sounds)
