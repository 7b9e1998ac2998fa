"""Panic, super-panic and stopping."""

import pytest

from tests.support.merge import Merge, sysex
from tests.support.synth import Synth


def channel_reset(n):
    return f"B{n:X} 40 00 B{n:X} 7B 00 B{n:X} 78 00 B{n:X} 01 00 E{n:X} 00 40 D{n:X} 00"


RESETS = " ".join(map(channel_reset, range(16)))


def test_a_panic_ends_known_notes_and_then_resets_each_channel(merge):
    merge.a("90 3C 64 B0 40 7F B3 42 7F")
    merge.b("95 10 64")
    merge.take()
    merge.panic()
    assert merge.sent == f"80 3C 40 85 10 40 {RESETS} B3 42 00"
    assert merge.output.voices.notes == {}


def test_after_a_panic_nobody_still_owns_a_key_or_pedal(merge):
    merge.a("90 3C 64 B0 40 7F")
    merge.panic()
    merge.take()
    merge.b("90 3C 64 B0 40 7F 80 3C 40 B0 40 00")
    assert merge.sent == "90 3C 64 B0 40 7F 80 3C 40 B0 40 00"


@pytest.mark.parametrize("sweep", [False, True])
@pytest.mark.parametrize("options", [{"rate": 3125}, {"hardware": True}])
def test_live_messages_and_the_clock_wait_at_most_3_ms(options, sweep):
    merge = Merge(**options)
    merge.panic(sweep=sweep)
    for _ in range(400):
        merge.a("F8")
        merge.wait(3.3)
        merge.b("CF 01")
        merge.wait(3.7)
    assert merge.engine.is_idle or sweep
    for data, offset in (("F8", 0), ("CF 01", 3.3)):
        delays = [at - 7 * n - offset for n, at in enumerate(merge.wire_times(data))]
        assert len(delays) == 400
        assert max(delays) <= 3


@pytest.mark.parametrize("sweep", [False, True])
def test_what_is_played_after_it_began_is_never_cut(din, sweep):
    din.a("9F 3C 64 9F 3E 64 9F 40 64 BF 40 7F")
    din.wait(10)
    din.panic(sweep=sweep)
    din.b("9F 40 64 9F 7F 64 BE 40 7F EF 00 70")
    din.settle()
    assert +din.synth.voices == {(15, 0x40): 1, (15, 0x7F): 1}
    assert din.synth.pedals_down == {(14, 64)}
    assert din.synth.bends[15] > 0


def test_the_tail_of_a_new_drum_hit_is_not_cut(din):
    din.panic()
    din.a("99 31 64 89 31 40")
    din.settle()
    assert din.synth.count("B9 78 00") == 0


def test_a_release_during_a_panic_passes_at_once(din):
    din.a(b"".join(bytes([0x90, key, 100]) for key in range(50)))
    din.settle()
    began = din.now / 1e6
    din.panic()
    din.a("80 31 11")
    din.settle()
    assert din.wire_times("80 31 11")[0] - began <= 3


def test_a_panic_never_lands_inside_a_sysex(merge):
    merge.a("F0 01")
    merge.panic()
    merge.b("C0 01")
    merge.a("02 F7")
    assert merge.sent == f"F0 01 02 F7 C0 01 {RESETS}"


def test_a_stalled_sysex_does_not_keep_a_panic_out(merge):
    merge.a("F0 01")
    merge.panic()
    merge.wait(500)
    assert merge.sent == f"F0 01 {RESETS}"


def test_notes_that_waited_from_before_the_panic_are_not_played(merge):
    merge.a("F0")
    merge.b("90 3C 64 B0 40 7F B0 07 10")
    merge.panic()
    merge.b("91 3C 64")
    merge.a("F7")
    assert (merge.synth.sounding, merge.synth.pedals_down) == ({(1, 0x3C)}, set())
    assert merge.synth.controllers[0, 7] == 0x10
    assert merge.drops == {"panic": 2}


def test_a_long_bank_does_not_starve_a_panic(din):
    bank = [sysex(256, mark) for mark in range(100)]
    din.a(b"".join(bank))
    din.panic()
    din.wait(1500)
    assert din.synth.count("DF 00") == 1
    din.settle()
    assert din.synth.sysex == bank


def test_a_saturated_wire_does_not_starve_a_panic(din):
    din.panic()
    for _ in range(1200):
        din.a("C0 01 C0 02")
        din.wait(1)
    assert din.synth.count("DF 00") == 1


def test_a_super_panic_ends_every_key_no_faster_than_din(merge):
    merge.panic(sweep=True)
    merge.wait(1000)
    assert len(merge.data) <= 3125 + len(bytes.fromhex(RESETS))
    merge.settle()
    offs = [message[:2] for message in merge.synth.messages if message[0] < 0x90]
    assert offs == [bytes([0x80 | channel, key]) for channel in range(16) for key in range(128)]


def test_a_panic_does_not_cancel_a_super_panic(merge):
    merge.panic(sweep=True)
    merge.wait(100)
    merge.panic()
    merge.settle()
    assert merge.synth.count("8F 7F 40") == 1


def test_a_super_panic_abandons_a_sysex(merge):
    merge.a("F0 01")
    merge.panic(sweep=True)
    merge.a("02 F7")
    assert merge.sent == f"F0 01 {RESETS}"
    assert merge.drops == {"sysex_cut": 1}


def test_a_raw_output_gets_no_panic():
    merge = Merge(raw=True)
    merge.a("90 3C 7F")
    merge.panic(sweep=True)
    merge.stop()
    merge.settle()
    assert merge.sent == "90 3C 7F"


def test_stopping_releases_all_and_takes_no_more(merge):
    merge.b("90 3C 64 B0 40 7F E0 00 00")
    merge.a("F0 01")
    merge.b("80 3C 40 90 3E 64")
    merge.take()
    merge.stop()
    merge.b("90 40 64")
    assert merge.sent == "80 3C 40 B0 40 00 E0 00 40"
    assert merge.engine.is_idle


def test_stopping_a_silent_rig_sends_nothing(merge):
    merge.a("90 3C 64 80 3C 40 B0 0B 10")
    merge.take()
    merge.stop()
    assert merge.sent == ""


def test_a_played_channel_gets_its_all_notes_off_once_it_is_silent(din):
    din.panic()
    din.a("9F 3C 64 BF 40 7F 8F 3C 00")
    din.settle()
    assert din.synth.count("BF 7B 00") == 0
    din.take()
    din.a("BF 40 00 9F 3E 64 8F 3E 00")
    din.settle()
    assert din.sent == "BF 40 00 BF 7B 00 9F 3E 64 8F 3E 00"


@pytest.mark.parametrize("key", ["3C", "40"])
@pytest.mark.parametrize("cause", ["crash", "lost port"])
def test_an_unknown_note_ends_even_on_a_channel_that_is_being_played(din, cause, key):
    if cause == "crash":
        din.engine.recover(din.output, din.now)
    else:
        din.unplug_output()
        din.plug_output()
    din.a(f"93 {key} 64")
    din.settle()
    assert Synth(bytes.fromhex("93 3C 64") + din.data).voices == {(3, int(key, 16)): 1}


def test_after_a_crash_sostenuto_is_lifted_unless_it_is_pressed_anew(din):
    din.engine.recover(din.output, din.now)
    din.a("B1 42 7F")
    din.settle()
    assert Synth(bytes.fromhex("B1 42 7F BF 42 7F") + din.data).pedals_down == {(1, 66)}


def test_the_sostenuto_of_a_crash_is_lifted_again_if_the_port_goes_meanwhile():
    merge = Merge()
    (output, *_) = merge.engine.outputs.values()
    output.recover_from_crash(merge.now)
    merge.wait(0)
    output.close(merge.now)
    merge.writes[output.spec.name].clear()
    output.open(merge.now, hardware=False)
    merge.wait(1000)
    assert bytes.fromhex("B0 42 00") in merge.bytes_of(output.spec.name)
