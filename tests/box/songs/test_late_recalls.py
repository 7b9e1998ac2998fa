"""What is played after a change of song outlasts a recall that had to wait."""

import pytest

from tests.support.boxed import ports

SONGS = """
sounds:
  one: {to: x, program: 1}
  two: {to: x, bank: 2, program: 2, volume: 90, set: {74: 40, 11: 100}}
routes: {from: b, to: x}
scenes: {one: {from: a, sound: one}, two: {from: a, sound: two}}
"""


@pytest.fixture(params=["", "rate: din", "delay: 50ms"])
def waiting(request, boxed):
    """Song two has begun under a held chord."""
    box = boxed(ports(x=request.param) + SONGS)
    box.a("90 3C 64")
    box.scene("two")
    return box


def rest_of_it(box):
    box.a("80 3C 00")
    box.wait(200)
    return box.sent.removeprefix("C0 01 90 3C 64 ")


def test_a_knob_keeps_its_value_after_the_program_change(waiting):
    waiting.a("B0 4A 10 B0 4A 11")
    assert rest_of_it(waiting) == (
        "B0 4A 10 B0 4A 11 80 3C 00 B0 00 02 C0 02 B0 07 5A B0 0B 64 B0 4A 11"
    )


def test_an_expression_pedal_is_left_where_it_is(waiting):
    waiting.a("B0 0B 10")
    assert rest_of_it(waiting) == "B0 0B 10 80 3C 00 B0 00 02 C0 02 B0 07 5A B0 4A 28"


def test_a_program_that_was_picked_since_stays_in_the_songs_bank(waiting):
    waiting.b("C0 09")
    assert rest_of_it(waiting) == "B0 00 02 C0 09 80 3C 00 B0 07 5A B0 4A 28 B0 0B 64"


def test_a_knob_that_was_moved_before_the_change_gives_way_to_the_sound(boxed):
    box = boxed(ports() + SONGS)
    box.b("F0 01")
    box.a("90 3C 64 B0 4A 10")
    box.scene("two")
    box.b("F7")
    box.a("80 3C 00")
    assert box.synth.controllers[0, 74] == 40


@pytest.mark.parametrize("away", [10, 2000])
def test_a_delayed_recall_does_not_follow_the_newer_one_that_a_replug_brings(boxed, away):
    box = boxed(ports(x="delay: 1s") + SONGS)
    box.scene("two")
    box.b("C0 09")
    box.unplug_output()
    box.scene("one")
    box.wait(away)
    box.take()
    box.plug_output()
    box.wait(3000)
    assert [message.hex() for message in box.synth.messages if message[0] == 0xC0] == ["c001"]
