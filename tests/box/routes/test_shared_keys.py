"""Two keys or pedals of one player that arrive on one share it, as two players do."""

import pytest

from tests.support.boxed import ports

OCTAVES = "routes: [{from: a, to: x}, {from: a, to: x, transpose: 12}, {from: b, to: x}]"


def test_a_key_that_an_octave_doubles_sounds_until_its_own_release(boxed):
    box = boxed(ports() + OCTAVES)
    box.a("90 30 64 90 3C 64")
    assert box.take() == "90 30 64 90 3C 64 80 3C 40 90 3C 64 90 48 64"
    box.a("80 30 00")
    assert box.take() == "80 30 00"
    box.a("80 3C 00")
    assert box.take() == "80 3C 00 80 48 00"


def test_a_key_of_the_last_song_does_not_end_one_of_this(boxed):
    box = boxed(ports() + "scenes: {up: {from: a, to: x, transpose: 12}, plain: {from: a, to: x}}")
    box.a("90 30 64")
    box.scene("plain")
    box.a("90 3C 64 80 30 00")
    assert box.synth.sounding == {(0, 0x3C)}


def test_two_pedals_on_one_stand_as_deep_as_either(boxed):
    box = boxed(ports() + "routes: {from: a, to: x, controllers: {4: 64}}")
    box.a("B0 40 7F B0 04 50 B0 40 00 B0 04 00")
    assert box.sent == "B0 40 7F B0 40 50 B0 40 00"


@pytest.mark.parametrize(("other", "left"), [("F6", set()), ("90 10 64", {(0, 0x10)})])
def test_all_notes_off_speaks_for_each_key_of_its_channel(boxed, other, left):
    box = boxed(ports() + OCTAVES)
    box.a("90 30 64 90 3C 64")
    box.b(other)
    box.a("B0 7B 00")
    assert box.synth.sounding == left
    assert len(box.output.voices.notes) == len(left)


def test_a_cut_ends_only_the_share_whose_route_goes(boxed):
    scenes = "scenes: {both: {from: a, to: x, transpose: 12}, one: []}\nscene_change: cut"
    box = boxed(ports() + "routes: {from: a, to: x}\n" + scenes)
    box.a("90 30 64 90 3C 64")
    box.scene("one")
    assert box.synth.sounding == {(0, 0x30), (0, 0x3C)}
