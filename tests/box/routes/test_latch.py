"""A route's `latch`."""

import pytest

from tests.support.boxed import ports

C, D, E = 60, 62, 64


def latching(boxed, route="", more="", **options):
    box = boxed(
        ports(**options)
        + f"""
sounds: {{pad: {{to: x, program: 1}}, organ: {{to: x, program: 2}}}}
scenes:
  one: [{{from: [a, b], sound: pad, latch: true, {route}}}]
  same: [{{from: [a, b], sound: pad, latch: true, {route}}}, {{from: a, to: y}}]
  other: [{{from: [a, b], sound: organ, latch: true, {route}}}]
  plain: [{{from: a, to: y}}]
{more}
"""
    )
    box.wait(100)
    box.heard()
    return box


def tap(play, *keys):
    for message in ("90 {:02X} 64", "80 {:02X} 00"):
        play(" ".join(map(message.format, keys)))


def sounding(box):
    return sorted(key for _, key in box.synth_at("x").sounding)


def test_a_chord_sounds_on_until_the_next_is_struck(boxed):
    box = latching(boxed)
    tap(box.a, C, E)
    assert box.heard() == {"x": "90 3C 64 90 40 64"}
    tap(box.a, D)
    assert box.heard() == {"x": "80 3C 40 80 40 40 90 3E 64"}


def test_keys_are_added_while_any_is_held(boxed):
    box = latching(boxed)
    box.a("90 3C 64")
    tap(box.a, D)
    tap(box.a, E)
    tap(box.a, E)
    assert sounding(box) == [C, D, E]
    assert max(box.synth_at("x").voices.values()) == 1


def test_the_only_latched_key_ends_itself(boxed):
    box = latching(boxed, "chord: [0, 7]")
    tap(box.a, C)
    tap(box.a, C)
    assert sounding(box) == []
    tap(box.a, C)
    assert sounding(box) == [C, C + 7]


def test_one_key_of_several_is_struck_again(boxed):
    box = latching(boxed)
    tap(box.a, C, E)
    tap(box.a, C)
    assert sounding(box) == [C]


def test_the_other_hand_of_a_split_changes_nothing(boxed):
    box = latching(boxed, "notes: C2-D4")
    box.a("90 50 64")
    tap(box.a, C)
    tap(box.a, 0x51)
    assert sounding(box) == [C]
    tap(box.a, D)
    assert sounding(box) == [D]


def test_each_player_latches_for_itself(boxed):
    box = latching(boxed)
    tap(box.a, C)
    tap(box.b, C, E)
    tap(box.b, D)
    assert sounding(box) == [C, D]


def test_pads_that_release_themselves_latch_too(boxed):
    box = latching(boxed, a="release_after: 20ms")
    for pad in ("90 3C 64", "90 3E 64"):
        box.a(pad)
        box.wait(50)
    assert sounding(box) == [D]


@pytest.mark.parametrize("options", ["", "raw: true", "delay: 30ms"])
@pytest.mark.parametrize(
    "end",
    [
        lambda box: box.scene("plain"),
        lambda box: box.scene("other"),
        lambda box: box.engine.panic(box.now),
        lambda box: box.engine.sources["a"].lose(box.now),
        lambda box: box.engine.stop(box.now),
        lambda box: box.a("B0 7B 00"),
    ],
    ids=["route", "sound", "panic", "unplug", "stop", "all_notes_off"],
)
def test_latched_notes_end(boxed, end, options):
    box = latching(boxed, x=options)
    tap(box.a, C, E)
    box.wait(100)
    assert sounding(box) == [C, E]
    end(box)
    box.wait(500)
    assert sounding(box) == []


def test_they_end_before_the_next_sound_is_recalled(boxed):
    box = latching(boxed)
    tap(box.a, C)
    box.scene("other")
    assert box.heard() == {"x": "90 3C 64 80 3C 40 C0 02"}


def test_they_go_on_into_a_song_that_has_the_same_route(boxed):
    box = latching(boxed)
    tap(box.a, C)
    box.scene("same")
    assert sounding(box) == [C]
    tap(box.a, C)
    assert sounding(box) == []


@pytest.mark.parametrize(("change", "left"), [("hold", [E]), ("cut", [])])
def test_a_key_that_is_down_when_its_route_goes_is_held_like_any_other(boxed, change, left):
    box = latching(boxed, more=f"scene_change: {change}")
    box.a("90 3C 64 90 40 64 80 3C 00")
    box.scene("plain")
    assert sounding(box) == left
    box.a("80 40 00")
    assert sounding(box) == []


@pytest.mark.parametrize("port", ["a", "x"])
def test_they_end_once_no_key_could_end_them(boxed, port):
    route = "routes: {from: a, to: x, latch: true}"
    box = boxed(ports() + route)
    box.a("90 3C 64 90 40 64 80 3C 00")
    box.reload(ports(**{port: "block: note"}) + route)
    assert box.heard() == {"x": "90 3C 64 90 40 64 80 3C 40"}
    box.a("80 40 00")
    assert box.heard() == {"x": "80 40 40"}


def test_a_route_can_block_the_all_notes_off_that_follows_each_last_key(boxed):
    box = latching(boxed, "controllers: {123: []}")
    box.a("90 3C 64 80 3C 00 B0 7B 00")
    assert sounding(box) == [C]


@pytest.mark.parametrize("accident", ["panic", "replug"])
def test_a_key_whose_note_was_ended_by_something_else_strikes_again(boxed, accident):
    box = latching(boxed)
    tap(box.a, C)
    if accident == "panic":
        box.engine.panic(box.now)
    else:
        box.engine.outputs["x"].close(box.now)
        box.engine.outputs["x"].open(box.now, hardware=False)
    box.wait(500)
    tap(box.a, C)
    assert sounding(box) == [C]


def test_notes_that_wait_for_a_dump_are_latched_and_ended_in_their_order(boxed):
    box = latching(boxed, more="routes: [{from: b, to: x, only: [sysex]}]")
    box.b("F0 7D 01")
    tap(box.a, C)
    tap(box.a, D)
    box.b("F7")
    assert box.heard() == {"x": "F0 7D 01 F7 90 3C 64 80 3C 40 90 3E 64"}
