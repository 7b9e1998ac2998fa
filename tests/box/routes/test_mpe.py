"""Input a is an MPE controller. The scenes x and y route it to those outputs."""

import pytest

from tests.support.boxed import ports

SCENES = "scenes: {x: {from: a, to: x}, y: {from: a, to: y}, none: []}\n"
ZONE = "B0 65 00 B0 64 06 B0 06 0F"
RANGE = "B1 65 00 B1 64 00 B1 06 18 B1 26 00"


@pytest.fixture
def held(boxed):
    def start(more=""):
        box = boxed(ports(a="mpe: true") + SCENES + more)
        box.a("E1 00 50 D1 20 91 3C 64")
        box.heard()
        return box

    return start


@pytest.mark.parametrize("how", ["scene", "reload"])
def test_a_note_keeps_its_expression_until_its_release(held, how):
    box = held()
    box.scene("y") if how == "scene" else box.reload(
        ports(a="mpe: true") + "routes: {from: a, to: y}"
    )
    box.a("D1 61 E1 00 60 B1 4A 10 D2 05")
    assert box.heard() == {"x": "D1 61 E1 00 60 B1 4A 10", "y": "D2 05"}
    box.a("81 3C 00 D1 07")
    assert box.heard() == {"x": "81 3C 00 E1 00 40 D1 00", "y": "D1 07"}


def test_without_mpe_the_wheels_are_reset_at_the_change(boxed):
    box = boxed(ports() + SCENES)
    box.a("D1 20 91 3C 64")
    box.scene("y")
    box.a("D1 61")
    assert box.heard() == {"x": "D1 20 91 3C 64 D1 00", "y": "D1 61"}


def test_a_cut_note_gives_its_expression_up(held):
    box = held("scene_change: cut")
    box.scene("y")
    box.a("D1 61")
    assert box.heard() == {"x": "81 3C 40 E1 00 40 D1 00", "y": "D1 61"}


def test_all_notes_off_leaves_nothing_bent(held):
    box = held()
    box.scene("y")
    box.a("B1 7B 00")
    assert box.heard() == {"x": "81 3C 40 E1 00 40 D1 00", "y": "B1 7B 00"}


def test_an_old_and_a_new_note_on_one_channel_both_get_it(held):
    box = held()
    box.scene("y")
    box.a("91 40 64 D1 61")
    assert box.heard() == {"x": "D1 61", "y": "91 40 64 D1 61"}


@pytest.fixture
def zoned(boxed):
    box = boxed(ports() + SCENES)
    box.a(f"B1 65 00 64 00 06 01 {ZONE} B1 06 30 {RANGE}")
    box.heard()
    return box


def test_the_configuration_message_turns_it_on_and_a_new_output_gets_the_set_up(zoned):
    zoned.a("91 3C 64")
    zoned.scene("y")
    zoned.a("D1 61 92 40 64")
    assert zoned.heard() == {"x": "91 3C 64 D1 61", "y": f"{ZONE} {RANGE} 92 40 64"}


def test_an_output_that_returns_gets_it_first(zoned):
    zoned.output.close(zoned.now)
    zoned.output.open(zoned.now, hardware=False)
    zoned.a("91 3C 64")
    assert zoned.sent.startswith(f"{ZONE} {RANGE} ")


def test_an_output_that_has_it_gets_nothing_and_one_that_still_sounds_no_zone(zoned):
    zoned.reload(ports() + SCENES + "routes: {from: a, to: y, only: clock}")
    zoned.a("91 3C 64")
    zoned.scene("none")
    zoned.scene("x")
    assert zoned.heard() == {"x": f"91 3C 64 {RANGE}"}


def test_a_zone_of_no_channels_turns_it_off(zoned):
    zoned.a("B0 65 00 64 06 06 00 91 3C 64")
    zoned.heard()
    zoned.scene("y")
    zoned.a("D1 61")
    assert zoned.heard() == {"y": "D1 61"}


@pytest.mark.parametrize("ending", ["B1 7B 00", "91 3C 64 81 3C 00", "panic"])
def test_a_note_that_has_ended_keeps_nothing(held, ending):
    box = held()
    box.panic() if ending == "panic" else box.a(ending)
    box.scene("y")
    box.heard()
    box.a(played := "E1 00 50 91 40 64 81 40 00 E1 00 40")
    assert box.heard() == {"y": played}


def test_the_half_of_a_split_that_stays_is_not_left_bent(boxed):
    split = "routes: [{from: a, to: x, notes: 0-59, %s}, {from: a, to: y, notes: 60-127}]"
    box = boxed(ports(a="mpe: true") + split % "")
    box.a("91 30 64 E1 00 70")
    box.reload(ports(a="mpe: true") + split % "transpose: 12")
    box.a("E1 00 40 81 30 00")
    assert box.synth_at("x").bends == box.synth_at("y").bends == {1: 0}


def test_a_bend_that_followed_a_note_to_a_second_channel_is_put_back_with_that_note(boxed):
    scenes = "scenes: {one: {from: a, to: x, channels: {1: [1, 2]}}, two: {from: a, to: x}}"
    box = boxed(ports(a="mpe: true") + scenes)
    box.a("90 3C 64")
    box.scene("two")
    box.a("E0 01 35 80 3C 00 E0 00 40")
    assert not any(box.synth.bends.values())


NO_BEND = "scenes: {bent: {from: a, to: x}, straight: {from: a, to: x, block: pitch_bend}}"


@pytest.fixture(params=["", "delay: 20ms"])
def straightened(request, boxed):
    """A bent note is held into a song that blocks bend, and a new one joins it."""
    box = boxed(ports(a="mpe: true", x=request.param) + NO_BEND)
    box.a("91 3C 64 E1 00 70")
    box.scene("straight")
    box.a("91 40 64")
    return box


def bend(box):
    box.wait(100)
    return box.synth.bends[1]


@pytest.mark.parametrize(("first", "last"), [("3C", "40"), ("40", "3C")])
def test_a_bend_that_the_new_song_blocks_comes_to_rest_with_the_last_note(
    straightened, first, last
):
    straightened.a(f"81 {first} 00")
    assert bend(straightened) > 0
    straightened.a(f"81 {last} 00")
    assert bend(straightened) == 0


@pytest.mark.parametrize(
    ("played", "is_bent"), [("F6", False), ("91 43 64 E1 00 60 81 43 00", True)]
)
def test_that_rest_is_owed_until_a_route_brings_a_newer_value(straightened, played, is_bent):
    straightened.a("81 3C 00 E1 00 40")
    straightened.scene("bent")
    straightened.a(f"{played} 81 40 00")
    assert bool(bend(straightened)) == is_bent
