"""`busy_after`: nothing reaches a synth while it is deaf, and nothing is lost."""

import random

import pytest

from router.config.describe.whole import describe
from tests.support.boxed import ports
from tests.support.deaf import missed
from tests.support.merge import sysex

DEAF = "busy_after: {program_change: 30ms, sysex: 50ms}"
BOTH = "routes: {from: [a, b], to: x}\n"


@pytest.fixture
def box(boxed):
    return boxed(ports(x=DEAF) + BOTH)


def heard_at(box, milliseconds):
    """What is sent after so long, and no sooner."""
    box.take()
    box.wait(milliseconds - 0.1)
    assert box.take() == ""
    box.wait(0.1)
    return box.take()


def test_what_follows_a_program_change_on_its_channel_waits_from_any_player(box):
    box.a("C0 05 B0 07 50")
    box.b("90 3C 64 91 3E 64")
    box.a("92 40 64")
    assert box.sent == "C0 05 91 3E 64 92 40 64"
    assert heard_at(box, 30) == "B0 07 50 90 3C 64"


def test_each_program_change_has_its_own_pause(box):
    box.a("C0 05 C0 06 90 3C 64")
    assert heard_at(box, 30) == "C0 06"
    assert heard_at(box, 30) == "90 3C 64"


def test_all_waits_after_a_sysex_but_real_time(box):
    box.a("F0 7D 01 F7 F0 7D 02 F7")
    box.b("95 3C 64 F3 01 F8")
    assert box.sent == "F0 7D 01 F7 F8"
    assert heard_at(box, 50) == "95 3C 64 F3 01 F0 7D 02 F7"


def test_a_sysex_waits_for_a_deaf_channel_and_holds_up_nobody_else(box):
    box.a("C0 05 B0 07 50 F0 7D F7")
    box.b("91 3C 64")
    assert box.sent == "C0 05 91 3C 64"
    assert heard_at(box, 30) == "B0 07 50 F0 7D F7"


@pytest.mark.parametrize(("set_up", "pause"), [("C0 05", 30), ("F0 7D F7", 50)])
def test_a_start_waits_out_the_pause_of_its_set_up_with_its_ticks(box, set_up, pause):
    box.a(f"F8 {set_up} F8 FA F8")
    assert box.sent == f"F8 {set_up} F8"
    assert heard_at(box, pause) == "FA F8"


def test_a_start_does_not_wait_for_another_players_pause(box):
    box.b("C0 05")
    box.a("F8 FA F8")
    assert box.sent == "C0 05 F8 FA F8"


def test_the_pause_counts_from_when_a_cable_has_carried_the_message(boxed):
    box = boxed(ports(x=f"{DEAF}, rate: din") + BOTH)
    box.a(sysex(100) + bytes.fromhex("90 3C 64"))
    box.settle()
    assert box.wire_times("90 3C 64")[0] - box.wire_times("F7")[0] >= 50


def test_the_pause_counts_from_when_a_stuck_port_came_free(box):
    box.jam()
    box.a("C0 05 90 3C 64")
    box.wait(20)
    box.unjam()
    assert box.sent == "C0 05"
    assert heard_at(box, 30) == "90 3C 64"


def sounds_for(count):
    sounds = (
        f"s{n}: {{to: x, channel: {n}, program: {n}, volume: 9}}" for n in range(1, count + 1)
    )
    routes = (f"{{from: a, sound: s{n}}}" for n in range(1, count + 1))
    return f"sounds: {{{', '.join(sounds)}}}\nscenes: {{one: [], two: [{', '.join(routes)}]}}\n"


def test_six_sounds_wait_for_their_pauses_side_by_side(boxed):
    box = boxed(ports(x=DEAF) + sounds_for(6))
    box.scene("two")
    box.a("90 3C 64")
    assert box.sent == " ".join(f"C{n} 0{n + 1}" for n in range(6))
    assert heard_at(box, 30) == " ".join(f"B{n} 07 09 9{n} 3C 64" for n in range(6))


def test_the_boxs_own_start_waits_out_the_pauses_of_the_songs_sounds(boxed):
    rig = ports(x=DEAF).replace("inputs: {", "inputs: {click: {tempo: 120}, ") + sounds_for(1)
    rig += "routes: {from: click, to: x, block: tick}\n"
    box = boxed(rig + "controls: {input: b, note: 1, scene: two, do: start}")
    box.b("90 01 64")
    assert box.sent == "C0 01"
    assert heard_at(box, 30) == "B0 07 09 FA"


@pytest.mark.parametrize("pause", ["C0 05", "F0 7D F7"])
@pytest.mark.parametrize("end", ["panic", "stop", "unplug"])
def test_every_note_ends_and_the_synth_hears_that(box, pause, end):
    box.a(f"90 3C 64 90 3E 64 B0 40 7F {pause} 80 3E 00 90 40 64")
    box.unplug("a") if end == "unplug" else getattr(box, end)()
    box.settle()
    assert box.synth.is_silent
    assert missed(box.writes["x"], program=30, sysex=50) == []


def test_what_waits_is_bounded_and_no_release_is_lost(boxed):
    box = boxed(ports(x="busy_after: {program_change: 2}") + BOTH)
    box.a("90 3C 64 C0 05" + " B0 01 10 B0 01 20" * 10_000 + " B0 01 00 80 3C 00")
    assert box.output.turns.deafness.count == 512
    assert box.engine.sources["a"].connections["x"].size < 17_000
    box.settle()
    assert box.sent.endswith("B0 01 00 80 3C 00")


def test_what_waits_for_a_port_that_goes_is_counted(box):
    box.a("C0 05 90 3C 64")
    box.unplug_output()
    assert box.drops == {"port_down": 1}


def test_a_reload_that_ends_the_pauses_keeps_the_order(box):
    box.a("C0 05 90 3C 64")
    box.reload(ports() + BOTH)
    box.a("80 3C 00")
    assert heard_at(box, 30) == "90 3C 64 80 3C 00"
    box.a("C0 06 90 3C 64")
    assert box.sent == "C0 06 90 3C 64"


@pytest.mark.parametrize("options", ["", "delay: 20ms", "rate: din"])
@pytest.mark.parametrize("is_told", [True, False])
def test_a_deaf_synth_misses_nothing_in_a_set_of_30_songs(boxed, options, is_told):
    rng, text = random.Random(1), "sounds:\n"
    for n in range(60):
        reset = ", before: F0 7E 7F 09 01 F7" * (n % 8 == 0) + ", send: F0 7D 01 F7" * (n % 5 == 0)
        text += f"  s{n}: {{to: x, channel: {n % 2 + 1}, program: {n}, volume: {n}{reset}}}\n"
    text += "scenes:\n"
    for n in range(30):
        text += f"  n{n}: [{{from: a, sound: s{2 * n}}}, {{from: b, sound: s{2 * n + 1}}}]\n"
    box = boxed(ports(x=", ".join(filter(None, [DEAF * is_told, options]))) + text)
    for song in range(30):
        box.scene(f"n{song}")
        for play in [box.a, box.b] * 2:
            play("90 3C 64")
            box.wait(rng.choice([0, 1, 40]))
            play("80 3C 00")
    box.settle()
    assert (missed(box.writes["x"], program=30, sysex=50) == []) == is_told
    patch, patches = {}, []
    for message in box.synth.messages:
        if message[0] & 0xF0 == 0xC0:
            patch[message[0] & 0x0F] = message[1]
        elif message[0] & 0xF0 == 0x90:
            patches.append(patch[message[0] & 0x0F])
    assert sorted(patches) == sorted([*range(60)] * 2)


def test_check_says_the_pauses_the_switches_and_what_goes_before(config):
    sounds = "sounds: {piano: {to: x, before: F0 7D F7}}"
    told = describe(config(ports(x=f"{DEAF}, pedals: [64, 66]") + BOTH + sounds))
    assert "after a program change, that channel waits 30 ms" in told
    assert "after a SysEx, everything waits 50 ms" in told
    assert "a plain switch here, and no pedal: controllers 67, 69" in told
    assert "after F0 7D F7 has set the synth up" in told


@pytest.mark.parametrize(("options", "other"), [(", rate: din", ""), ("", "C5 01")])
def test_a_start_does_not_overtake_its_own_sysex(boxed, options, other):
    box = boxed(ports(x=DEAF + options) + BOTH)
    box.b(other)
    box.a("F8 F0 41 10 42 12 40 00 7F 00 41 F7 FA F8")
    box.settle()
    assert box.sent.endswith("F7 FA F8")


def test_a_start_does_not_wait_for_programs_that_came_after_it(box):
    box.a("F8 C0 05 FA")
    box.wait(20)
    box.a("C1 01 F8")
    assert heard_at(box, 10) == "FA F8"


@pytest.mark.parametrize("end", ["panic", "stop"])
def test_a_note_ends_soon_though_someone_has_scrolled_through_the_programs(boxed, end):
    box = boxed(ports(x="busy_after: {program_change: 250ms}") + BOTH)
    box.b("90 3C 64")
    for program in range(128):
        box.a([0xC0, program])
        box.wait(20)
    getattr(box, end)()
    box.wait(500)
    assert box.synth.is_silent
    assert box.synth.programs[0][-1] == 127
