"""The keys of a network session."""

import pytest

from router.config.describe.ports import input_in_words
from router.config.syntax.problems import ConfigError
from router.config.writing import flow_map


def rig(source, output="device: out"):
    return f"inputs:\n  a: {{{source}}}\noutputs:\n  b: {{{output}}}\nroutes: {{from: a, to: b}}\n"


def test_an_input_and_an_output_with_one_name_share_their_keys(config):
    source = 'network: Box, listen: "0.0.0.0:5004"'
    read = config(rig(source, "network: Box, allow: [192.168.4.7/24, 10.0.0.1]")).rig
    address = read.inputs[0].address
    assert address == read.outputs[0].address
    assert (address.listen, address.allow) == ("0.0.0.0:5004", ("10.0.0.1/32", "192.168.4.0/24"))
    assert config(rig(flow_map(address)[1:-1])).rig.inputs[0].address == address


def test_each_port_may_give_a_part_of_how_peers_are_treated(config):
    source = "network: Box, listen: 5004, peer_timeout: 5s, gaps: ignore"
    read = config(rig(source, "network: Box, journal: false, peer_timeout: 5")).rig
    address = read.inputs[0].address
    assert (address.peer_timeout, address.journal, address.gaps) == (5, False, "ignore")
    assert config(rig(flow_map(address)[1:-1])).rig.inputs[0].address == address
    told = " ".join(" ".join(input_in_words(read.inputs[0])).split())
    assert all(words in told for words in ("after 5 s", "no journal", "releases nothing"))


@pytest.mark.parametrize(
    "keys",
    [
        "listen: 5004",
        'listen: "localhost:5004"',
        'listen: "[::1]:5004"',
        'listen: "[::]:5004", allow: all',
        'connect: "rack.local:5004"',
        'connect: "192.168.4.2:5004"',
        'connect: "Act 2: Keys", allow: "10.0.0.1, 10.0.0.2"',
    ],
)
def test_these_are_enough(config, keys):
    assert config(rig(f"network: Box, {keys}")).rig.inputs[0].address.target == "Box"


@pytest.mark.parametrize(
    ("source", "output", "line", "words"),
    [
        ("network: A", "network: A", 2, "neither `listen` nor `connect`"),
        ("network: A, listen: 5004", "network: A, connect: 'x:1'", 2, "both `listen` and"),
        ("network: A, listen: 5004", "network: A, listen: 5006", 4, "has another `listen`"),
        ("network: A, listen: 5004, journal: true", "network: A, journal: false", 4, "`journal`"),
        ("network: A, listen: 5004, gaps: ignore", "network: A, gaps: release", 4, "`gaps`"),
        ("network: A, listen: 5004, peer_timeout: 0.4", "network: A", 2, "0.4"),
        ("device: a, peer_timeout: 5", "device: b", 2, "goes with network"),
        ("network: A, listen: 5004", "network: B, listen: 5005", 4, "share a port"),
        ("network: A, listen: '0.0.0.0:5004'", "network: A", 2, "has no `allow`"),
        ("device: a", "network: A, connect: Rack", 4, "anyone could announce"),
        ("device: a", "network: A, connect: rack.local", 4, "is not a host and port"),
        ("device: a", "network: A, connect: 10.0.0.1", 4, "is not a host and port"),
        ("device: a", "network: A, connect: 'rack:70000'", 4, "is not a host and port"),
        ("network: A, listen: 65535", "network: A", 2, "its port and the next"),
        ("network: A, listen: 'pi:5004'", "network: A", 2, "cannot listen on the name"),
        ("network: A, listen: 5004, allow: laptop", "network: A", 2, "is not an address"),
        ("network: A, listen: 5004, allow: []", "network: A", 2, "has 0 addresses"),
        (f"network: {'é' * 32}, listen: 5004", "device: b", 2, "is too long"),
        ("device: a, listen: 5004", "device: b", 2, "listen goes with network"),
    ],
)
def test_a_mistake_is_named_once_at_its_line(config, source, output, line, words):
    with pytest.raises(ConfigError) as refusal:
        config(rig(source, output))
    (problem,) = refusal.value.problems
    assert problem.line == line
    assert words in problem.cause
