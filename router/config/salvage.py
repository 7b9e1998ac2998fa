"""What can still be read of a config that has errors: enough to be reached, and to send a panic."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from router.box.setup import Setup
from router.config import keys
from router.config.load import Config, Listen, read_http
from router.config.sections.ports import path_reader, read_outputs
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import BadValueError
from router.config.syntax.text import MAX_BYTES, read_text
from router.config.syntax.tree import Map, Node, Text, parse
from router.engine.rig import Rig


def salvage(path: Path) -> Config:
    """It has outputs, but no inputs and no routes."""
    problems, folder = Problems(), path.absolute().parent
    top = Section(problems, _readable_keys(path), keys.TOP, "the file", "")
    outputs = top.get("outputs", lambda node: read_outputs(problems, node, folder, ()), ())
    daws = top.get("ezbus", lambda node: _daws(problems, node), ())
    usable = (replace(o, raw=o.raw or o.name in daws) for o in outputs if o.address.target)
    rig = Rig((), tuple(usable), ())
    listen, editing = top.get("http", lambda node: read_http(problems, node), (Listen(), False))
    return Config(
        Setup(rig, is_blank=True),
        listen,
        top.get("socket", path_reader(folder), None),
        top.get("state_dir", path_reader(folder), None),
        editing=editing,
        history=top.read(keys.TopKeys.history),
    )


def _readable_keys(path: Path) -> Map:
    """If the file is not YAML as a whole, most of its keys and of its outputs still are."""
    text = _text(path)
    if (whole := _table(text)) is not None:
        return whole
    found = Map(0)
    for block in re.split(r"\n(?=\w)", text):
        if table := _table(block):
            found.pairs += table.pairs
        elif indent := re.match(r"outputs:.*\n(?: *(?:#.*)?\n)*( +)", block):
            ports = map(_table, re.split(rf"\n(?={indent[1]}\S)", block)[1:])
            pairs = [pair for port in ports if port for pair in port.pairs]
            found.pairs.append((Text(0, "outputs"), Map(0, pairs)))
    return found


def _text(path: Path) -> str:
    with suppress(BadValueError):
        return read_text(path)
    with suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.read(MAX_BYTES)
    return ""


def _table(text: str) -> Map | None:
    with suppress(BadValueError):
        root = parse(text, [])
        return root if isinstance(root, Map) else None
    return None


def _daws(problems: Problems, node: Node) -> set[str]:
    """The outputs that may speak Mackie Control, to which a panic is a row of fader moves."""
    units = [Section(problems, item, keys.EZBUS, "", "").nodes for item in values.items(node)]
    return {
        to.text
        for unit in units
        if "to" in unit
        and not ("profile" in unit and values.says(unit["profile"], "mmc", "mixer", "layers"))
        for to in values.items(unit["to"])
        if isinstance(to, Text)
    }
