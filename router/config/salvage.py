"""What can still be read of a config that has errors: enough to be reached, and to send a panic."""

import re
from pathlib import Path

from router.box.setup import Setup
from router.config.load import TOP_KEYS, Config, Listen, read_http
from router.config.ports import path_reader, read_outputs
from router.config.section import Problems, Section
from router.config.text import read_text
from router.config.tree import Map, parse
from router.engine.rig import Rig


def salvage(path: Path) -> Config:
    """It has outputs, but no inputs and no routes."""
    problems, folder = Problems(), path.absolute().parent
    top = Section(problems, _readable_keys(path), TOP_KEYS, "the file", "")
    outputs = top.get("outputs", lambda node: read_outputs(problems, node, folder, ()), ())
    rig = Rig((), tuple(output for output in outputs if output.address.target), ())
    return Config(
        Setup(rig, is_blank=True),
        top.get("http", lambda node: read_http(problems, node), Listen()),
        top.get("socket", path_reader(folder), None),
        top.get("state_dir", path_reader(folder), None),
    )


def _readable_keys(path: Path) -> Map:
    """If the file is not YAML as a whole, most of its top-level keys still are."""
    problems, found, text = Problems(), Map(0), ""
    with problems.noted():
        text = read_text(path)
        root = parse(text, problems)
        return root if isinstance(root, Map) else found
    for block in re.split(r"\n(?=\w)", text):
        with problems.noted():
            root = parse(block, problems)
            found.pairs += root.pairs if isinstance(root, Map) else []
    return found
