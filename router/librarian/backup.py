"""A backup is YAML that names its device and format. It is read like a config, errors and all."""

from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import TypeVar

from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import ConfigError, quoted, refuse
from router.config.syntax.text import read_text
from router.config.syntax.tree import Map, Node, parse

FORMAT = 1

_LARGEST = 16 * 1024 * 1024

T = TypeVar("T")
K = TypeVar("K")


def render(device: str, lines: Iterable[str]) -> bytes:
    head = [f"# Restore this with `mergebox {device} restore`.", f"device: {device}"]
    return "\n".join([*head, f"format: {FORMAT}", *lines, ""]).encode()


def read(path: Path, device: str, keys: Collection[str], body: Callable[[Section], T]) -> T:
    """The whole file is checked. Raises `ConfigError`."""
    problems = Problems()
    with problems.noted():
        root = parse(read_text(path, _LARGEST, "a backup"), problems)
        _check_head(root, device)
        found = body(
            Section(problems, root, ("device", "format", *keys), "the backup", "format: 1")
        )
        if not problems:
            return found
    raise ConfigError(str(path), problems)


def hex_text(data: bytes) -> str:
    return f'"{data.hex().upper()}"'


def read_hex(node: Node, size: int | None, what: str, *, top: int = 0x7F) -> bytes:
    try:
        data = bytes.fromhex(values.text(node))
    except ValueError:
        refuse(node.line, f"{what} is not hex", "Take it from a fresh backup.")
    if size not in (None, len(data)) or max(data, default=0) > top:
        cause = f"{what} is not {size or 'all'} bytes of at most {top:02X}"
        refuse(node.line, cause, "Undo the change.")
    return data


def _check_head(root: Node, device: str) -> None:
    head = {key.text: node for key, node in root.pairs} if isinstance(root, Map) else {}
    if not {"device", "format"} <= head.keys():
        refuse(0, "this is not a backup of ours", f"Make one with `mergebox {device} backup`.")
    if (name := values.text(head["device"])) != device:
        refuse(head["device"].line, f"this is a backup of {quoted(name)}", "Use that command.")
    if (version := values.text(head["format"])) != str(FORMAT):
        refuse(head["format"].line, f"format {quoted(version)} is unknown", "Upgrade mergebox.")


def sets(top: Section, read_key: Callable[[Node], K], read: Callable[[K, Node], T]) -> dict[K, T]:
    """The table under `sets`, which must have some."""
    found: dict[K, T] = {}
    pairs = top.need("sets", lambda node: values.pairs(node, "0: ..."), "Back it up again.")
    for key, node in pairs or ():
        with top.problems.noted():
            if (name := read_key(key)) in found:
                refuse(key.line, f"set {name} is given twice", "Remove one of them.")
            found[name] = read(name, node)
    if not (found or top.problems):
        refuse(top.line, "it holds no set", "Back it up again.")
    return found
