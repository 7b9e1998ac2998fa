"""Reads `ezbus`: which ports each EZbus is on, and its profile."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from router.box.setup import EzbusSpec
from router.config import keys
from router.config.files import Files, UnlistedFileError
from router.config.sections.names import Names, read_ends
from router.config.sections.ports import path_reader
from router.config.sections.profiles import read_profile
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import quoted, refuse
from router.config.syntax.text import read_text
from router.config.syntax.tree import Map, Node, parse
from router.devices import ezbus
from router.devices.ezbus.profile import Profile
from router.engine.rig import Rig

_SHIPPED = Path(ezbus.__file__).parent / "profiles"
_NEWER = ("layers",)  # a config from before they were shipped may mean a file of that name
_AN_EZBUS = "- {input: desk, profile: mmc, to: daw}"


def read_ezbus(problems: Problems, node: Node, names: Names, files: Files) -> tuple[EzbusSpec, ...]:
    specs: list[EzbusSpec] = []
    for item in values.items(node):
        unit = Section(problems, item, keys.EZBUS, "an EZbus", _AN_EZBUS)
        source = unit.need("input", names.input, "Name the input that the EZbus is on.")
        read_to = partial(read_ends, unit, item.line, "to", names.outputs, "output")
        to = read_to() if "to" in unit.nodes else ()
        read = partial(_profile, problems, names=names.sending_to(to), files=files)
        profile = unit.need("profile", read, _choices())
        if "to" not in unit.nodes and (not profile or profile[0].sends_midi):
            read_to()  # which tells that it is missing
        output, feedback = (
            unit.get("output", names.output, None),
            unit.get("feedback", names.input, None),
        )
        with problems.noted():
            if source and source in (feedback, *(other.input for other in specs)):
                refuse(unit.lines["input"], f"{quoted(source)} is in use", "Give it its own input.")
            if source and profile:
                specs.append(EzbusSpec(source, output, *profile, to, feedback))
    return tuple(specs)


def with_raw_outputs(rig: Rig, specs: tuple[EzbusSpec, ...]) -> Rig:
    """To Mackie Control a note is a button and a bend is a fader, so it must get no panic."""
    raw = {name for spec in specs if spec.profile.is_mackie for name in spec.to}
    return replace(rig, outputs=tuple(replace(o, raw=o.raw or o.name in raw) for o in rig.outputs))


def _profile(problems: Problems, node: Node, names: Names, files: Files) -> tuple[Profile, str]:
    if isinstance(node, Map):
        return read_profile(problems, node, names), "given in place"
    name = values.text(node)
    shipped = _shipped().get(name.casefold())
    own = Path(path_reader(files.folder)(node))
    with suppress(UnlistedFileError):
        shipped = None if name.casefold() in _NEWER and files.has(own) else shipped
    path = shipped or own
    if not (shipped or files.has(path)):
        refuse(node.line, f"there is no profile {quoted(name)}", _choices())
    if shipped:  # it loads in any config: with no songs, a step does nothing
        names = replace(names, scenes=names.scenes or ("",))
    its_problems, profile = Problems(), Profile({})
    with its_problems.noted():
        text = read_text(path) if shipped else files.read(path)
        profile = read_profile(its_problems, parse(text, its_problems), names)
    problems += [replace(problem, file=str(path)) for problem in its_problems]
    return profile, name


def _shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_SHIPPED.glob("*.yaml"))}


def _choices() -> str:
    return f"Give {', '.join(_shipped())}, the path of a file, or a table."
