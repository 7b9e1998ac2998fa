import pytest

from router.devices.ezbus.simulator import Chain
from tests.support.ezbus import EZBUS, rig, sent, shown
from tests.support.synth import as_hex

QUERY = "F0 00 00 66 14 00 F7"
HELLO = "F0 00 00 66 14 01 58 59 5A 6D 62 6F 78 01 02 03 04 F7"


@pytest.fixture
def mackie(boxed):
    box = boxed(rig("mackie", "output: y, feedback: b,"))
    box.b(QUERY)
    box.take()
    return box


@pytest.mark.parametrize(
    ("played", "heard"),
    [
        ("47 7F 50 00", "90 6F 7F E7 7F 7F 90 70 7F E8 00 00"),
        ("02 7F 02 00 21 7F 22 7F", "90 1A 7F 90 1A 00 90 12 7F 90 0A 7F"),
        ("21 7F 01 7F 21 00", "90 10 7F 90 19 7F 90 10 00"),
        ("23 7F 24 7F 30 7F 34 7F", "90 2F 7F 90 2E 7F 90 5B 7F 90 5F 7F"),
        ("60 01 60 7D 60 40", "B0 3C 01 B0 3C 43 B0 3C 7F"),
    ],
)
def test_without_feedback_the_desks_own_selection_counts(boxed, played, heard):
    assert sent(boxed(rig("mackie")), f"B0 {played}") == heard


def test_mackies_handshake(mackie):
    mackie.b(QUERY)
    (hello,) = mackie.synth.sysex
    assert (as_hex(hello[:6]), len(hello)) == ("F0 00 00 66 14 01", 18)
    mackie.b(hello[:5] + b"\x02" + hello[6:])
    assert mackie.synth.sysex[1] == hello[:5] + b"\x03" + hello[6:13] + b"\xf7"


def test_the_version_is_five_characters(mackie):
    mackie.b("F0 00 00 66 14 13 00 F7")
    assert mackie.synth.sysex == [bytes.fromhex("F0 00 00 66 14 14") + b"V1.00\xf7"]


def daw_writes(box, offset, text):
    box.b(bytes.fromhex("F0 00 00 66 14 12") + bytes([offset]) + text.encode() + b"\xf7")


def test_track_names_and_selection_reach_the_desk(mackie):
    daw_writes(mackie, 0, "Kick   Snare  Bass_1 Guitar Vox    " + " " * 14 + "Audio 8-12.5dB")
    mackie.b("90 1C 7F")
    unit = shown(mackie, Chain())
    assert (unit.text, unit.underscore, unit.leds) == (
        "Kick Snar Bss1 Gutr Vox            Aud8 ",
        20,
        0x44,
    )
    daw_writes(mackie, 9, "o")
    daw_writes(mackie, 0, "Kick")
    mackie.wait(100)
    assert mackie.heard() == {"y": f"{EZBUS} 7F 07 14 07 6F F7"}
    assert sent(mackie, "B0 21 7F") == "90 14 7F"


def test_the_display_takes_no_more_than_din_can_carry(mackie):
    for step in range(1000):
        daw_writes(mackie, 0, f"{step:<7}" * 8)
        mackie.wait(1)
    assert len(mackie.bytes_of("y")) < 1300
    assert shown(mackie, Chain()).text.startswith("999  999")


def test_the_daws_fader_is_taken_over_and_its_echo_is_not(mackie):
    assert sent(mackie, "B0 40 10 40 20") == "90 68 7F E0 00 10 E0 00 20"
    mackie.b("E0 00 10")
    assert sent(mackie, "B0 40 21") == "E0 00 21"
    mackie.b("E0 00 60")
    assert sent(mackie, "B0 40 30 40 61") == "E0 43 61"


def test_a_panic_presses_none_of_the_daws_buttons(mackie):
    mackie.panic(sweep=True)
    mackie.wait(3000)
    assert "x" not in mackie.heard()


def test_a_fader_is_touched_from_its_first_move_until_it_rests(mackie):
    assert sent(mackie, "B0 42 10") == "90 6A 7F E2 00 10"
    mackie.wait(400)
    assert sent(mackie, "B0 42 11 43 00") == "E2 00 11 90 6B 7F E3 00 00"
    mackie.wait(400)
    assert sent(mackie, "B0 43 01") == "E3 00 01"
    mackie.wait(200)
    assert mackie.take() == "90 6A 00"
    assert sent(mackie, "B0 42 12") == "90 6A 7F E2 00 12"


def test_a_waiting_fader_is_not_touched(mackie):
    mackie.b("E0 00 60")
    assert sent(mackie, "B0 40 10 40 11") == ""


@pytest.mark.parametrize("how", ["mode", "unplug", "reload"])
def test_leaving_ends_a_touch(mackie, how):
    sent(mackie, "B0 40 10")
    leave, argument = {
        "mode": (mackie.a, "B0 38 00"),
        "unplug": (mackie.unplug, "a"),
        "reload": (mackie.reload, rig("mackie")),
    }[how]
    leave(argument)
    assert mackie.take() == "90 68 00"


def rows(box):
    """What the desk shows, once it has been greeted afresh."""
    box.wait(60)
    box.box.ezbus.desks[0].greet(box.now)
    text = shown(box, Chain()).text
    return text[:20].rstrip(), text[20:].rstrip()


def test_mute_and_solo_go_by_the_daws_selection_and_not_the_desks(mackie):
    mackie.b("90 1C 7F")
    assert sent(mackie, "B0 02 7F 21 7F 22 7F") == "90 1A 7F 90 14 7F 90 0C 7F"
    mackie.b("90 1C 00")
    assert sent(mackie, "B0 21 00") == "90 14 00"


@pytest.mark.parametrize(
    "told", ["", "90 1A 7F 1A 00", "90 1A 7E", "90 1A 7F F0 00 00 66 14 62 F7"]
)
def test_with_no_selection_mute_sends_nothing_and_says_so_for_a_while(mackie, told):
    sent(mackie, "B0 02 7F 02 00")
    mackie.b(told)
    assert sent(mackie, "B0 21 7F 21 00 22 7F 22 00 33 7F") == "90 5E 7F"
    assert rows(mackie) == ("", "No track is selected")
    mackie.wait(2000)
    assert shown(mackie, Chain()).text.strip() == ""


SWEEP = "B0" + "".join(f" 40 {position:02X}" for position in range(0x10, 0x61))


@pytest.mark.parametrize("late_echo", ["", "E0 60 60"])
def test_a_new_banks_value_is_no_echo_of_the_sweep_before(mackie, late_echo):
    sent(mackie, SWEEP)
    assert sent(mackie, "B0 23 7F 23 00") == "90 68 00 90 2F 7F 90 2F 00"
    mackie.b(f"{late_echo} E0 30 30")
    mackie.wait(300)
    assert sent(mackie, "B0 40 61 40 40") == ""
    assert sent(mackie, "B0 40 2F") == "90 68 7F E0 00 2F"


def test_a_fader_waits_for_the_daw_to_tell_the_new_bank(mackie):
    sent(mackie, "B0 40 10 23 7F")
    assert sent(mackie, "B0 40 11 41 11") == ""


def test_a_value_that_the_new_bank_shares_is_still_known(mackie):
    mackie.b("E0 00 60")
    sent(mackie, "B0 23 7F")
    mackie.wait(300)
    assert sent(mackie, "B0 40 10") == ""


def test_once_a_sweep_has_come_back_a_value_within_it_is_the_daws_own(mackie):
    sent(mackie, SWEEP)
    mackie.b("E0 00 20 E0 40 60 E0 30 30")
    assert sent(mackie, "B0 40 61") == ""


def test_another_button_does_not_make_an_echo_stop_the_fader(mackie):
    sent(mackie, f"{SWEEP} 33 7F")
    mackie.b("E0 30 30")
    assert sent(mackie, "B0 40 61") == "E0 43 61"


@pytest.mark.parametrize(
    ("told", "played", "notice"),
    [("E2 7F 7F", "42 40", "Fader 3: up 50%"), ("E8 00 00", "50 7F", "Master: down 100%")],
)
def test_a_waiting_fader_is_shown_its_way_until_it_takes_over(mackie, told, played, notice):
    daw_writes(mackie, 0, "Kick" + " " * 24 + "Vox")
    mackie.b(told)
    mackie.a(f"B0 {played}")
    assert rows(mackie) == ("Kick", notice)
    mackie.a(f"B0 {played[:2]} {told[-2:]}")
    assert rows(mackie) == ("Kick", "Vox")


def test_a_mark_after_its_name_shows_a_track_muted_soloed_or_armed(mackie):
    daw_writes(mackie, 0, "Kick   Snare  Bass   Vox    Keys")
    mackie.b("90 10 7F 09 7F 12 7F 0A 7F 03 01 14 7F 14 00")
    assert rows(mackie) == ("Kick#Snar*Bass%Vox!", "Keys")


def test_a_select_led_that_is_told_again_does_not_become_the_latest(mackie):
    mackie.b("90 1C 7F 19 7F 1C 7F")
    assert sent(mackie, "B0 21 7F") == "90 11 7F"


def test_with_master_select_held_the_wheel_and_record_work_the_selected_track(mackie):
    mackie.b("90 1A 7F")
    assert sent(mackie, "B0 20 7F 60 7D 34 7F 33 7F") == "B0 12 43 90 02 7F 90 5E 7F"
    assert sent(mackie, "B0 20 00 34 00 60 01 34 7F") == "90 02 00 B0 3C 01 90 5F 7F"
    mackie.b("90 1A 00")
    assert sent(mackie, "B0 34 00 20 7F 60 01 34 7F") == "90 5F 00"


def test_leaving_ends_the_shift(mackie):
    assert sent(mackie, "B0 20 7F 38 00 38 7F 60 01") == "B0 3C 01"


def test_the_footswitch_punches_in(mackie):
    assert sent(mackie, "B0 28 7F 28 00") == "90 5F 7F 90 5F 00"


def test_a_daw_that_was_there_first_gets_a_hello_and_another_when_it_is_heard(boxed):
    box = boxed(rig("mackie"))
    box.reload(rig("mackie", "feedback: b,"))
    box.wait(60_000)
    assert box.take() == HELLO
    for _ in range(60):
        box.b("B0 40 31")
        box.wait(1000)
    assert box.take() == HELLO


def test_a_daw_whose_port_returns_gets_a_hello_unless_it_asks_first(mackie):
    for asks in ("", QUERY):
        mackie.output.close(mackie.now)
        mackie.output.open(mackie.now, hardware=False)
        mackie.b(asks)
        mackie.wait(5000)
        assert mackie.take() == HELLO


def test_a_reload_that_changes_the_profile_keeps_what_the_daw_told(mackie):
    daw_writes(mackie, 0, "Kick")
    mackie.b("90 19 7F E0 00 60")
    controls = "{fader_1: {pitch_bend: value}, stop: {note: 16-23}}"
    mackie.reload(rig(f"{{protocol: mackie, controls: {controls}}}", "output: y, feedback: b,"))
    assert sent(mackie, "B0 40 10 32 7F") == "90 11 7F"
    assert rows(mackie)[0] == "Kick"
