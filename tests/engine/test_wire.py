"""Slow wires, and wires that take nothing."""

from itertools import count

import pytest

from router.engine.outbound.backlog import QUEUE_LIMIT
from tests.support.merge import MS, Merge, sysex


@pytest.mark.parametrize("rate", [100, 3125, 100_000])
def test_a_dump_leaves_at_the_rate(rate):
    merge = Merge(rate=rate)
    merge.a(sysex(2 * rate))
    merge.wait(1000)
    assert len(merge.data) == pytest.approx(rate, rel=0.01, abs=1)


@pytest.mark.parametrize("options", [{"rate": 3125}, {"hardware": True}])
def test_a_clock_overtakes_a_dump(options):
    merge = Merge(**options)
    merge.a(sysex(7000))
    for _ in range(100):
        merge.b("F8")
        merge.wait(20)
    delays = [at - 20 * n for n, at in enumerate(merge.wire_times("F8"))]
    assert len(delays) == 100
    assert max(delays) <= 2
    merge.settle()
    assert merge.synth.sysex == [sysex(7000)]


def test_a_hardware_port_does_not_pace_live_playing():
    merge = Merge(hardware=True)
    merge.a("B0 07 01" * 1000)
    assert len(merge.data) == 3000
    merge.a(sysex(10))
    merge.wait(10)
    assert merge.synth.sysex


def test_a_flood_of_controllers_is_never_more_than_64_bytes_behind(din):
    for step in range(2000):
        din.a([0xE0, 0, step % 128, 0xD0, step % 128, 0xB0, 74, step % 128])
        din.wait(0.25)
    din.b("91 3C 64")
    din.settle()
    assert din.wire_times("91 3C 64")[0] - 500 < 25
    assert din.synth.controllers[0, 74] == din.synth.pressures[0] == 1999 % 128


def test_nothing_collapses_within_64_bytes(din):
    data = b"".join(bytes([0xB0, 7, value]) for value in range(20))
    din.a(data)
    din.settle()
    assert din.data == data


def test_nothing_collapses_across_a_note_on_its_channel(din):
    din.a("C5 01" * 50)
    din.a("E0 00 01 E0 00 02 E1 00 01")
    din.b("90 3C 64")
    din.a("E0 00 03 E0 00 04 E1 00 02" + "C5 02" * 50)
    din.settle()
    assert "C5 01 E0 00 02 90 3C 64 E0 00 04 E1 00 02 C5 02" in din.sent


def test_nothing_collapses_across_a_sysex(din):
    din.a("C5 01" * 50 + "B0 07 01 F0 F7 B0 07 02" + "C5 02" * 50)
    din.settle()
    assert "B0 07 01 F0 F7 B0 07 02" in din.sent


@pytest.mark.parametrize("number", [0, 6, 32, 38, *range(64, 70), *range(96, 102), 120, 127])
def test_some_controllers_are_never_thinned(din, number):
    data = b"".join(bytes([0xB0, number, value]) for value in range(100))
    din.a(data)
    din.settle()
    assert din.data == data


def test_a_raw_output_is_paced_but_not_thinned():
    merge = Merge(rate=3125, raw=True)
    merge.a("B0 3C 01" * 200)
    merge.settle()
    assert merge.synth.count("B0 3C 01") == 200


def test_a_flood_of_real_time_bytes_cannot_starve_a_release(din):
    din.a("90 3C 64")
    for step in range(5000):
        din.b("F8" * 10)
        if step == 100:
            din.a("80 3C 40")
        din.wait(1)
    assert din.synth.is_silent
    assert len(din.data) < 3125 * din.now / MS / 1000


def test_a_short_write_loses_nothing(merge):
    merge.jam(room=4)
    merge.a("90 3C 64 B0 07 01 07 02")
    merge.b("F8 C0 01")
    merge.wait(1000)
    merge.unjam()
    assert merge.sent == "90 3C 64 B0 07 01 B0 07 02 F8 C0 01"


def test_an_output_that_takes_nothing_is_bounded_and_blocks_no_other():
    merge = Merge(outputs=("stuck", "fine"))
    merge.jam()
    for step in range(20_000):
        merge.a([0x90, step % 128, 100, 0xF8, 0xB0, 64, step % 2, 0x80, step % 128, 64])
    merge.a("FC")
    assert len(merge.bytes_of("fine")) == 200_001
    merge.unjam()
    assert len(merge.data) < 2 * QUEUE_LIMIT
    assert merge.synth.sounding == set()
    assert merge.synth.count("FC") == 1
    assert len(merge.synth.messages) + merge.drops.total() == 80_001


@pytest.mark.parametrize("late", [0, 3, 10])
@pytest.mark.parametrize("options", [{"rate": 3125}, {"hardware": True}])
def test_a_dump_keeps_its_rate_however_late_the_wakes_are(late, options):
    merge = Merge(**options)
    merge.a(sysex(31250))
    while not merge.engine.is_idle:
        merge.now = max(merge.now, merge.engine.deadline) + late * MS
        merge.engine.advance(merge.now)
        merge.flush()
    assert 9990 <= merge.now / MS <= 10_000 / 0.95


@pytest.mark.parametrize("load", [sysex(3000), bytes([0x90, 1, 1, 0x80, 1, 0]) * 500])
def test_a_tick_waits_for_one_message_and_little_more(din, load):
    din.b("F8")
    din.a(load)
    for _ in range(40):
        din.wait(20.83)
        din.b("F8")
    assert max(at - n * 20.83 for n, at in enumerate(din.wire_times("F8"))) < 0.96 + 0.25


def test_a_dump_keeps_its_rate_on_a_machine_that_stalls_now_and_then(din):
    din.a(sysex(31_250))
    for wake in count():
        if din.engine.is_idle:
            break
        din.now = max(din.now, din.engine.deadline) + (8 * MS if wake % 30 == 0 else 0)
        din.engine.advance(din.now)
        din.flush()
    assert din.now / MS <= 10_000 / 0.95
