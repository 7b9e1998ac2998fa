"""One case of each rule for where features meet, through the real daemon."""

import pytest

from tests.support.free_ports import free_pair
from tests.support.network import PlainPeer

pytestmark = pytest.mark.also_compiled

PORTS = """
http: off
inputs: {a: {device: a}, b: {device: b}, %s}
outputs: {out: {device: out, %s}}
"""
CLICK = "click: {tempo: 120}"
CLOCKED = "routes: {from: [a, click], to: out}"


def start(live, more, *, inputs="", out=""):
    for name in ("a", "b", "out"):
        live.cable(name)
    live.text = PORTS % (inputs, out) + more
    live.start(live.text)


def without_ticks(data):
    return data.replace(b"\xf8", b"").hex(" ").upper()


def test_a_toggle_follows_what_a_song_has_set(live):
    songs = "sounds: {dry: {to: out, set: {23: 0}}}\nscenes: {one: [], two: {sounds: dry}}\n"
    toggle = "controls: {input: a, note: 1, controller: 23, toggle: true, to: out}"
    start(live, songs + toggle, out="delay: 50ms")
    live.a("90 01 7F 01 00")
    live.ask("scene", "two")
    live.a("90 01 7F 01 00")
    live.expect("B0 17 7F B0 17 00 B0 17 7F")


def test_a_peer_that_leaves_ends_the_note_that_was_made_of_its_controller(live):
    port, made = free_pair(), "{when: {control_change: 80}, note: 36}"
    session = f"net: {{network: Stage, listen: {port}}}"
    start(live, f"routes: {{from: net, to: out, convert: {made}}}", inputs=session)
    stays, leaves = PlainPeer(port, 1).join(), PlainPeer(port, 2).join()
    stays.play("90 3C 64")
    leaves.play("B0 50 7F")
    leaves.leave()
    live.expect("90 3C 64 90 24 7F 90 24 00")


def test_drums_that_were_unplugged_get_their_stop(live):
    start(live, CLOCKED, inputs=CLICK)
    live.ask("tempo", "start")
    live.ear().up_to("FA")
    live.cables["out"].unplug()
    live.wait_until_up("out", up=False)
    live.ask("tempo", "stop")
    live.cables["out"].plug()
    assert without_ticks(live.ear().up_to("FC")) == ""


def test_after_a_kill_the_old_note_ends_under_a_new_one_and_the_drums_stop(live):
    start(live, CLOCKED, inputs=CLICK, out="rate: 300")
    live.ask("tempo", "start")
    live.a("93 3C 64 B3 42 7F")
    live.ear().until(lambda synth: synth.pedals_down and synth.count("FA"))
    live.kill()
    live.cables["a"].send(bytes.fromhex("93 40 64"))
    live.start(live.text)
    synth = live.ear().until(lambda synth: synth.count("B3 42 00"))
    assert (synth.sounding, synth.count("FC"), live.ask("status")["playing"]) == (
        {(3, 0x40)},
        1,
        False,
    )


def test_start_leaves_a_din_output_after_its_set_up(live):
    start(live, "routes: {from: a, to: out}", out="rate: din")
    live.a(played := "C0 01 C1 02 F3 05 FA")
    live.expect(played)


def test_a_control_starts_the_clock_that_its_song_brings_after_that_songs_sounds(live):
    sounds = "sounds: {mode: {to: out, send: F0 01 F7}, beat: {to: out, program: 5}}\n"
    song = "{routes: [{from: click, to: out}, {from: a, sound: beat}], sounds: mode}"
    control = "controls: {input: b, note: 1, scene: two, do: start}"
    start(
        live, f"{sounds}scenes: {{one: [], two: {song}}}\n{control}", inputs=CLICK, out="rate: 300"
    )
    live.b("90 01 7F")
    assert without_ticks(live.ear().up_to("FA")) == "F0 01 F7 C0 05"


def test_a_knob_bends_in_tune_and_a_full_frame_is_time_code(live):
    made = "{when: {control_change: 20}, pitch_bend: value}"
    start(live, f"routes: {{from: a, to: out, only: [mtc, control_change], convert: {made}}}")
    live.a("F0 43 01 F7 F0 7F 7F 01 01 00 00 00 00 F7 B0 14 40")
    live.expect("F0 7F 7F 01 01 00 00 00 00 F7 E0 00 40")
