import pytest

from tests.support.boxed import ports

SCENES = """
scenes:
  one: [{from: [a, b], to: x}]
  two: [{from: a, to: y, transpose: 12, channels: {1: 2}}, {from: b, to: x}]
  both: [{from: a, to: [x, y]}]
"""


@pytest.fixture
def hold(boxed):
    return boxed(ports() + SCENES)


@pytest.fixture
def cut(boxed):
    return boxed(ports() + SCENES + "scene_change: cut")


def test_a_release_goes_where_the_press_went(hold):
    hold.scene("two")
    hold.a("90 3C 64")
    hold.scene("one")
    hold.a("90 40 64 A0 3C 09 80 3C 11")
    assert hold.heard() == {"x": "90 40 64", "y": "91 48 64 A1 48 09 81 48 11 A1 48 00"}


def test_a_pedal_is_lifted_where_it_was_pressed(hold):
    hold.a("B0 40 7F")
    hold.scene("two")
    hold.a("B0 40 50 40 20 40 00 40 30")
    assert hold.heard() == {"x": "B0 40 7F B0 40 50 B0 40 20 B0 40 00", "y": "B1 40 30"}


def test_a_pedal_that_never_comes_quite_up_moves_with_its_next_press(hold):
    hold.a("B0 40 7F")
    hold.scene("two")
    hold.a("B0 40 05 40 7F")
    assert hold.heard() == {"x": "B0 40 7F B0 40 05 B0 40 00", "y": "B1 40 7F"}


def test_a_controller_that_is_mapped_to_a_pedal_is_one(boxed):
    box = boxed(ports() + "scenes: {one: [{from: a, to: x, controllers: {4: 64}}], none: []}")
    box.a("B0 04 7F")
    box.scene("none")
    box.a("B0 04 00")
    assert box.heard() == {"x": "B0 40 7F B0 40 00"}


def test_wheels_are_put_back_only_where_the_route_goes(hold):
    hold.scene("both")
    hold.a("E0 00 7F B0 01 20 D0 30")
    hold.heard()
    hold.scene("one")
    assert hold.heard() == {"y": "E0 00 40 B0 01 00 D0 00"}


def test_another_players_wheel_is_left_alone(hold):
    hold.a("E0 00 7F")
    hold.b("E0 00 10")
    hold.heard()
    hold.scene("two")
    assert hold.heard() == {}


def test_all_notes_off_reaches_notes_of_an_earlier_scene(hold):
    hold.a("90 3C 64 B0 40 7F")
    hold.scene("two")
    hold.a("B0 7B 00 79 00")
    assert hold.synth_at("x").is_silent


def test_a_key_that_is_struck_in_two_scenes_and_released_once(hold):
    hold.a("90 3C 64")
    hold.scene("two")
    hold.a("90 3C 64 3C 00")
    assert hold.synth_at("x").is_silent
    assert hold.synth_at("y").is_silent


def test_cut_ends_just_what_loses_its_route(cut):
    cut.scene("both")
    cut.a("90 3C 64 B0 40 7F")
    cut.heard()
    cut.scene("one")
    assert cut.heard() == {"y": "80 3C 40 B0 40 00"}
    cut.a("B0 40 30 80 3C 01 B0 40 00")
    assert cut.heard() == {"x": "B0 40 30 80 3C 01 B0 40 00"}


def test_a_dump_under_way_finishes_first(cut):
    cut.a("90 3C 64 F0 01")
    cut.scene("two")
    cut.a("02 F7 F0 03 F7")
    assert cut.heard() == {"x": "90 3C 64 F0 01 02 F7 80 3C 40", "y": "F0 03 F7"}


def test_recalling_the_current_scene_sends_nothing(cut):
    cut.a("90 3C 64 E0 00 7F")
    cut.heard()
    cut.scene("one")
    assert cut.heard() == {}


def test_the_top_level_routes_always_apply(boxed):
    box = boxed(ports() + SCENES + "routes: {from: b, to: y}\nscene: both")
    box.b("C0 01")
    assert box.heard() == {"y": "C0 01"}


def test_a_clock_that_loses_its_route_gives_way_at_once(hold):
    hold.a("FA F8")
    hold.scene("two")
    hold.b("F8")
    assert hold.heard() == {"x": "FA F8 F8"}


def test_a_reload_keeps_notes_the_clock_and_the_scene(cut):
    cut.scene("both")
    cut.a("FA 90 3C 64")
    cut.heard()
    assert cut.reload(ports(a="channels: {1: 5}") + SCENES + "scene_change: cut") == []
    assert (cut.heard(), cut.output.clock.master(cut.now)) == ({}, "a")
    cut.a("80 3C 00 90 3C 64")
    assert cut.heard()["y"] == "80 3C 00 94 3C 64"


def test_a_reload_that_names_another_scene_wins(hold):
    hold.scene("both")
    assert hold.reload(ports() + SCENES + "scene: two") == ["the scene both"]
    assert hold.box.memory.scene == "two"


@pytest.mark.parametrize("scene", ["one", "both"])
def test_a_new_scene_at_the_top_of_the_list_does_not_take_over(hold, scene):
    hold.scene(scene)
    assert hold.reload(ports() + SCENES.replace("scenes:", "scenes:\n  intro: []")) == []
    assert hold.box.memory.scene == scene


def test_a_reload_that_removes_a_port_ends_its_notes(hold):
    hold.a("90 3C 64")
    hold.b("90 40 64 B0 40 7F")
    hold.reload("inputs: {b: {device: b}}\noutputs: {y: {device: y}}\nroutes: {from: b, to: y}")
    hold.b("B0 40 50")
    assert hold.synth_at("x").is_silent


def test_a_stalled_dump_does_not_keep_a_cut_note_sounding(cut):
    cut.a("90 3C 64 F0 01")
    cut.scene("two")
    cut.wait(500)
    assert cut.heard() == {"x": "90 3C 64 F0 01 80 3C 40"}
