"""Several peers play the input a. One that goes is released at the end of its way."""

import pytest

from tests.support.boxed import ports

TO_A_NOTE = "when: {control_change: 80}, note: 36"
WRONG_WAY = "when: {control_change: 64}, control_change: 64, range: 127-0"


@pytest.fixture
def session(boxed):
    def start(route="", more="", a=""):
        box = boxed(ports(a=a) + f"routes: {{from: a, to: x, {route}}}\n{more}")
        box.peer("one", "F6")
        box.peer("two", "F6")
        box.take()
        return box

    return start


@pytest.mark.parametrize(
    ("route", "more", "press", "release"),
    [
        (f"convert: {{{TO_A_NOTE}}}", "", "B0 50 7F", "90 24 00"),
        ("controllers: {4: 64}", "", "B0 04 7F", "B0 40 00"),
        ("controllers: {2: 1}", "", "B0 02 7F", "B0 01 00"),
        (f"convert: {{{WRONG_WAY}}}", "", "B0 40 00", "B0 40 00"),
        (
            "",
            "controls: {input: a, control_change: 9, controller: 7, to: x}",
            "B0 09 7F",
            "B0 07 00",
        ),
        (
            "",
            "controls: {input: a, message: F3 01, controller: 64, toggle: true, to: x}",
            "F3 01",
            "B0 40 00",
        ),
        (
            "",
            "ezbus: {input: a, to: x, profile: {controls: {play: {note: 1}}}}",
            "B0 33 7F",
            "90 01 00",
        ),
    ],
)
def test_what_it_holds_is_released_as_it_arrived(session, route, more, press, release):
    box = session(route, more)
    box.peer("two", press)
    box.peer("three", "90 10 64")
    box.take()
    box.leave("one")
    assert box.sent == ""
    box.leave("two")
    assert box.sent == release


def test_an_inverted_pedal_with_no_foot_on_it_is_left_alone(session):
    box = session(f"convert: {{{WRONG_WAY}}}")
    box.peer("one", "B0 40 00 B0 40 7F")
    box.take()
    box.leave("one")
    assert box.sent == ""


def test_an_inverted_pedal_at_rest_does_not_keep_anothers_from_pressing(session):
    box = session(f"convert: {{{WRONG_WAY}}}")
    box.peer("one", "B0 40 7F")
    box.peer("two", "B0 40 00")
    assert box.synth.pedals_down == {(0, 64)}


def test_two_share_the_note_that_they_are_converted_to(session):
    box = session(f"convert: {{{TO_A_NOTE}}}")
    box.peer("one", "B0 50 7F")
    box.peer("two", "B0 50 7F")
    box.leave("one")
    assert box.synth.sounding == {(0, 36)}
    box.peer("two", "B0 50 00")
    assert box.synth.is_silent


def test_each_ones_release_goes_where_its_own_press_went(boxed):
    box = boxed(ports() + "scenes: {x: {from: a, to: x}, y: {from: a, to: y}}")
    box.peer("one", "90 3C 64")
    box.scene("y")
    box.peer("two", "90 3C 64 80 3C 00")
    assert (box.synth_at("x").sounding, box.synth_at("y").sounding) == ({(0, 0x3C)}, set())


@pytest.mark.parametrize("options", ["", "raw: true"])
def test_one_that_goes_behind_anothers_dump_is_released_after_it(session, options):
    box = session(f"convert: {{{TO_A_NOTE}}}", a=options)
    box.peer("one", "F0 01")
    box.peer("two", "B0 50 7F")
    box.leave("two")
    box.peer("three", "90 10 64")
    box.leave("one")
    assert box.sent == "F0 01 90 24 7F 90 24 00 90 10 64"


def test_its_pads_do_not_end_the_notes_of_the_next_to_come(session):
    box = session(a="release_after: 50ms")
    box.peer("one", "90 3C 64")
    box.leave("one")
    box.wait(40)
    box.peer("three", "90 3C 64")
    box.wait(40)
    assert box.synth.sounding == {(0, 0x3C)}


def test_those_that_have_gone_leave_nothing_behind(session):
    box = session()
    for number in range(100):
        box.peer(number, "90 3C 64")
        box.leave(number)
    assert len(box.engine.sources["a"].performers) == 3


@pytest.mark.parametrize(("a", "released"), [("", "80 3C 40 B0 40 00 E0 00 40"), ("raw: true", "")])
def test_one_that_goes_is_released_at_a_raw_output_too_unless_its_input_is_raw(boxed, a, released):
    box = boxed(ports(a=a, x="raw: true") + "routes: {from: a, to: x}")
    box.peer("one", "90 3C 64 90 3E 64 80 3E 00 B0 40 7F E0 00 70")
    box.take()
    box.leave("one")
    assert box.sent == released


def test_a_release_that_waits_does_not_cut_the_note_of_the_next_to_come(boxed):
    box = boxed(ports() + "routes: {from: [a, b], to: x}")
    box.peer("one", "90 30 64")
    box.peer("two", "90 31 64")
    box.b("F0 01")
    box.leave("one")
    box.peer("three", "90 40 64")
    box.leave("two")
    box.b("F7")
    assert box.synth.sounding == {(0, 0x40)}


NOTE_SWITCH = (
    "controls: {input: a, control_change: 9, send: 90 24 64, release: 80 24 00, to: x, %s}"
)


@pytest.mark.parametrize(
    "end", [lambda box: box.leave("two"), lambda box: box.peer("two", "B0 09 00")]
)
def test_a_control_that_two_hold_is_let_go_by_the_last(session, end):
    box = session(more=NOTE_SWITCH % "")
    box.peer("one", "B0 09 7F")
    box.peer("two", "B0 09 7F")
    end(box)
    assert box.synth.sounding == {(0, 0x24)}
    box.leave("one")
    assert box.synth.is_silent


def test_a_toggled_note_goes_with_the_one_that_pressed_it(session):
    box = session(more=NOTE_SWITCH % "toggle: true")
    box.peer("one", "B0 09 7F B0 09 00")
    box.peer("two", "B0 09 00")
    box.leave("one")
    assert box.synth.is_silent


def test_peers_are_released_at_a_raw_output_when_the_box_stops(boxed):
    box = boxed(ports(x="raw: true") + "routes: {from: a, to: x}")
    box.peer("one", "90 3C 64")
    box.take()
    box.stop()
    assert box.sent == "80 3C 40"
