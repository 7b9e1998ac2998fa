import pytest

from router.box.call import Call, Ends
from router.config.syntax.problems import ConfigError
from router.devices.ezbus.simulator import Chain
from tests.support.ezbus import EZBUS, rig, sent, shown, table
from tests.support.synth import Synth, as_hex


@pytest.fixture
def desk(boxed):
    return lambda *arguments, tail="": boxed(rig(*arguments) + tail)


@pytest.mark.parametrize(
    ("entry", "played", "heard"),
    [
        ("fader_2: {control_change: 7, channel: 3}", "B5 41 00 41 7F", "B2 07 00 B2 07 7F"),
        ("fader_1: {control_change: 1, bits: 14}", "B0 40 7F", "B0 01 7F B0 21 7F"),
        ("fader_1: {control_change: 7, range: 100-20}", "B0 40 00 40 7F", "B0 07 64 B0 07 14"),
        ("fader_1: {pitch_bend: value}", "B0 40 7F 40 00", "E0 7F 7F E0 00 00"),
        ("fader_1: {nrpn: 130}", "B0 40 7F", "B0 63 01 B0 62 02 B0 06 7F B0 26 7F"),
        ("fader_1: {rpn: 0, bits: 7, range: 0-12}", "B0 40 7F", "B0 65 00 B0 64 00 B0 06 0C"),
        ("master_fader: {send: F0 7F 7F 04 01 00 vv F7}", "B0 50 11", "F0 7F 7F 04 01 00 11 F7"),
        ("play: {note: C4, range: 0-99}", "B0 33 7F 33 00", "90 3C 63 90 3C 00"),
        (
            "play: {control_change: 80, latching: true}",
            "B0" + " 33 7F 33 00" * 2,
            "B0 50 7F B0 50 00",
        ),
        ("play: {pitch_bend: value}", "B0 33 7F 33 00", "E0 7F 7F E0 00 40"),
        ("v_button_1-8: {program_change: 8-15}", "B0 12 7F 12 00", "C0 0A"),
        ("footswitch: {send: FA, release: FC}", "B0 28 7F 28 00", "FA FC"),
        ("wheel: {control_change: 9, relative: twos_complement}", "B0 60 7D", "B0 09 7D"),
        ("wheel: {control_change: 9, relative: offset}", "B0 60 7D", "B0 09 3D"),
        (
            "wheel: {program_change: value, range: 0-3}",
            "B0 60 02 60 3F 60 01 60 7F",
            "C0 02 C0 03 C0 02",
        ),
        ("wheel: {pitch_bend: value, step: 128}", "B0 60 7F", "E0 00 3F"),
    ],
)
def test_what_a_control_can_send(desk, entry, played, heard):
    assert sent(desk(table(entry)), played) == heard


def test_all_else_is_left_to_the_routes(desk):
    box = desk("mmc", "output: y,", tail="routes: {from: a, to: x}")
    other = f"C0 05 B0 0A 01 90 3C 64 {EZBUS} 00 11{' 01' * 280} F7 F0 7E 00 09 01 F7"
    assert sent(box, f"B0 40 7F 00 7F 60 01 {other}") == other


def test_a_button_recalls_a_scene_and_the_display_says_so(desk):
    entries = table("v_button_1-2: {scene: [one, Zwölf]}, stop: {do: panic}")
    box = desk(entries, "output: y,", tail="scenes: {one: [], Zwölf: []}")
    box.a("B0 11 7F 32 7F 42 05")
    assert shown(box, Chain()).text == "Zwolf         Bank 1Fader 3 5           "
    assert box.engine.panics["panic"] == 1


@pytest.mark.parametrize("how", ["mode", "unplug", "reload"])
def test_leaving_releases_what_is_held(desk, how):
    box = desk(table("play: {note: 1}, stop: {note: 2, latching: yes}, solo: {control_change: 64}"))
    box.a("B0 33 7F 32 7F 32 00 22 7F")
    assert len(box.synth.sounding) == 2
    leave = {
        "mode": (box.a, "B0 38 00"),
        "unplug": (box.unplug, "a"),
        "reload": (box.reload, rig("mmc")),
    }
    leave[how][0](leave[how][1])
    assert box.synth.is_silent


def test_it_merges_under_the_usual_rules(desk):
    box = desk("mixer", tail="routes: {from: b, to: x}")
    box.b("F0 01")
    box.a("B0 40 10")
    box.b("F7")
    assert box.heard() == {"x": "F0 01 F7 B0 07 10"}


def test_mmc_is_sent_on_press(desk):
    played = "B0" + "".join(f" {button} 7F {button} 00" for button in range(30, 35))
    assert sent(desk("mmc"), played) == " ".join(f"F0 7F 7F 06 0{n} F7" for n in (5, 4, 1, 2, 6))


def test_the_mixer_has_two_banks_and_takes_over_softly(desk):
    box = desk("mixer")
    assert sent(box, "B0 40 50 23 7F 23 00 23 7F 40 10 24 7F") == "B0 07 50 B8 07 10"
    assert sent(box, "B0 40 20 40 4E") == ""
    assert sent(box, "B0 40 58 40 00") == "B0 07 58 B0 07 00"


def test_a_bank_at_the_far_end_is_taken_over_softly_too(desk):
    box = desk(table("fader_1: {control_change: 7}, next: {note: 1}"), "feedback: b,")
    sent(box, "B0 40 10 40 60 23 7F")
    box.b("B0 07 30")
    assert sent(box, "B0 40 61 40 30") == "B0 07 30"


def test_the_way_shown_is_the_faders_and_not_the_values(desk):
    box = desk(table("fader_1: {control_change: 7, range: 100-0}"), "output: y, feedback: b,")
    box.b("B0 07 4B")
    box.a("B0 40 00")
    assert shown(box, Chain()).text[20:] == "Fader 1: up 25%     "


def test_the_mixer_pans_mutes_and_solos_the_selected_channel(desk):
    box = desk("mixer")
    assert sent(box, "B0 02 7F 60 7E 21 7F 21 00") == "B2 0A 3E B2 0B 00"
    assert sent(box, "B0 00 7F 22 7F") == " ".join(f"B{c:X} 0B 00" for c in range(1, 16) if c != 2)
    assert sent(box, "B0 22 7F") == " ".join(f"B{c:X} 0B 7F" for c in range(1, 16) if c != 2)


def test_the_greeting_on_an_open_loop(desk):
    box = desk("mmc", "output: y,")
    box.wait(635)
    assert [as_hex(m[:7]) for m in box.synth_at("y").sysex] == [
        "F0 7E 7F 06 01 F7",
        *(f"{EZBUS} {rest}" for rest in ("7F 01", "7F 07", "7F 06", "00 02", "7F 04")),
    ]


def test_a_ring_is_enumerated_and_none_of_that_reaches_the_routes(desk):
    box, chain = desk("mmc", "output: y,", tail="routes: {from: a, to: x}"), Chain(3)
    shown(box, chain)
    assert [(u.device_id, u.uses_fixed_profile) for u in chain.units] == [
        (n, True) for n in range(3)
    ]
    assert box.box.ezbus.desks[0].greeting.units == {
        n: chain.units[n].unique_id.decode() for n in range(3)
    }
    assert box.sent == ""


@pytest.mark.parametrize("cause", ["mode", "idle", "replug"])
def test_a_unit_that_was_switched_off_is_greeted_again(desk, cause):
    box = desk("mixer", "output: y,")
    shown(box, Chain())
    box.wait(2000)
    box.heard()
    if cause == "replug":
        box.engine.outputs["y"].close(box.now)
        box.engine.outputs["y"].open(box.now, hardware=False)
    box.a("B0 38 7F") if cause == "mode" else box.wait(8000 * (cause == "idle"))
    unit = shown(box, Chain())
    assert (unit.uses_fixed_profile, unit.text[:8]) == (True, "mergebox")


def command_sends(box, text, lasting=0):
    box.box.calls = [call := Call(box.engine, Ends(None, "y"), "1", box.now)]
    box.box.hook_up()
    for piece in (text[:20], text[20:]):
        call.send(bytes.fromhex(piece), box.now)
    box.wait(lasting)
    box.box.calls = []


def soft_profile(unit):
    return f"{EZBUS} {unit} 05{' 00' * 3000} F7"


@pytest.mark.parametrize(("unit", "fixed"), [("7F", [False, False]), ("00", [False, True])])
def test_a_soft_profile_outlasts_the_greeting_until_a_command_ends_it(desk, unit, fixed):
    box, chain = desk("mmc", "output: y,"), Chain(2)
    shown(box, chain)
    command_sends(box, soft_profile(unit))
    box.reload(rig("mixer", "output: y,"))
    box.wait(10_000)
    shown(box, chain)
    assert [unit.uses_fixed_profile for unit in chain.units] == fixed
    command_sends(box, f"{EZBUS} 7F 04 F7")
    box.heard()
    box.wait(10_000)
    shown(box, chain)
    assert all(unit.uses_fixed_profile for unit in chain.units)


def test_a_greeting_on_an_open_loop_neither_interrupts_nor_undoes_a_soft_profile(desk):
    box = desk("mmc", "output: y,")
    box.wait(300)
    command_sends(box, soft_profile("00"), lasting=500)
    assert as_hex(box.synth_at("y").sysex[-1]) == soft_profile("00")
    box.wait(30_000)
    assert b"\x04" not in {message[6:7] for message in box.synth_at("y").sysex}


def test_a_soft_profiles_controllers_are_left_to_the_routes(desk):
    box = desk("mackie", "output: y,", tail="routes: {from: a, to: x}")
    box.a("B0 33 7F")
    command_sends(box, soft_profile("7F"))
    assert sent(box, "B0 07 64") == "90 5E 7F 90 5E 00 B0 07 64"


def test_a_desk_in_use_is_not_greeted(desk):
    box = desk("mixer", "output: y,")
    for step in range(30):
        box.a([0xB0, 0x40, step])
        box.wait(1000)
    assert Synth(box.bytes_of("y")).count("F0 7E 7F 06 01 F7") == 1


@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        ("makie", "no profile 'makie'. Give layers, mackie, mixer, mmc"),
        (table("fadr_1: {control_change: 7}"), "Did you mean 'fader_1'"),
        (table("fader_1-8: {control_change: 1-3}"), "there are 3 numbers. Give one, or 8"),
        (table("fader_1: {mmc: play}"), "a fader cannot send"),
        (table("fader_1: {control_change: 7, latching: true}"), "does not go with this fader"),
        (table("fader_1: {control_change: 64, bits: 14}"), "from 0 to 31"),
        (table("fader_1: {control_change: 7, range: 0-128}"), "not a value that fits"),
        (table("fader_1: {send: F6}"), "Write vv there"),
        (table("fader_1-2: {rpn: 0}, fader_2: {rpn: 1}"), "fader_2 is given twice"),
        (table("play: {}"), "has no message to send"),
        (table("play: {note: []}"), "there are 0 numbers"),
        (table("mute: {do: mute}"), "needs a `gate`"),
        (table("mute: {do: shift}"), "needs a `shifted`"),
        ("{controls: {play: {note: 1}}, shifted: {play: {note: 2}}}", "no button leads to"),
    ],
)
def test_a_mistake_in_a_profile_is_named(config, profile, cause):
    with pytest.raises(ConfigError, match=cause):
        config(rig(profile))


def test_a_mistake_in_a_profiles_file_names_that_file(config, tmp_path):
    (tmp_path / "mine.yaml").write_text("controls:\n  play: {mmc: paly}")
    with pytest.raises(ConfigError, match=r"mine.yaml:2: 'paly' is not MMC. Did you mean 'play'"):
        config(rig("mine.yaml"))


def test_no_step_of_a_relative_wheel_is_lost_behind_a_dump(desk):
    box = desk(
        table("wheel: {control_change: 16, relative: offset}"), tail="routes: {from: b, to: x}"
    )
    box.b("F0")
    box.a(b"".join(bytes([0xB0, 0x60, 1 + n % 3]) for n in range(60)))
    box.b("F7")
    assert [message[2] for message in box.synth_at("x").messages[1:]] == [65, 66, 67] * 20


@pytest.mark.parametrize(
    ("fader", "rest"), [("control_change: 64", "B0 40 00"), ("pitch_bend: value", "E0 00 40")]
)
def test_a_desk_that_is_unplugged_leaves_no_pedal_down_and_nothing_bent(desk, fader, rest):
    box = desk(table(f"fader_1: {{{fader}}}"))
    sent(box, "B0 40 7F")
    box.unplug("a")
    assert box.sent == rest
