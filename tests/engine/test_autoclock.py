import pytest

from router.service.figures import tempo
from tests.support.merge import Merge


def test_the_first_start_is_master_until_its_stop(merge):
    merge.a("FA F8")
    merge.b("FA F8 F2 00 00 FB FC")
    merge.a("F8 FC")
    merge.b("FB F8")
    merge.a("F8 FA")
    assert merge.sent == "FA F8 F8 FC FB F8"
    assert merge.drops == {"clock": 7}


def test_two_tempos_never_add_up(merge):
    for step in range(600):  # 120 and 80 BPM
        if step % 2 == 0:
            merge.a("F8")
        if step % 3 == 0:
            merge.b("F8")
        merge.wait(60_000 / 24 / 240)
    assert merge.synth.count("F8") == 300
    assert tempo(merge.output.clock.ticks(merge.now)) == pytest.approx(120)


def test_start_takes_the_clock_from_one_that_only_ticks(merge):
    merge.a("F8")
    merge.b("F8 FC FA F8")
    merge.a("F8")
    assert merge.sent == "F8 FA F8"
    assert merge.output.clock.master(merge.now) == "b"


def test_after_stop_the_ticking_input_keeps_the_clock(merge):
    merge.a("FA F8 FC")
    merge.b("F8 F2 10 00")
    merge.a("F8")
    assert merge.sent == "FA F8 FC F2 10 00 F8"


def test_a_stop_or_position_claims_nothing(merge):
    merge.a("FC F2 00 00")
    merge.b("F8")
    assert merge.sent == "FC F2 00 00 F8"


def test_a_silent_master_is_replaced(merge):
    merge.a("FA F8")
    merge.wait(499)
    merge.a("90 3C 64")
    merge.b("F8")
    assert merge.take() == "FA F8 90 3C 64"
    merge.wait(1)
    merge.b("F8")
    merge.a("F8")
    assert merge.sent == "F8"
    assert merge.output.clock.master(merge.now) == "b"


def test_an_unplugged_master_is_replaced_at_once(merge):
    merge.a("FA F1 00")
    merge.unplug("a")
    merge.b("F8 F1 10")
    assert merge.sent == "FA F1 00 F8 F1 10"


def test_time_code_comes_from_one_input_whoever_has_the_clock(merge):
    merge.a("FA")
    merge.b("F1 00")
    merge.a("F1 01")
    merge.wait(500)
    merge.a("F1 02")
    assert merge.sent == "FA F1 00 F1 02"


def test_a_fixed_clock_passes_one_input_only():
    merge = Merge(clock="b")
    merge.a("FA F8 F2 00 00")
    merge.b("F8")
    assert merge.sent == "F8"


def test_each_output_has_its_own_master():
    merge = Merge(outputs=("fixed", "auto"), clock="b")
    merge.a("FA")
    merge.b("FB")
    assert (merge.bytes_of("fixed"), merge.bytes_of("auto")) == (b"\xfb", b"\xfa")


def test_continue_never_overtakes_its_song_position(merge):
    merge.a("F0 01")
    merge.b("F2 10 00 FB F8 FC F2 20 00 FB")
    assert merge.sent == "F0 01"
    merge.a("F7")
    merge.b("F8")
    assert merge.sent == "F0 01 F7 F2 10 00 FB F8 FC F2 20 00 FB F8"


def test_overflow_parts_no_position_from_its_timing(merge):
    merge.a("F0")
    merge.b("F2 10 00 FB FC" + "F2 20 00" * 500 + "F2 30 00 FB")
    merge.a("F7")
    assert merge.sent.startswith("F0 F7 F2 10 00 FB FC")
    assert merge.sent.endswith("F2 30 00 FB")


def test_a_waiting_position_does_not_hold_up_another_inputs_clock(merge):
    merge.a("F8 F0")
    merge.b("F2 10 00")
    merge.a("F8")
    assert merge.sent == "F8 F0 F8"


def test_waiting_timing_does_not_stop_a_later_master(merge):
    merge.a("F0")
    merge.b("F2 10 00 FB FC")
    merge.c("FA")
    merge.a("F7")
    assert merge.sent == "F0 FA F7"
    assert merge.drops == {"clock": 3}


@pytest.mark.parametrize(
    ("played", "losses"), [("F8", 1), ("FA F8", 1), ("FA F8 FC F8", 0), ("FC FB F8", 1), ("FA", 0)]
)
def test_a_clock_that_ends_with_no_stop_is_counted_once(merge, played, losses):
    clock = merge.engine.outputs["out"].clock
    merge.a(played)
    assert clock.losses(merge.now) == 0
    merge.wait(600)
    assert clock.losses(merge.now) == losses
    merge.b("F8")
    merge.a("FA F8")  # it takes over from a clock that is alive
    assert clock.losses(merge.now) == losses
