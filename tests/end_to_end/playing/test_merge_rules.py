"""Each merge rule once more, through the real daemon. tests/engine has their corners."""

import signal

import pytest

from tests.support.live import eventually, mergebox
from tests.support.merge import sysex

pytestmark = pytest.mark.also_compiled

PATIENT = "merge: {sysex_timeout: 60, clock_timeout: 60}"


def test_transparency(live):
    live.merge()
    live.a("3C 90 F8 3C F8 64")
    live.b("B1 07 40")
    live.a("3E 64 3E 00 80 3C 2A")
    live.expect("F8 F8 90 3C 64 B1 07 40 90 3E 64 90 3E 00 80 3C 2A")
    assert live.port("a")["dropped"] == {"stray": 1}


def test_masks_maps_and_running_status(live):
    live.merge(a="block: [clock], channels: {1: [1, 2], 10: []}", out="running_status: true")
    live.a("F8 99 24 64 90 3C 64 91 3E 64")
    live.expect("90 3C 64 91 3C 64 3E 64")


def test_sysex_has_priority(live):
    live.merge(more=PATIENT)
    live.a("F0 43 01")
    live.expect("F0 43 01")
    live.b("90 3C 64 F8 F0 44 F7")
    live.a("02 F7 F0 41 10 90 3E 64")
    live.expect("F8 02 F7 90 3C 64 F0 44 F7 F0 41 10 90 3E 64")


def test_a_stalled_sysex_is_abandoned(live):
    live.merge()
    live.a("F0 43")
    live.b("90 3C 64")
    live.expect("F0 43 90 3C 64")
    live.a("01 F7 C0 01")
    live.expect("C0 01")
    assert live.port("out")["dropped"] == {"sysex_cut": 1}


def test_the_buffer_overflows_without_hanging_a_note(live):
    live.merge(more=PATIENT)
    live.b("90 7F 64 B0 40 7F")
    live.a("F0")
    for key in range(100):
        live.b([0xB0, 7, key, 0x90, key, 100, 0x80, key, 0])
    live.b("80 7F 00 B0 40 00 C0 05")
    live.a("F7")
    synth = live.ear().until(lambda synth: synth.programs)
    assert synth.is_silent
    assert synth.controllers[0, 7] == 99
    assert live.port("out")["dropped"]["overflow"] > 100


def test_autoclock(live):
    live.merge(more=PATIENT)
    live.a("FA F8")
    live.b("FA F8 F8")
    live.a("F8 FC F0")
    live.b("F2 08 00 FB F8")
    live.a("F8 F7")
    live.expect("FA F8 F8 FC F0 F7 F2 08 00 FB F8")


def test_a_silent_master_is_replaced(live):
    live.merge()
    live.a("FA")
    eventually(lambda: live.port("out")["clock_master"] is None)
    live.b("F8")
    live.expect("FA F8")


def test_two_players_on_one_channel(live):
    live.merge()
    live.a("90 3C 64 B0 40 7F 63 01 62 02")
    live.b("90 3C 50 B0 40 7F 63 03 62 04")
    live.ear().up_to("B0 62 04")
    live.a("80 3C 40 B0 40 00 7B 00 06 40")
    live.b("80 3C 41 B0 40 00")
    live.expect("B0 63 01 B0 62 02 B0 06 40 80 3C 41 B0 40 00")


def test_an_unplugged_source_is_released(live):
    live.merge()
    live.b("91 3C 64")
    live.a("90 3C 64 B0 40 7F E0 00 7F")
    live.cables["a"].unplug()
    live.expect("91 3C 64 90 3C 64 B0 40 7F E0 00 7F 80 3C 40 B0 40 00 E0 00 40")


def test_active_sensing(live):
    live.merge()
    live.b("91 3C 64")
    live.a("FE 90 3C 64")
    synth = live.ear().until(lambda synth: synth.count("FE") >= 4)
    assert synth.sounding == {(1, 0x3C)}


def test_our_own_stall_is_not_taken_for_a_pulled_cable(live):
    live.merge()
    live.a("FE 90 3C 64")
    live.ear("spare").expect("FE 90 3C 64")
    live.daemon.send_signal(signal.SIGSTOP)
    live.cables["spare"].read(0.5)  # longer than Active Sensing allows
    live.cables["a"].send(b"\xc0\x01")
    live.daemon.send_signal(signal.SIGCONT)
    assert b"\x80" not in live.ear().up_to("C0 01")


def test_a_slow_wire_lets_the_clock_overtake_and_delays_no_other(live):
    live.merge(out="rate: din")
    live.a(sysex(6000))
    live.ear("spare").expect(sysex(6000))
    live.b("F8")
    assert len(live.ear().up_to("F8")) < 6000
    assert live.ear().until(lambda synth: synth.sysex).sysex == [sysex(6000)]


def test_a_slow_wire_thins_controllers(live):
    live.merge(out="rate: din")
    live.a(b"".join(bytes([0xB0, 7, n % 100]) for n in range(1000)) + b"\xb0\x07\x7f")
    assert len(live.ear().up_to("B0 07 7F")) < 1000


@pytest.mark.parametrize("how", ["command", "signal"])
def test_panic(live, how):
    live.merge()
    live.a("93 3C 64")
    if how == "signal":
        live.daemon.send_signal(signal.SIGUSR1)
    else:
        assert mergebox("panic", "--socket", live.socket).stdout == "Panic sent.\n"
    live.expect("93 3C 64 83 3C 40 B0 40 00 B0 7B 00 B0 78 00 B0 01 00 E0 00 40 D0 00")
    live.ear().up_to("DF 00")


@pytest.mark.parametrize("how", ["command", "signal"])
def test_super_panic_spares_a_new_note(live, how):
    live.merge(out="rate: din")
    if how == "signal":
        live.daemon.send_signal(signal.SIGUSR2)
    else:
        assert mergebox("panic", "--super", "--socket", live.socket).returncode == 0
    live.expect("B0 40 00")
    live.a("9F 7E 64")
    synth = live.ear().until(lambda synth: synth.count("8F 7F 40"))
    assert synth.sounding == {(15, 0x7E)}
    assert sum(message[0] < 0x90 for message in synth.messages) == 2047


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_stopping_releases_everything(live, number):
    live.merge(out="rate: din", more=PATIENT)
    live.b(b"".join(bytes([0x90, key, 100]) for key in range(100)) + b"\xb0\x40\x7f")
    live.a("F0 01")
    live.ear().up_to("F0 01")
    live.daemon.send_signal(number)
    assert live.daemon.wait(20) == 0
    assert live.ear().until(lambda synth: synth.is_silent).sysex == []
    live.start(live.text)
    live.a("C0 01")
    assert live.ear().up_to("C0 01").endswith(b"\xb0\x40\x00")


@pytest.mark.parametrize("lost", ["nothing", "*.lock", "running-*"])
def test_the_start_after_an_unclean_exit_sends_a_panic(live, lost):
    """A power cut loses the lock file, and a read-only root the other mark."""
    live.merge()
    live.a("90 3C 64")
    live.kill()
    if lost != "nothing":
        (mark,) = live.folder.glob(lost)
        mark.unlink()
    live.start(live.text)
    assert live.ear().until(lambda synth: synth.count("DF 00")).is_silent


def test_a_panic_that_is_owed_to_an_unplugged_output_outlasts_a_stop(live):
    live.merge().a("90 3C 64")
    live.cables["out"].unplug()
    live.wait_until_up("out", False)
    assert live.stop() == 0
    live.cables["out"].plug()
    live.start(live.text)
    live.ear().up_to("B0 7B 00")
