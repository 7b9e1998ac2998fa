"""A route's `pick_up`."""

import pytest

from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports


def playing(boxed, route="pick_up: [74]", more="", **options):
    box = boxed(
        ports(**options)
        + f"""
sounds:
  dark: {{to: x, program: 1, set: {{74: 40}}}}
  bright: {{to: x, program: 2, set: {{74: 100}}}}
  plain: {{to: x, channel: 2, program: 3}}
scenes:
  one: [{{from: [a, b], sound: dark, {route}}}, {more}]
  two: [{{from: a, sound: bright, {route}}}]
  three: [{{from: a, sound: plain, {route}}}]
  free: [{{from: a, sound: dark}}]
"""
    )
    box.wait(100)
    box.heard()
    return box


def values(box):
    return [int(value, 16) for value in box.heard().get("x", "").split()[2::3]]


def move(play, *positions, number=74):
    play(" ".join(f"B0 {number:02X} {position:02X}" for position in positions))


@pytest.mark.parametrize(
    ("moves", "heard"),
    [([120, 80, 41, 40, 90], [40, 90]), ([10, 30, 50, 20], [50, 20]), ([40], [40]), ([41, 42], [])],
)
def test_a_knob_does_nothing_until_it_meets_or_crosses_the_value(boxed, moves, heard):
    box = playing(boxed)
    move(box.a, *moves)
    assert values(box) == heard


def test_it_goes_at_once_where_no_value_is_known(boxed):
    box = playing(boxed)
    box.scene("three")
    box.heard()
    move(box.a, 120, 10)
    assert values(box) == [120, 10]


def test_a_new_song_takes_it_away_again(boxed):
    box = playing(boxed)
    move(box.a, 40, 50)
    box.scene("two")
    box.heard()
    move(box.a, 60, 101)
    assert values(box) == [101]


def test_its_position_is_known_from_a_song_in_which_it_did_not_pick_up(boxed):
    box = playing(boxed)
    move(box.a, 10)
    box.scene("free")
    move(box.a, 120)
    box.scene("two")
    box.heard()
    move(box.a, 121, 99)
    assert values(box) == [99]


def test_a_second_player_takes_it_away(boxed):
    box = playing(boxed)
    move(box.a, 40)
    move(box.b, 30, 90)
    move(box.a, 41)
    assert values(box) == [40, 90]


def test_it_meets_the_value_from_before_the_delay(boxed):
    box = playing(boxed, x="delay: 50ms")
    move(box.a, 40, 45, 50)
    box.wait(100)
    assert values(box) == [40, 45, 50]


@pytest.mark.parametrize("number", [21, 74])
def test_a_mapped_knob_is_named_by_either_number(boxed, number):
    box = playing(boxed, f"controllers: {{21: 74}}, pick_up: [{number}]")
    move(box.a, 90, 30, number=21)
    assert values(box) == [30]


def test_other_controllers_and_other_routes_are_not_held_back(boxed):
    box = playing(boxed, more="{from: a, to: y}")
    move(box.a, 90)
    move(box.a, 90, number=71)
    assert box.heard() == {"x": "B0 47 5A", "y": "B0 4A 5A B0 47 5A"}


def test_a_knob_that_is_mapped_to_a_pedal_always_lifts_it(boxed):
    box = playing(boxed, "controllers: {4: 64}, pick_up: [4]")
    box.b("B0 40 7F")
    move(box.a, 100, number=4)
    box.b("B0 40 00")
    move(box.a, 0, number=4)
    assert not box.synth_at("x").pedals_down


def test_all_stands_for_the_faders_and_knobs(boxed):
    box = playing(boxed, "pick_up: all")
    move(box.a, 90, 30)
    assert values(box) == [30]


def test_a_pedal_cannot_pick_up(config):
    with pytest.raises(ConfigError, match="controller 64 is no fader"):
        config(ports() + "routes: [{from: a, to: x, pick_up: [64]}]")
