"""Reads a whole config file."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from router.box.setup import Gpio, Setup, Song
from router.config import keys
from router.config.files import Files
from router.config.keys import HttpKeys, MergeKeys, TopKeys
from router.config.sections.controls import read_controls
from router.config.sections.ezbus import read_ezbus, with_raw_outputs
from router.config.sections.gpio import check_lines, read_gpio
from router.config.sections.m3mix import read_m3mix
from router.config.sections.names import Names
from router.config.sections.network import with_sessions_joined
from router.config.sections.ports import path_reader, read_inputs, read_outputs
from router.config.sections.routes import A_ROUTE, read_routes
from router.config.sections.scenes import read_scenes, scene_nodes
from router.config.sections.section import Problems, Section
from router.config.sections.setlists import read_setlist, read_setlists
from router.config.sections.slips import with_hash_signs_named
from router.config.sections.sounds import read_sounds
from router.config.syntax import values
from router.config.syntax.hosts import Listen as Listen
from router.config.syntax.hosts import read_listen
from router.config.syntax.problems import ConfigError, Problem, refuse
from router.config.syntax.tree import Node, parse
from router.engine.rig import Change, MergeSettings, Rig

_ROUTING_KEYS = ("routes", "scenes", "m3mix", "controls", "gpio", "ezbus")
TOP_KEYS, MERGE_KEYS = tuple(keys.TOP), tuple(keys.MERGE)  # public, though unused here


@dataclass(frozen=True)
class Config:
    setup: Setup
    http: Listen | None
    socket: str | None
    state_dir: str | None
    files: Files | None = field(default=None, compare=False, repr=False)  # that it was read from
    editing: bool = False  # the panel may edit it
    history: bool = True

    @property
    def rig(self) -> Rig:
        return self.setup.rig


def load(path: Path) -> Config:
    """Raises `ConfigError`, with all that is wrong."""
    return _load(Files(path.absolute()), str(path))


def load_files(files: Files) -> Config:
    """The texts that `files` has already are not read from the disk."""
    return _load(files, str(files.config))


def load_copy(files: Files) -> Config:
    """From the texts that an earlier `load` kept."""
    return _load(replace(files, is_copy=True), f"the copy of {files.config}")


def _load(files: Files, title: str) -> Config:
    problems = Problems()
    config = None
    with problems.noted():
        config = _config(problems, parse(files.read(files.config), problems), files)
    if problems or not config:
        raise ConfigError(
            title, with_hash_signs_named(problems, files.texts.get(str(files.config), ""))
        )
    return config


def _config(problems: Problems, root: Node, files: Files) -> Config:
    folder = files.folder
    if values.is_nothing(root):
        refuse(0, "the file is empty", "It needs inputs, outputs and routes.")
    top = Section(problems, root, keys.TOP, "the file", "inputs: {keys: {port: Keystation}}")
    inputs = top.get("inputs", lambda node: read_inputs(problems, node, folder), ())
    input_names = [spec.name for spec in inputs]
    outputs = top.get("outputs", lambda n: read_outputs(problems, n, folder, input_names), ())
    inputs, outputs = with_sessions_joined(problems, top, inputs, outputs)
    merge = top.get("merge", lambda node: _merge(problems, node), MergeSettings())
    rig = Rig(inputs, outputs, (), merge, top.read(TopKeys.auto_connect))
    setup = Setup(rig)
    if rig.auto_connect or (inputs and outputs):  # with no ports, that is the one thing to say
        setup = _setup(top, rig, files)
    does_something = setup.all_routes or setup.controls or setup.ezbus or setup.listed_sounds
    for key, found in (("inputs", inputs), ("outputs", outputs), ("routes", does_something)):
        is_given = any(k in top.nodes for k in (_ROUTING_KEYS if key == "routes" else [key]))
        if not (found or (is_given and problems) or rig.auto_connect) and top.is_sound:
            example = A_ROUTE if key == "routes" else "name: {port: Keystation}"
            mend = f"Under `{key}:`, add one like `{example}`."
            problems.append(Problem(top.lines.get(key, 0), f"there are no {key}", mend))
    listen, editing = top.get(
        "http", lambda node: read_http(problems, node), (Listen(), HttpKeys.edit.default)
    )
    return Config(
        setup,
        listen,
        top.get("socket", path_reader(folder), None),
        top.get("state_dir", path_reader(folder), None),
        files,
        editing,
        top.read(TopKeys.history),
    )


def _setup(top: Section, rig: Rig, files: Files) -> Setup:
    problems = top.problems
    names = Names([spec.name for spec in rig.inputs], [spec.name for spec in rig.outputs])
    names.first_programs = {spec.name: spec.first_program for spec in rig.outputs}
    names.pedals = {spec.name: spec.pedals for spec in rig.outputs}
    names.has_own_clock = any(spec.tempo for spec in rig.inputs)
    names.sounds = top.get("sounds", lambda node: read_sounds(problems, node, names), {})
    unit, start = top.get("m3mix", lambda node: read_m3mix(problems, node, names), (None, ""))
    songs: dict[str, Song] = {}
    if unit:
        top.forbid(("scenes", "scene_change"), "does not go with m3mix, whose switch has its own")
        names.scenes = scenes = unit.scenes(unit.xtra)
        change = Change.SILENCE
    else:
        names.scenes = nodes = top.get("scenes", lambda node: scene_nodes(problems, node), {})
        scenes, songs = read_scenes(problems, nodes, names)
        names.parts = {part: None for song in songs.values() for part in song.parts}
        start = next(iter(scenes), "")
        change = top.read(TopKeys.scene_change)
    routes = top.get("routes", lambda node: read_routes(problems, node, names), ())
    routes += (unit.route,) if unit else ()
    setlists, setlist_keys = top.get(
        "setlists", lambda node: read_setlists(problems, node, names), ({}, {})
    )
    setlist = top.get("setlist", lambda node: read_setlist(node, setlists), None)
    scene = top.get(
        "scene", names.scene, next(iter(setlists.get(setlist or "", ())), start or None)
    )
    ezbus = top.get("ezbus", lambda node: read_ezbus(problems, node, names, files), ())
    rig = with_raw_outputs(rig, ezbus)
    setup = Setup(
        replace(rig, routes=routes, scenes=scenes, scene=scene, scene_change=change),
        unit,
        top.get("controls", lambda node: read_controls(problems, node, names), ()),
        top.get("gpio", lambda node: read_gpio(problems, node, names), Gpio()),
        ezbus,
        names_scene=bool(unit) or "scene" in top.lines,
        songs=songs,
        setlists=setlists,
        setlist=setlist,
        sounds=tuple(names.sounds.values()),
        setlist_keys=setlist_keys,
    )
    with problems.noted():
        check_lines(setup, top.lines.get("gpio", 0))
    return setup


def _merge(problems: Problems, node: Node) -> MergeSettings:
    merge = Section(problems, node, keys.MERGE, "merge", "merge: {buffer: 64}")
    return MergeSettings(
        buffer=merge.read(MergeKeys.buffer),
        sysex_timeout=merge.read(MergeKeys.sysex_timeout),
        clock_timeout=merge.read(MergeKeys.clock_timeout),
        sysex_limit=merge.read(MergeKeys.sysex_limit),
    )


def read_http(problems: Problems, node: Node) -> tuple[Listen | None, bool]:
    """Where the panel is served, and whether it may edit."""
    if values.says_no(node):
        return None, False
    http = Section(problems, node, keys.HTTP, "http", 'http: {listen: "127.0.0.1:9863"}')
    listen = http.get("listen", lambda node: read_listen(node, Listen.port), Listen())
    return listen, http.read(HttpKeys.edit)
