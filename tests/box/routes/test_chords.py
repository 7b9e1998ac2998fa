"""A route's `chord`."""

import pytest

from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports


def rig(route, **options):
    return ports(**options) + f"routes: [{{from: [a, b], to: x, {route}}}]"


def test_each_key_plays_the_intervals(boxed):
    box = boxed(rig("chord: [0, 4, 7]"))
    box.a("90 3C 64 A0 3C 10 80 3C 00")
    assert box.heard() == {
        "x": "90 3C 64 90 40 64 90 43 64 A0 3C 10 A0 40 10 A0 43 10 80 3C 00 80 40 00 80 43 00"
    }


def test_a_key_with_a_chord_of_its_own_plays_that_and_the_others_pass(boxed):
    box = boxed(rig("chord: {C2: [C3, E3, G3]}, transpose: 1"))
    box.a("90 24 64 90 25 64")
    assert box.heard() == {"x": "90 31 64 90 35 64 90 38 64 90 26 64"}


def test_the_split_point_is_about_the_key_and_not_about_its_chord(boxed):
    box = boxed(rig("chord: [-12, 12], notes: C4-B4"))
    box.a("90 3B 64 90 3C 64")
    assert box.heard() == {"x": "90 30 64 90 48 64"}


def test_a_note_beyond_the_keyboard_is_left_out(boxed):
    box = boxed(rig("chord: [0, 4, 7]"))
    box.a("90 7A 64")
    assert box.heard() == {"x": "90 7A 64 90 7E 64"}


@pytest.mark.parametrize("second", ["a", "b"])
def test_chords_that_overlap_share_their_notes(boxed, second):
    box = boxed(rig("chord: [0, 7]"))
    box.a("90 3C 64")
    getattr(box, second)("90 43 64")
    box.a("80 3C 00")
    assert box.synth_at("x").sounding == {(0, 0x43), (0, 0x4A)}
    getattr(box, second)("80 43 00")
    assert not box.synth_at("x").sounding


def test_a_held_chord_ends_as_it_began_after_a_reload(boxed):
    box = boxed(rig("chord: [0, 7]"))
    box.a("90 3C 64")
    box.reload(rig("chord: [0, 5]"))
    box.a("80 3C 00")
    assert box.heard() == {"x": "90 3C 64 90 43 64 80 3C 00 80 43 00"}


def test_a_converted_note_plays_the_chord_too(boxed):
    box = boxed(rig("chord: [0, 7], convert: {when: {control_change: 80}, note: C4}"))
    box.a("B0 50 7F")
    assert box.synth_at("x").sounding == {(0, 60), (0, 67)}


@pytest.mark.parametrize(
    ("chord", "cause"),
    [
        (list(range(13)), "this chord has 13 notes"),
        ("[]", "this chord has 0 notes"),
        ("{C2: C3-C4}", "this chord has 13 notes"),
        ("{C2: [C3], 36: [D3]}", "C2 has two chords"),
        ("major", "for a major chord on each key"),
    ],
)
def test_a_chord_that_cannot_be_played_is_refused(config, chord, cause):
    with pytest.raises(ConfigError, match=cause):
        config(rig(f"chord: {chord}"))
