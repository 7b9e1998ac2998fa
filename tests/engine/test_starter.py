"""Start from an input that may have no clock. In each test, a ticks every 20 ms."""

import pytest

from tests.support.merge import MS, Merge


def tick(merge, count):
    for _ in range(count):
        merge.a("F8")
        merge.wait(20)


def times(merge):
    return [at // MS for at, data in merge.writes["out"] for byte in data if byte == 0xF8]


def test_a_pedal_starts_and_stops_the_band_and_no_tick_is_lost(merge):
    tick(merge, 5)
    merge.b("FA")
    tick(merge, 50)
    merge.b("FC")
    tick(merge, 5)
    assert merge.data == b"\xf8" * 5 + b"\xfa" + b"\xf8" * 50 + b"\xfc" + b"\xf8" * 5
    assert times(merge)[4:10] == [80, 160, 160, 160, 160, 180]
    assert (merge.drops, merge.output.clock.master(merge.now)) == ({}, "a")


def test_the_same_pedal_is_not_waited_for_again(merge):
    for _ in range(2):
        merge.take()
        merge.b("FA")
        began = merge.now // MS
        tick(merge, 10)
        merge.b("FC")
    assert times(merge) == list(range(began, began + 200, 20))


def test_the_ticks_that_waited_are_dropped_if_the_starter_ticks(merge):
    tick(merge, 2)
    merge.b("FA")
    tick(merge, 2)
    merge.b("F8")
    tick(merge, 5)
    assert (merge.sent, merge.drops) == ("F8 F8 FA F8", {"clock": 7})


def test_a_starter_whose_first_tick_is_late_takes_the_clock_then(merge):
    merge.b("FA")
    tick(merge, 10)
    merge.b("F8")
    merge.a("F8 FC")
    assert merge.data == b"\xfa" + b"\xf8" * 11
    assert merge.output.clock.master(merge.now) == "b"


def test_the_transport_is_shared_by_those_two_alone(merge):
    tick(merge, 1)
    merge.b("FA")
    tick(merge, 5)
    merge.take()
    for name, data in (("c", "FC FA"), ("a", "FC"), ("b", "FB"), ("a", "FA"), ("b", "FC FC")):
        merge.play(name, data)
    assert merge.sent == "FC FB FA FC FC"


def test_a_quick_stop_follows_the_ticks_that_came_before_it(merge):
    merge.b("FA")
    tick(merge, 2)
    merge.b("FC")
    assert merge.sent == "FA F8 F8 FC"


@pytest.mark.parametrize(("gone", "heard"), [("a", "FA"), ("b", "FA F8")])
def test_an_unplug_during_the_wait(merge, gone, heard):
    merge.b("FA")
    merge.a("F8")
    merge.unplug(gone)
    merge.settle()
    assert merge.sent == heard


def test_a_flood_during_the_wait_is_bounded_and_whole(merge):
    merge.b("FA")
    merge.a("F8" * 3000)
    assert merge.synth.count("F8") == 3000


def test_a_fixed_clock_still_shuts_the_pedal_out():
    merge = Merge(clock="a")
    merge.b("FA")
    tick(merge, 2)
    assert (merge.sent, times(merge)) == ("F8 F8", [0, 20])


def test_the_starters_song_position_does_not_end_the_wait(merge):
    for name, data in (("b", "FA"), ("a", "F8"), ("b", "F2 00 00"), ("a", "F8"), ("b", "F8")):
        merge.play(name, data)
    assert merge.sent == "FA F2 00 00 F8"
