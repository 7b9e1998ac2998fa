"""Start and Continue never overtake what sets them up."""

import pytest

from tests.support.merge import Merge


@pytest.mark.parametrize("start", ["FA", "FB"])
@pytest.mark.parametrize("set_up", ["F3 05", "F2 08 00", "B3 00 01 C3 07"])
def test_on_a_slow_wire_they_leave_as_played(din, set_up, start):
    din.a(played := f"C0 01 C1 02 {set_up} {start} F8 FC")
    din.settle()
    assert din.sent == played


def test_they_wait_for_no_note_and_no_later_program(merge):
    merge.b("F0 01")
    merge.a("90 3C 64 FA FC C0 01 90 3E 64 FB C0 02")
    merge.b("F7")
    assert merge.sent == "F0 01 FA FC F7 90 3C 64 C0 01 FB 90 3E 64 C0 02"


def test_a_program_change_alone_holds_up_no_clock(merge):
    merge.b("F0 01")
    merge.a("FA C0 01 F3 02 F8 FC F8")
    assert merge.sent == "F0 01 FA F8 FC F8"


def test_another_inputs_program_holds_up_no_start(merge):
    merge.b("F0 01")
    merge.c("C0 01")
    merge.a("FA")
    assert merge.sent == "F0 01 FA"


@pytest.mark.parametrize("options", [{}, {"rate": 3125}, {"rate": 100}])
def test_they_wait_for_a_bank_that_is_selected_again(options):
    merge = Merge(**options)
    merge.a("B0 00 01 B0 20 02")
    merge.b("B0 00 03")
    merge.wait(200)
    merge.take()
    merge.a("C0 05 FA")
    merge.settle()
    assert merge.sent == "B0 00 01 B0 20 02 C0 05 FA"


def test_overflow_does_not_replace_the_program_that_a_start_awaits(merge):
    merge.b("F0")
    merge.a("C0 01 FA" + "C0 02" * 500)
    merge.b("F7")
    assert merge.sent.startswith("F0 F7 C0 01 FA C0 02")


def test_a_start_that_has_waited_does_not_undo_a_newer_stop(merge):
    merge.a("F8")
    merge.c("F0")
    merge.b("C0 01 FA")
    merge.wait(100)
    merge.a("F8 FC")
    merge.wait(100)
    merge.c("F7")
    assert merge.sent == "F8 F0 F8 FC F7 C0 01"
    assert merge.drops == {"clock": 1}


def test_the_ticks_behind_a_start_are_bounded(merge):
    merge.b("F0")
    merge.a("C0 01 FA" + "F8" * 5000 + "FC")
    merge.b("F7")
    assert merge.sent == "F0 F7 C0 01 FA" + " F8" * 4095 + " FC"
    assert merge.drops == {"overflow": 905}
