"""Reads network sessions. An input and an output that name the same one share its keys."""

import ipaddress
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeVar

from router.config.keys.ports import PortKeys
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.hosts import Listen, host_and_port, read_listen
from router.config.syntax.problems import quoted, refuse
from router.config.syntax.tree import Map, Node, Text
from router.engine.rig import Address, InputSpec, OutputSpec, Rig
from router.midi.rtp.exchange import LONGEST_NAME

USUAL_PORT = 5004
EVERYONE = ("0.0.0.0/0", "::/0")

_SHARED = ("listen", "connect", "allow", "peer_timeout", "journal", "gaps")
_MOST_SESSIONS = 16
_MOST_ALLOWED = 64
_GIVE_ALLOW = "Add the addresses that may join, like `allow: [192.168.4.0/24]`, or `allow: all`."

Spec = TypeVar("Spec", InputSpec, OutputSpec)


def read_session(section: Section) -> Address:
    found = len(section.problems)
    address = Address(
        "network",
        section.get("network", _name, ""),
        listen=section.get("listen", _listen, ""),
        connect=section.get("connect", _connect, ""),
        allow=section.get("allow", _allow, ()),
        peer_timeout=section.read(PortKeys.peer_timeout),
        journal=section.read(PortKeys.journal),
        gaps=section.read(PortKeys.gaps),
    )
    return address if len(section.problems) == found and section.is_sound else Address("", "")


def sessions_of(rig: Rig) -> tuple[Address, ...]:
    addresses = [spec.address for spec in rig.inputs] + [spec.address for spec in rig.outputs]
    return tuple(dict.fromkeys(address for address in addresses if address.key == "network"))


def with_sessions_joined(
    problems: Problems, top: Section, inputs: Sequence[InputSpec], outputs: Sequence[OutputSpec]
) -> tuple[tuple[InputSpec, ...], tuple[OutputSpec, ...]]:
    """Both ports of a session get one address, with all that either says."""
    said: dict[str, dict[str, Any]] = {}
    lines: dict[str, int] = {}
    is_sound = all(spec.address.key for side in (inputs, outputs) for spec in side)
    for name, keys, line in (*_given(top, "inputs", inputs), *_given(top, "outputs", outputs)):
        with problems.noted():
            lines.setdefault(name, line)
            said[name] = _joined(name, said.get(name, {}), keys, line)
    sessions = {name: Address("network", name, **keys) for name, keys in said.items()}
    for name, session in sessions.items() if is_sound else ():
        with problems.noted():
            _check(session, lines[name])
    with problems.noted():
        _check_together(list(sessions.values()), lines)
    return _with(sessions, inputs), _with(sessions, outputs)


def _given(
    top: Section, side: str, specs: Sequence[Spec]
) -> Iterator[tuple[str, dict[str, Any], int]]:
    """Each port's session, the keys that it writes out, and its line."""
    ports = {key.text.strip(): (key.line, node) for key, node in _pairs(top.nodes.get(side))}
    for spec in specs:
        if spec.address.key == "network":
            line, node = ports.get(spec.name, (top.lines[side], None))
            keys = {
                key: value
                for key in _SHARED
                if (value := getattr(spec.address, key)) != getattr(Address("", ""), key)
                or any(values.says(written, key) for written, _ in _pairs(node))
            }
            yield spec.address.target, keys, line


def _pairs(node: Node | None) -> Sequence[tuple[Text, Node]]:
    return node.pairs if isinstance(node, Map) else ()


def _with(sessions: dict[str, Address], specs: Sequence[Spec]) -> tuple[Spec, ...]:
    return tuple(
        replace(s, address=sessions[s.address.target]) if s.address.key == "network" else s
        for s in specs
    )


def _joined(name: str, one: dict[str, Any], other: dict[str, Any], line: int) -> dict[str, Any]:
    for key, value in one.items():
        if other.get(key, value) != value:
            cause = f"the input of session {quoted(name)} has another `{key}`"
            refuse(line, cause, "Give it once, or name the two sessions differently.")
    return one | other


def _check(session: Address, line: int) -> None:
    name = quoted(session.target)
    if bool(session.listen) == bool(session.connect):
        both = "both `listen` and" if session.listen else "neither `listen` nor"
        mend = 'Give one: `listen: "0.0.0.0:5004"` to be invited, or `connect` to invite a peer.'
        refuse(line, f"session {name} has {both} `connect`", mend)
    place = host_and_port(session.listen or session.connect)
    if session.listen and place and not (place.is_loopback or session.allow):
        refuse(line, f"session {name} listens to other machines, and has no `allow`", _GIVE_ALLOW)
    if not (place or session.allow):
        cause = f"session {name} invites a name that anyone could announce, and has no `allow`"
        refuse(line, cause, _GIVE_ALLOW)


def _check_together(sessions: list[Address], lines: dict[str, int]) -> None:
    if len(sessions) > _MOST_SESSIONS:
        cause = f"there are {len(sessions)} network sessions"
        refuse(lines[sessions[-1].target], cause, f"The limit is {_MOST_SESSIONS}.")
    places = [(s.target, place) for s in sessions if (place := host_and_port(s.listen))]
    for (first, one), (second, other) in combinations(places, 2):
        hosts = {one.host, other.host}
        if abs(one.port - other.port) < 2 and (len(hosts) == 1 or hosts & {"0.0.0.0", "::"}):
            cause = f"sessions {quoted(first)} and {quoted(second)} share a port"
            mend = "Each takes its port and the next. Give them ports such as 5004 and 5006."
            refuse(lines[second], cause, mend)


def _name(node: Node) -> str:
    name = values.text(node)
    if len(name.encode()) > LONGEST_NAME:
        mend = f"Use at most {LONGEST_NAME} plain letters."
        refuse(node.line, f"the name {quoted(name)} is too long", mend)
    return name


def _listen(node: Node) -> str:
    place = _with_two_ports(read_listen(node, USUAL_PORT), node)
    if not place.is_numeric:
        mend = f'Give an address of the box in numbers, or "0.0.0.0:{place.port}" for all of them.'
        refuse(node.line, f"a session cannot listen on the name {quoted(place.host)}", mend)
    return str(place)


def _connect(node: Node) -> str:
    text = values.text(node)
    if ":" in text and (place := host_and_port(text)):
        return str(_with_two_ports(place, node))
    if re.fullmatch(r"[\d.:]+|\S*:\d+|\S+\.local|\S*::\S*", text):
        mend = f'Write it like "rack.local:{USUAL_PORT}", or give a name from `mergebox ports`.'
        refuse(node.line, f"{quoted(text)} is not a host and port", mend)
    return _name(node)


def _with_two_ports(place: Listen, node: Node) -> Listen:
    if place.port == 65535:
        refuse(node.line, "a session takes its port and the next", f"Use one such as {USUAL_PORT}.")
    return replace(place, host=Listen.host) if place.is_loopback and not place.is_numeric else place


def _allow(node: Node) -> tuple[str, ...]:
    items = values.comma_items(node)
    if not 0 < len(items) <= _MOST_ALLOWED:
        mend = f"Give from 1 to {_MOST_ALLOWED}. A network such as 192.168.4.0/24 counts as one."
        refuse(node.line, f"`allow` has {len(items)} addresses", mend)
    if any(values.says(item, "all") for item in items):
        return EVERYONE
    return tuple(sorted({_network(item) for item in items}))


def _network(node: Node) -> str:
    text = values.text(node)
    try:
        return str(ipaddress.ip_network(text, strict=False))
    except ValueError:
        mend = "Write it in numbers, like 192.168.4.20 or 192.168.4.0/24, or write all."
        refuse(node.line, f"{quoted(text)} is not an address or a network", mend)
