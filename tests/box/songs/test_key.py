"""The key: the song's `transpose`, the set list entry's, and the live one."""

import pytest

from router.box.refusal import RefusalError
from tests.support.boxed import ports


def in_key(route="", transpose=2, **options):
    return (
        ports(**options)
        + f"""
scenes:
  one:
    transpose: {transpose}
    routes: [{{from: [a, b], to: x, {route}}}]
    parts: {{verse: [], chorus: []}}
  two: [{{from: a, to: x}}]
setlists: {{friday: [{{song: one, transpose: -12}}, two, one]}}
controls:
  - {{input: b, note: 1, do: transpose_up}}
  - {{input: b, note: 2, do: transpose_down}}
  - {{input: b, note: 3, do: transpose_reset}}
"""
    )


def step(box):
    """By how much middle C is moved."""
    box.heard()
    box.a("90 3C 64 80 3C 00")
    return int(box.heard()["x"].split()[1], 16) - 60


def test_the_three_add_up(boxed):
    box = boxed(in_key())
    assert step(box) == 2
    box.do("setlist", "friday")
    assert step(box) == -10
    box.do("transpose", 3)
    assert step(box) == -7


def test_the_live_one_outlasts_a_part_and_a_reload_and_ends_with_the_song(boxed):
    box = boxed(in_key())
    box.do("transpose", 3)
    box.do("next_part")
    box.reload(in_key("velocity: 9"))
    assert step(box) == 5
    box.scene("two")
    box.scene("one")
    assert step(box) == 2


def test_it_gives_way_when_the_config_has_a_new_key_for_the_song(boxed):
    box = boxed(in_key())
    box.do("transpose", 3)
    assert box.reload(in_key(transpose=5)) == ["the live key, +3"]
    assert step(box) == 5


def test_a_request_has_no_entrys_key(boxed):
    box = boxed(in_key())
    box.do("setlist", "friday")
    box.do("request", {"scene": "two", "request": True})
    assert step(box) == 0


def test_switches_step_it_as_far_as_two_octaves(boxed):
    box = boxed(in_key(transpose=0))
    box.b("90 01 64 80 01 00" * 30 + "90 02 64")
    assert step(box) == 23
    box.b("90 03 64")
    assert step(box) == 0
    with pytest.raises(RefusalError, match="from -24 to 24"):
        box.do("transpose", -25)


def test_split_points_stay_under_the_hand(boxed):
    box = boxed(in_key("notes: C4-D4, transpose: 12"))
    box.a("90 3A 64 90 3E 64 90 3F 64")
    assert box.heard() == {"x": "90 4C 64"}


@pytest.mark.parametrize(
    ("route", "output", "moved"),
    [
        ("fixed_pitch: true", "", 0),
        ("channels: {1: 10}", "", 0),
        ("", "channels: {1: 10}", 0),
        ("channels: {1: 10}", "channels: {10: 2}", 2),
        ("channels: {1: 10}, fixed_pitch: false", "", 2),
        ("fixed_pitch: false", "raw: true", 0),
    ],
)
def test_what_it_spares(boxed, route, output, moved):
    assert step(boxed(in_key(route, x=output))) == moved


@pytest.mark.parametrize(
    ("route", "heard"),
    [
        ("", "98 3E 64 99 42 64"),
        ("fixed_pitch: true", "98 3C 64 99 40 64"),
        ("channels: {9: 10}", "99 3C 64 99 40 64"),
    ],
)
def test_channel_10_of_an_mpe_player_is_a_finger_like_any_other(boxed, route, heard):
    box = boxed(in_key(route, a="mpe: true"))
    box.heard()
    box.a("98 3C 64 99 40 64")
    assert box.heard() == {"x": heard}


@pytest.mark.parametrize("change", ["hold", "cut"])
def test_a_held_key_ends_where_it_began(boxed, change):
    box = boxed(in_key() + f"scene_change: {change}")
    box.a("90 3C 64 B0 40 7F E0 00 50")
    box.do("transpose", 1)
    box.a("A0 3C 10 80 3C 00 90 3C 64")
    assert box.heard() == {"x": "90 3E 64 B0 40 7F E0 00 50 A0 3E 10 80 3E 00 A0 3E 00 90 3F 64"}


def test_a_new_note_shares_its_pitch_with_a_held_one(boxed):
    box = boxed(in_key())
    box.a("90 3C 64")
    box.do("transpose", 1)
    box.a("90 3B 64 80 3C 00")
    assert box.synth_at("x").sounding == {(0, 62)}
    box.a("80 3B 00")
    assert not box.synth_at("x").sounding


def test_latched_notes_sound_on_and_end_where_they_began(boxed):
    box = boxed(in_key("latch: true, chord: [0, 7]"))
    box.a("90 3C 64 80 3C 00")
    box.do("transpose", 1)
    assert box.heard() == {"x": "90 3E 64 90 45 64"}
    box.a("90 30 64")
    assert box.heard() == {"x": "80 3E 40 80 45 40 90 33 64 90 3A 64"}


def test_a_converted_note_follows_it_but_hex_does_not(boxed):
    to_note = "{when: {control_change: 80}, note: 60}"
    to_hex = "{when: {control_change: 81}, send: 90 20 7F}"
    box = boxed(in_key(f"convert: [{to_note}, {to_hex}]"))
    box.a("B0 50 7F B0 51 7F")
    box.do("transpose", 1)
    box.a("B0 50 00")
    assert box.heard() == {"x": "90 3E 7F 90 20 7F 90 3E 00"}


def test_the_transpose_of_a_scene_that_is_one_route_is_that_routes(boxed):
    box = boxed(ports() + "routes: {from: a, to: y}\nscenes: {one: {from: a, to: x, transpose: 2}}")
    box.a("90 3C 64")
    assert box.heard() == {"x": "90 3E 64", "y": "90 3C 64"}


def test_a_song_may_be_a_key_alone(boxed):
    box = boxed(ports() + "routes: {from: a, to: x}\nscenes: {one: {transpose: 2}}")
    assert step(box) == 2
