"""Reads a whole config file."""

import ipaddress
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from router.config import values
from router.config.filters import FILTER_KEYS, read_filter
from router.config.ports import path_reader, port_name, read_inputs, read_outputs
from router.config.problems import ConfigError, Problem, quoted, refuse
from router.config.section import Problems, Section
from router.config.text import read_text
from router.config.tree import List, Node, parse
from router.engine.rig import MergeSettings, Rig, Route

MAX_ROUTES = 4096

TOP_KEYS = ("inputs", "outputs", "routes", "auto_connect", "merge", "http", "socket", "state_dir")
ROUTE_KEYS = ("from", "to", *FILTER_KEYS)
MERGE_KEYS = ("buffer", "sysex_timeout", "clock_timeout", "sysex_limit")

_A_ROUTE = "- {from: keys, to: synth}"


@dataclass(frozen=True)
class Listen:
    host: str = "127.0.0.1"
    port: int = 9863

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


@dataclass(frozen=True)
class Config:
    rig: Rig
    http: Listen | None
    socket: str | None
    state_dir: str | None


def load(path: Path) -> Config:
    """Raises `ConfigError`, with all that is wrong."""
    problems = Problems()
    config = None
    with problems.noted():
        config = _config(problems, parse(read_text(path), problems), path.absolute().parent)
    if problems or not config:
        raise ConfigError(str(path), problems)
    return config


def _config(problems: Problems, root: Node, folder: Path) -> Config:
    if values.is_nothing(root):
        refuse(0, "the file is empty", "It needs inputs, outputs and routes.")
    top = Section(problems, root, TOP_KEYS, "the file", "inputs: {keys: {port: Keystation}}")
    inputs = top.get("inputs", lambda node: read_inputs(problems, node, folder), ())
    input_names = [spec.name for spec in inputs]
    outputs = top.get("outputs", lambda n: read_outputs(problems, n, folder, input_names), ())
    output_names = [spec.name for spec in outputs]
    auto_connect = top.get("auto_connect", values.boolean, False)
    routes: tuple[Route, ...] = ()
    if auto_connect or (inputs and outputs):  # with no ports at all, that is the one thing to say
        routes = top.get("routes", lambda n: _routes(problems, n, input_names, output_names), ())
    for key, found in (("inputs", inputs), ("outputs", outputs), ("routes", routes)):
        is_empty = key not in top.nodes or not problems
        if not found and is_empty and top.is_sound and not auto_connect:
            example = _A_ROUTE if key == "routes" else "name: {port: Keystation}"
            mend = f"Under `{key}:`, add one like `{example}`."
            problems.append(Problem(top.lines.get(key, 0), f"there are no {key}", mend))
    merge = top.get("merge", lambda node: _merge(problems, node), _DEFAULTS)
    return Config(
        Rig(inputs, outputs, routes, merge, auto_connect),
        top.get("http", lambda node: _http(problems, node), Listen()),
        top.get("socket", path_reader(folder), None),
        top.get("state_dir", path_reader(folder), None),
    )


def _routes(
    problems: Problems, node: Node, inputs: Collection[str], outputs: Collection[str]
) -> tuple[Route, ...]:
    nodes = values.items(node)
    if len(nodes) > MAX_ROUTES:
        refuse(node.line, f"there are {len(nodes)} routes", f"The limit is {MAX_ROUTES}.")
    routes = []
    for item in nodes:
        route = Section(problems, item, ROUTE_KEYS, "a route", _A_ROUTE)
        starts = _ends(route, item.line, "from", inputs, "input")
        ends = _ends(route, item.line, "to", outputs, "output")
        routes.append(Route(starts, ends, read_filter(route)))
    return tuple(routes)


def _ends(
    route: Section, line: int, key: str, names: Collection[str], direction: str
) -> tuple[str, ...]:
    node = route.nodes.get(key, List(line))
    # A port may be called `null`.
    items = [node] if values.says(node, *names) else values.items(node)
    if not items and route.is_sound:
        mend = f"Name an {direction}, or a list of them."
        route.problems.append(Problem(line, f"this route has no `{key}`", mend))
    found = []
    for item in items:
        with route.problems.noted():
            found.append(port_name(item, names, direction))
    return tuple(dict.fromkeys(found))


_DEFAULTS = MergeSettings()


def _merge(problems: Problems, node: Node) -> MergeSettings:
    merge = Section(problems, node, MERGE_KEYS, "merge", "merge: {buffer: 64}")

    def size(key: str, low: int, high: int, default: int) -> int:
        return merge.get(key, lambda n: values.whole_number(n, low, high, "a usable size"), default)

    def timeout(key: str, default: float) -> float:
        return merge.get(key, lambda n: values.seconds(n, 0.01, 3600), default)

    return MergeSettings(
        size("buffer", 0, 65536, _DEFAULTS.buffer),
        timeout("sysex_timeout", _DEFAULTS.sysex_timeout),
        timeout("clock_timeout", _DEFAULTS.clock_timeout),
        size("sysex_limit", 2, 1 << 28, _DEFAULTS.sysex_limit),
    )


def _http(problems: Problems, node: Node) -> Listen | None:
    if values.says_no(node):
        return None
    http = Section(problems, node, ("listen",), "http", 'http: {listen: "127.0.0.1:9863"}')
    return http.get("listen", _listen, Listen())


def _listen(node: Node) -> Listen:
    value = values.text(node)
    match = re.fullmatch(r"(?:(?:\[([^]]+)]|([\w.-]{1,253})):)?(\d{1,5})", value, re.ASCII)
    if not (match and 0 < int(match[3]) < 65536 and _is_host(match[1] or match[2])):
        mend = 'Write it like "127.0.0.1:9863", or "0.0.0.0:9863" for other machines too.'
        refuse(node.line, f"{quoted(value)} is not an address and port", mend)
    return Listen(match[1] or match[2] or Listen.host, int(match[3]))


def _is_host(host: str | None) -> bool:
    if host is None or re.fullmatch(r"([\w-]{1,63}\.)*[A-Za-z][\w-]{0,62}", host):
        return True
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True
