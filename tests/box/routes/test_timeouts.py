"""`release_after` and `sensing_timeout`."""

import pytest

from tests.support.boxed import ports

ROUTE = "routes: {from: [a, b], to: x}"


@pytest.fixture
def pads(boxed):
    return boxed(ports(a="release_after: 50ms") + ROUTE)


def test_a_pads_note_ends_so_that_another_players_release_passes(pads):
    pads.a("99 26 64")
    pads.wait(49)
    assert pads.take() == "99 26 64"
    pads.wait(1)
    assert pads.take() == "89 26 40"
    pads.b("99 26 50 89 26 00")
    assert pads.take() == "99 26 50 89 26 00"


def test_its_own_release_comes_first(pads):
    pads.a("99 26 64 99 26 00")
    pads.wait(100)
    assert pads.sent == "99 26 64 99 26 00"


def test_each_stroke_of_a_roll_gets_its_own_time(pads):
    for _ in range(2):
        pads.a("99 26 64")
        pads.wait(30)
    assert pads.take() == "99 26 64 89 26 40 99 26 64"
    pads.wait(20)
    assert pads.take() == "89 26 40"


def test_the_release_goes_where_the_strike_went(pads):
    pads.a("99 26 64")
    pads.reload(ports(a="release_after: 50ms") + "routes: {from: a, to: y}")
    pads.wait(50)
    assert pads.heard() == {"x": "99 26 64 89 26 40"}


def test_a_reload_that_removes_the_option_hangs_nothing(pads):
    pads.a("99 26 64")
    pads.reload(ports() + ROUTE)
    assert pads.sent == "99 26 64 89 26 40"


@pytest.mark.parametrize(
    ("option", "holds_for"),
    [("", 329), ("sensing_timeout: 0.5", 499), ("sensing_timeout: off", None)],
)
def test_slow_active_sensing(boxed, option, holds_for):
    box = boxed(ports(a=option) + ROUTE)
    box.a("FE 90 3C 40")
    box.wait(holds_for or 100_000)
    assert box.synth.sounding
    box.wait(1)
    assert box.synth.is_silent == bool(holds_for)


def test_a_reload_that_adds_release_after_ends_the_notes_that_hung(boxed):
    box = boxed(ports() + ROUTE)
    box.a("99 26 64 99 26 64 99 2A 64")
    box.reload(ports(a="release_after: 50ms") + ROUTE)
    assert box.synth.is_silent


@pytest.mark.parametrize(
    ("mode", "at_once", "later"),
    [
        ("send: 90 24 64, release: 80 24 00", "90 24 64", "80 24 00"),
        ("program: next, repeat: true", "C0 01", ""),
        ("controller: 7, toggle: true", "B0 07 7F", ""),
        ("controller: 7, toggle: true, latching: true", "B0 07 7F", ""),
        ("controller: 7, invert: true", "", ""),
    ],
)
def test_a_pad_lets_go_of_the_control_that_it_works(boxed, mode, at_once, later):
    control = f"\ncontrols: {{input: a, note: 38, to: x, {mode}}}"
    box = boxed(ports(a="release_after: 50ms") + ROUTE + control)
    box.a("99 26 64")
    assert box.take() == at_once
    box.wait(2000)
    assert box.take() == later
