from tests.support.merge import Merge, sysex


def test_note_waits_for_another_inputs_sysex(merge):
    merge.a("F0 43 01")
    merge.b("90 3C 64")
    assert merge.sent == "F0 43 01"
    merge.a("02 F7")
    assert merge.sent == "F0 43 01 02 F7 90 3C 64"


def test_real_time_passes_through_a_sysex(merge):
    merge.a("F0 43")
    merge.b("FA F8")
    merge.a("01 F7")
    assert merge.sent == "F0 43 FA F8 01 F7"


def test_a_second_sysex_waits_whole_and_keeps_its_inputs_order(merge):
    merge.a("F0 01")
    merge.b("C0 05 F0 02 F7 90 3C 64 F0 03")
    merge.a("F7")
    merge.b("04 F7")
    assert merge.sent == "F0 01 F7 C0 05 F0 02 F7 90 3C 64 F0 03 04 F7"


def test_held_messages_go_before_a_sysex_that_has_waited_longer(merge):
    merge.a("F0 01")
    merge.b("F0 02 F7")
    merge.c("90 3C 64")
    merge.a("F7 F0 03 F7")
    assert merge.sent == "F0 01 F7 90 3C 64 F0 02 F7 F0 03 F7"


def test_a_long_bank_starves_neither_a_player_nor_another_sysex(din):
    din.a(b"".join(sysex(100, mark) for mark in range(50)))
    din.b(sysex(10, 99) + b"\x90\x3c\x64")
    din.settle()
    assert din.synth.messages[:3] == [sysex(100), sysex(10, 99), b"\x90\x3c\x64"]
    assert len(din.synth.sysex) == 51


def test_another_status_byte_ends_a_sysex(merge):
    merge.a("F0 41 10 90 3C 64")
    assert merge.sent == "F0 41 10 90 3C 64"
    assert merge.drops == {"sysex_cut": 1}


def test_a_stalled_sysex_is_abandoned_for_what_waits(merge):
    merge.a("F0 01")
    merge.b("90 3C 64")
    merge.wait(499)
    merge.a("F8")
    assert merge.take() == "F0 01 F8"
    merge.wait(1)
    merge.a("02 F7 C0 01")
    assert merge.sent == "90 3C 64 C0 01"
    assert merge.drops == {"sysex_cut": 1}


def test_a_sysex_may_pause_while_nothing_waits(merge):
    merge.a("F0 01")
    merge.wait(60_000)
    merge.a("02 F7")
    assert merge.sent == "F0 01 02 F7"


def test_a_sysex_past_the_limit_gets_no_f7():
    merge = Merge(settings={"sysex_limit": 4})
    merge.a("F0 01 02 F7 F0 01 02 03")
    merge.b("90 3C 64")
    merge.a("F7")
    assert merge.sent == "F0 01 02 F7 F0 01 02 03 90 3C 64"
    assert merge.drops == {"sysex_limit": 1}


def test_waiting_sysex_past_the_limit_is_dropped_whole():
    merge = Merge(settings={"sysex_limit": 10})
    merge.a("F0")
    merge.b(sysex(6, 1) + sysex(6, 2) + sysex(4, 3))
    merge.a("F7")
    assert merge.synth.messages == [b"\xf0\xf7", sysex(6, 1), sysex(4, 3)]
    assert merge.synth.cut_sysex == []
    assert merge.drops == {"sysex_limit": 1}


def test_countless_tiny_sysex_are_bounded_too(merge):
    merge.a("F0")
    merge.b("F0 F7" * 20_000)
    merge.a("F7")
    assert len(merge.synth.sysex) - 1 == 16384 == 20_000 - merge.drops["sysex_limit"]


def test_a_sysex_that_loses_its_port_frees_the_output(merge):
    merge.a("F0 01")
    merge.c("F0 02")
    merge.b("90 3C 64")
    merge.unplug("c")
    merge.unplug("a")
    assert merge.sent == "F0 01 90 3C 64"
    assert merge.drops == {"sysex_cut": 2}


def test_a_whole_sysex_outlives_its_port(din):
    din.a(sysex(500))
    din.unplug("a")
    din.settle()
    assert din.data == sysex(500)


def test_one_outputs_dump_delays_no_other():
    merge = Merge(outputs=("slow", "fast"), rate=3125)
    merge.a(sysex(1000))
    merge.b("90 3C 64")
    assert merge.bytes_of("fast") == sysex(1000) + b"\x90\x3c\x64"
    assert len(merge.bytes_of("slow")) < 10


def test_a_gap_holds_back_the_next_sysex_and_nobody_else():
    merge = Merge(sysex_gap=0.05)
    merge.a("F0 01 F7 F0 02 F7 C0 01")
    merge.wait(49)
    merge.b("F8 90 3C 64")
    merge.c("F0 03 F7")
    assert merge.take() == "F0 01 F7 F8 90 3C 64"
    merge.wait(50)
    assert merge.take() == "F0 02 F7 C0 01"
    merge.wait(1)
    assert merge.take() == "F0 03 F7"


def test_a_gap_counts_from_the_end_of_a_slow_wire_and_lets_a_panic_through():
    merge = Merge(sysex_gap=0.02, rate=3125)
    merge.a(sysex(100) * 3)
    merge.panic()
    merge.settle()
    starts, ends = merge.wire_times("F0"), merge.wire_times("F7")
    assert all(20 <= start - end < 25 for end, start in zip(ends, starts[1:], strict=False))
    assert len(starts) == 3
    assert merge.wire_times("B0 40 00")[0] < starts[1]


def test_a_dump_that_fills_a_stuck_port_costs_no_clock(merge):
    bank = b"".join(sysex(3000, mark) for mark in range(5))
    merge.jam()
    merge.a(bank)
    merge.b("FA" + "F8" * 100)
    merge.unjam()
    merge.settle()
    assert (merge.data.count(0xFA), merge.data.count(0xF8)) == (1, 100)
    assert b"".join(merge.synth.sysex) == bank
