"""What real players send, through the real daemon. tests/engine and tests/box have the corners."""

import pytest

from tests.support.live import eventually, mergebox

pytestmark = pytest.mark.also_compiled

PATIENT = "merge: {sysex_timeout: 60, clock_timeout: 60}"


def test_a_pedal_starts_and_stops_the_band(live):
    live.merge(more=PATIENT)
    live.a("F8")
    live.b("FA")
    live.a("F8 F8")
    live.expect("F8 FA F8 F8")
    live.b("FC")
    live.a("F8")
    live.expect("FC F8")


def test_an_m3_mix_has_one_master(live):
    live.merge(start=False, more=PATIENT)
    unit = "m3mix: {in1: a, in2: b, out_a: out, out_b: spare, switch: in1}"
    live.start(live.text.replace("routes: [{from: [a, b], to: [out, spare]}]", unit))
    live.b("FA F8")
    live.a("FA F8")
    live.ask("scene", "both")
    live.a("F8 F8")
    live.b("F8 FC")
    live.expect("F8 FC")
    live.ear("spare").expect("FA F8 F8 FC")


@pytest.mark.parametrize(
    "played",
    ["A9 31 7F A9 31 00", "B9 04 00 99 2E 40", "B0 10 41" * 5, "B0 11 01 B0 11 02 B0 11 03"],
    ids=["a choke", "a hi-hat", "an endless knob", "a knob named relative"],
)
def test_nothing_that_is_heard_is_thinned(live, played):
    live.merge(a="relative: 17", out="rate: din", more=PATIENT)
    live.b("F0 01")
    live.a(played + "".join(f"B9 04 {value:02X}" for value in range(1, 50)))
    live.b("F7")
    live.expect(f"F0 01 F7 {played}")
    assert len(live.ear().up_to("B9 04 31")) < 64


def test_an_mpe_note_keeps_its_expression_and_a_new_output_gets_the_zone(live):
    live.merge(start=False)
    scenes = "scenes: {one: {from: a, to: out}, two: {from: a, to: spare}}"
    live.start(live.text.replace("routes: [{from: [a, b], to: [out, spare]}]", scenes))
    live.a(zone := "B0 65 00 B0 64 06 B0 06 0F")
    live.a("D1 20 91 3C 64")
    live.ask("scene", "two")
    live.a("D1 61 81 3C 00 92 40 64")
    live.expect(f"{zone} D1 20 91 3C 64 D1 61 81 3C 00 D1 00")
    live.ear("spare").expect(f"{zone} 92 40 64")


def test_a_pads_note_ends_in_the_outputs_form(live):
    live.merge(a="release_after: 50ms", out="note_off: zero_velocity")
    live.a("99 26 64")
    live.expect("99 26 64 99 26 00")
    live.b("99 26 50 89 26 00")
    live.expect("99 26 50 99 26 00")


def test_two_channels_mapped_to_one(live):
    live.merge(a="channels: {2: 1}")
    live.a("90 3C 40 91 3C 50 80 3C 00 C0 01 81 3C 00")
    live.expect("90 3C 40 80 3C 40 90 3C 50 C0 01 80 3C 00")


def test_a_note_outlasts_slow_active_sensing(live):
    live.merge(a="sensing_timeout: off")
    live.a("FE 90 3C 40")
    live.b("FE 91 3C 40")
    synth = live.ear().until(lambda synth: synth.count("81 3C 40"))  # b, which spoke later, is cut
    assert synth.sounding == {(0, 0x3C)}


def test_only_the_clock_and_no_stop(live):
    live.merge(a="only: [clock], block: [stop]")
    live.a("90 3C 64 FA F8 FC F8")
    live.expect("FA F8 F8")


def test_status_and_doctor_name_the_options_that_help(live):
    live.merge()
    live.a("99 26 64" * 10)
    for count in range(1, 4):
        live.b("FE 90 3C 40")
        live.ear().until(lambda synth, count=count: synth.count("80 3C 40") == count)
    eventually(lambda: len(live.ask("status")["warnings"]) == 2)
    for command in ("status", "doctor"):
        told = mergebox(command, "--socket", live.socket).stdout
        assert "`release_after: 50ms`" in told
        assert "`sensing_timeout`" in told
