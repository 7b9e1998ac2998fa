"""`only`, and the parts of `clock`."""

import pytest

from router.config.describe.whole import describe
from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports

PLAYED = "F2 01 00 FA F8 FC FB 90 3C 64 91 3C 64 B0 07 01 F0 01 F7"
ROUTE = "routes: {from: a, to: x, %s}"
PLACES = {
    "input": lambda text: ports(a=text) + ROUTE % "",
    "route": lambda text: ports() + ROUTE % text,
    "output": lambda text: ports(x=text) + ROUTE % "",
    "m3mix": lambda text: ports(a=text) + "m3mix: {in1: a, in2: b, out_a: x, out_b: y}",
    "xtra": lambda text: (
        ports() + f"m3mix: {{in1: a, in2: b, out_a: x, out_b: y, switch: in1, xtra: {{{text}}}}}"
    ),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    ("text", "heard"),
    [
        ("only: [clock]", "F2 01 00 FA F8 FC FB"),
        ("only: [clock], block: [stop]", "F2 01 00 FA F8 FB"),
        ("only: tick", "F8"),
        ("only: [transport]", "F2 01 00 FA FC FB"),
        ("only: [start, continue, sysex]", "FA FB F0 01 F7"),
        ("only: {note: 2, song_position: all}", "F2 01 00 91 3C 64"),
        ("block: [transport, note]", "F8 B0 07 01 F0 01 F7"),
    ],
)
def test_what_passes(boxed, place, text, heard):
    box = boxed(PLACES[place](text))
    box.a(PLAYED)
    assert box.heard()["x"] == heard


def test_check_names_the_parts(config):
    told = describe(config(ports(a="block: [tick, stop]", b="block: transport") + ROUTE % ""))
    blocks = [line.split()[1] for line in told.splitlines() if "blocks" in line]
    assert blocks == ["tick", "stop", "transport"]


def test_check_says_what_passes_if_that_is_shorter(config):
    told = describe(config(ports(a="only: {note: 1-2, tick: all}") + ROUTE % ""))
    assert "passes only note on channels 1-2, tick\n" in told


@pytest.mark.parametrize("text", ["only: []", "only: "])
def test_an_only_that_names_nothing_is_refused(config, text):
    with pytest.raises(ConfigError, match="`only` names nothing"):
        config(PLACES["route"](text))


def test_nobody_waits_for_ticks_that_are_blocked(boxed):
    box = boxed(ports(b="block: tick") + "routes: {from: [a, b], to: x}")
    box.b("FA F8")
    box.a("F8")
    assert box.sent == "FA F8"
