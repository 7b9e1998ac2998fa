"""Two players on one channel, and players who go away."""

import pytest

from tests.support.merge import Merge


def test_a_shared_key_is_struck_again_and_ends_with_the_last_release(merge):
    merge.a("90 3C 64")
    merge.b("90 3C 50")
    merge.a("80 3C 11")
    assert merge.take() == "90 3C 64 80 3C 40 90 3C 50"
    merge.b("90 3C 00")
    assert merge.sent == "90 3C 00"


def test_a_stray_release_does_not_cut_the_other_player(merge):
    merge.a("90 3C 64")
    merge.b("80 3C 40")
    assert merge.sent == "90 3C 64"
    assert merge.drops == {"shared": 1}


def test_a_key_struck_twice_by_one_player_hangs_no_voice(merge):
    merge.a("90 3C 64 90 3C 64 90 3E 64 90 3E 64")
    merge.b("90 3C 64 80 3C 40")
    merge.unplug("a")
    assert merge.synth.is_silent


@pytest.mark.parametrize("pedal", ["40", "42"])
def test_a_pedal_stays_as_deep_as_anyone_presses_it(merge, pedal):
    merge.a(f"B0 {pedal} 7F")
    merge.b(f"B0 {pedal} 30")
    merge.a(f"B0 {pedal} 50 {pedal} 10 {pedal} 00")
    merge.b(f"B0 {pedal} 00")
    assert [message[2] for message in merge.synth.messages] == [0x7F, 0x50, 0x30, 0]


@pytest.mark.parametrize("controller", ["7B", "78"])
def test_all_notes_off_ends_only_its_senders_notes(merge, controller):
    merge.a("90 3C 64 90 40 64 91 3C 64")
    merge.b("90 40 64 90 43 64")
    merge.take()
    merge.a(f"B0 {controller} 00 B1 {controller} 00")
    merge.b("80 40 40")
    assert merge.sent == f"80 3C 40 B1 {controller} 00 80 40 40"


def test_reset_all_controllers_does_not_lift_the_other_players_pedal(merge):
    merge.b("B0 40 7F")
    merge.a("B0 40 7F E0 00 7F B0 0B 00")
    merge.take()
    merge.a("B0 79 00")
    assert merge.take() == "E0 00 40 B0 0B 7F"
    merge.b("B0 40 00")
    assert merge.sent == "B0 40 00"


def test_a_pedal_lifted_by_reset_is_forgotten(merge):
    merge.a("B0 40 7F B0 79 00")
    merge.b("B0 40 7F B0 40 00")
    assert merge.synth.is_silent


@pytest.mark.parametrize("mode", ["7C", "7D", "7E", "7F"])
def test_a_mode_message_passes_and_what_it_ends_is_forgotten(merge, mode):
    merge.b("90 3C 64")
    merge.a(f"B0 {mode} 00 90 3C 64 80 3C 40")
    assert merge.sent == f"90 3C 64 B0 {mode} 00 90 3C 64 80 3C 40"


def test_an_unplugged_player_takes_only_its_own_sound_along(merge):
    merge.a("90 3C 64 90 40 64 B0 40 7F B1 42 7F B0 01 10 E0 00 50 D0 05 A0 3C 05 E1 00 50")
    merge.a("B0 07 10 B0 0B 10 B0 45 7F")
    merge.b("90 40 64 B0 40 50 E1 00 60")
    merge.take()
    merge.unplug("a")
    assert merge.sent == "80 3C 40 B1 42 00 B0 45 00 B0 40 50 B0 01 00 E0 00 40 D0 00 A0 3C 00"


def test_the_release_follows_what_the_player_still_has_waiting(merge):
    merge.a("F0")
    merge.b("90 3C 64")
    merge.unplug("b")
    merge.a("F7")
    assert merge.sent == "F0 F7 90 3C 64 80 3C 40"


def test_silence_after_active_sensing_is_a_pulled_cable(merge):
    merge.a("FE 90 3C 64")
    merge.b("90 40 64")
    merge.wait(329)
    merge.a("F8")
    merge.wait(329)
    assert len(merge.synth.sounding) == 2
    merge.wait(1)
    assert merge.synth.sounding == {(0, 0x40)}
    merge.a("90 3C 64")
    merge.wait(10_000)
    assert len(merge.synth.sounding) == 2


def test_an_output_keeps_the_promise_of_active_sensing(merge):
    merge.wait(1000)
    assert merge.sent == ""
    merge.a("FE")
    merge.wait(3000)
    times = merge.wire_times("FE")
    assert times == pytest.approx([1000 + 270 * n for n in range(12)])


def test_a_raw_inputs_notes_are_not_voices():
    merge = Merge(raw_inputs="a")
    merge.b("90 3C 64")
    merge.a("90 3C 7F 90 3C 00 90 10 7F B0 7B 00")
    merge.unplug("a")
    assert merge.sent == "90 3C 64 90 3C 7F 90 3C 00 90 10 7F B0 7B 00"


def test_an_output_that_returns_is_silenced_first(merge):
    merge.a("90 3C 64")
    merge.output.close(merge.now)
    merge.a("80 3C 40 F8 F0 01")
    merge.output.open(merge.now, hardware=False)
    merge.a("02 F7")
    assert merge.synth.count("80 3C 40") == 1
    assert merge.synth.sysex == merge.synth.cut_sysex == []
    assert merge.drops == {"port_down": 3}


def test_a_doubled_key_that_is_released_once_is_ended_when_its_player_goes(merge):
    merge.a("90 3C 64 3C 64 80 3C 40")
    merge.unplug("a")
    assert merge.synth.is_silent


def test_a_doubled_key_is_ended_by_another_players_strike(merge):
    merge.a("90 3C 64 3C 64 80 3C 40")
    merge.b("90 3C 64")
    assert merge.synth.voices[0, 0x3C] == 1
    merge.a("80 3C 40")
    assert merge.synth.voices[0, 0x3C] == 1
    merge.b("80 3C 40")
    assert merge.synth.is_silent


def test_a_doubled_key_is_ended_by_a_stop(merge):
    merge.a("90 3C 64 3C 64 3C 64 80 3C 40")
    merge.stop()
    assert merge.synth.count("80 3C 40") == 3


@pytest.mark.parametrize("pedal", ["42", "43", "45"])
def test_every_pedal_belongs_to_its_player(merge, pedal):
    merge.b(f"B0 {pedal} 7F")
    merge.a(f"B0 {pedal} 7F 79 00")
    merge.unplug("a")
    assert merge.sent == f"B0 {pedal} 7F B0 {pedal} 7F"


@pytest.mark.parametrize("pedal", ["42", "43", "45"])
def test_a_lift_that_was_lost_with_the_port_is_sent_on_its_return(merge, pedal):
    merge.a(f"B3 {pedal} 7F")
    merge.jam()
    merge.a(f"B3 {pedal} 00")
    merge.output.close(merge.now)
    merge.unjam()
    merge.output.open(merge.now, hardware=False)
    merge.settle()
    assert merge.synth.count(f"B3 {pedal} 00") == 1
