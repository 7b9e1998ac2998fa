"""Scenes, reloads, the M3 Mix and its panel, through the real daemon. tests/box has the corners."""

import os
import signal
from pathlib import Path

import pytest

from tests.support.boxed import m3_write
from tests.support.free_ports import free_port
from tests.support.live import eventually, mergebox
from tests.support.merge import sysex

pytestmark = pytest.mark.also_compiled

PORTS = """
inputs: {a: {device: a}, b: {device: b}}
outputs: {out: {device: out}, spare: {device: spare}}
"""
SCENES = """
scenes:
  verse: [{from: a, to: out}]
  chorus: [{from: a, to: spare, transpose: 12}]
controls: {input: b, program_change: all, do: scene_by_number}
"""
M3MIX = "m3mix: {in1: a, in2: b, out_a: out, out_b: spare}\n"


@pytest.fixture
def start(live):
    def start(text, environment=None):
        live.merge(start=False)
        live.text = f"{PORTS}http: {{listen: {live.http_port}}}\n{text}"
        live.start(live.text, environment)
        return live

    return start


def command(live, *words):
    return mergebox(*words, "--socket", live.socket)


def test_scenes_by_command_and_by_program_change(start):
    live = start(SCENES)
    live.a("90 3C 64 E0 00 7F")
    assert command(live, "scene", "chorus").stdout == "The scene is chorus.\n"
    live.a("90 40 64")
    live.b("C0 00")
    live.a("80 3C 00 80 40 00")
    live.expect("90 3C 64 E0 00 7F E0 00 40 80 3C 00")
    live.ear("spare").expect("90 4C 64 80 4C 00")
    assert command(live, "scene").stdout == "* verse\n  chorus\n"
    assert "Use one of: verse, chorus." in command(live, "scene", "bridge").stderr
    assert live.metric("scene", scene="verse") == 1


def test_a_reload_keeps_ports_notes_and_clock(start):
    live = start("routes: {from: [a, b], to: out}\nmerge: {clock_timeout: 60}")
    live.a("FA 90 3C 64")
    assert live.reload(live.text.replace("to: out", "to: out, transpose: 1")).returncode == 0
    live.b("F8")
    live.a("F8 80 3C 00 90 3C 64")
    live.expect("FA 90 3C 64 F8 80 3C 00 90 3D 64")
    assert live.logged("is up") == 4


def test_a_broken_file_changes_nothing(start):
    live = start(SCENES)
    result = live.reload(live.text.replace("to: out", "to: uot"))
    assert (result.returncode, "rig.yaml:7: there is no output" in result.stderr) == (1, True)
    live.daemon.send_signal(signal.SIGHUP)
    eventually(lambda: live.metric("reloads_total", result="failed") == 2)
    live.a("C0 01")
    live.expect("C0 01")


def test_sighup_opens_and_closes_ports_after_their_dump_and_notes(start):
    live = start("routes: {from: a, to: out}")
    live.cable("new")
    live.a(b"\x90\x3c\x64" + sysex(50)[:20])
    live.http_port, old_port = free_port(), live.http_port
    text = live.text.replace("out: {device: out}", "out: {device: new}")
    live.config.write_text(text.replace(str(old_port), str(live.http_port)))
    live.daemon.send_signal(signal.SIGHUP)
    live.logged("/new) is up")
    live.a(sysex(50)[20:] + b"\xc0\x01")
    live.expect(b"\x90\x3c\x64" + sysex(50) + b"\x80\x3c\x40")
    live.ear("new").expect("C0 01")
    old, files = live.cables["out"].path.resolve(), Path(f"/proc/{live.daemon.pid}/fd")
    eventually(lambda: old not in [file.resolve() for file in files.iterdir()], "its closing")
    assert live.metric("reloads_total", result="ok") == 1


def test_the_m3_mix_remembers_exports_and_resets(start, tmp_path):
    live = start(M3MIX)
    live.a("90 3C 64")
    command(live, "scene", "in2")
    live.expect("90 3C 64 80 3C 40 B0 7B 00 B0 78 00")
    live.b(m3_write(136, 0x01))
    live.stop()
    live.start(live.text)
    live.a("C2 01")
    live.b("C0 01 C1 01")
    live.expect("C1 01")
    exported = command(live, "m3mix", "export").stdout
    assert "block: {program_change: [1]}" in exported
    assert live.reload(exported).returncode == 0

    live.b(m3_write(136, 0x02) + bytes.fromhex("F0 63 20 14 01 45 01 00 7F F7"))
    (tmp_path / "unit.syx").write_bytes(live.ear("spare").until(lambda s: s.sysex).sysex[0])
    imported = mergebox("m3mix", "import", tmp_path / "unit.syx").stdout
    assert "block: {program_change: [2]}" in imported
    assert command(live, "m3mix", "reset").returncode == 0
    live.b("C0 02 C1 02")
    live.expect("C1 02")


def test_a_scene_outlasts_a_kill_but_not_a_change_of_the_yaml(start):
    live = start(SCENES.replace("scenes:", "scenes:\n  intro: []"))
    command(live, "scene", "chorus")
    eventually((live.folder / "state.json").exists)
    live.kill(service_too=True)
    live.start(live.text)
    assert live.ask("status")["scene"] == "chorus"
    live.stop()
    live.start(live.text + "scene: verse")
    assert live.ask("status")["scene"] == "verse"
    live.logged("wins over the scene chorus")
    command(live, "scene", "chorus")
    live.config.write_text(live.config.read_text().replace("scene: verse", "scene: intro"))
    assert "wins over the scene chorus" in command(live, "reload").stdout


def test_the_front_panel(live, start, tmp_path):
    os.mkfifo(tmp_path / "wires")
    (tmp_path / "grounded").write_text("6")
    panel = f"""gpio:
  chip: {tmp_path}
  panic_button: 17
  switch: {{in1: 5, both: open, in2: 6}}
  output_leds: {{out: 22, spare: 23}}
controls: {{gpio: 4, send: FA, to: spare}}"""
    start(M3MIX + panel, {"PYTHONPATH": str(Path(__file__).parents[2] / "support/fake_gpio")})
    eventually(lambda: live.ask("status")["scene"] == "in2")
    with (tmp_path / "wires").open("w", buffering=1) as wires:
        for move, scene in (("6 1", "both"), ("5 0", "in1")):
            print(move, file=wires)
            eventually(lambda scene=scene: live.ask("status")["scene"] == scene)
        print("4 0 4 1 17 0", file=wires)
    live.ear("spare").expect("FA B0 40 00")
    live.ear().up_to("8F 7F 40")
    assert {"22", "23"} <= set((tmp_path / "leds").read_text().splitlines())


def test_with_no_gpio_chip_midi_flows_and_status_says_why(start):
    live = start(M3MIX + "gpio: {chip: pinctrl-none, panic_button: 17}")
    eventually(lambda: "no chip pinctrl-none" in "".join(live.ask("status")["warnings"]))
    live.a("C0 01")
    live.expect("C0 01")


def test_with_no_keypad_midi_flows_and_status_and_doctor_say_why(start):
    live = start(M3MIX + "controls: {keypad: No Such Pad, key: up, do: panic}")
    eventually(lambda: "no such keypad" in live.ask("status")["keypads"]["No Such Pad"]["problem"])
    assert "Keypad No Such Pad: DOWN, no" in mergebox("status", "--socket", live.socket).stdout
    assert "Keypad No Such Pad is down" in mergebox("doctor", "--socket", live.socket).stdout
    live.a("C0 01")
    live.expect("C0 01")


def test_a_renamed_output_does_not_write_into_its_own_dump(start):
    live = start("routes: {from: [a, b], to: out}\nmerge: {sysex_timeout: 60}")
    live.a(sysex(50)[:20])
    live.reload(live.text.replace("{out:", "{synth:").replace("to: out", "to: synth"))
    live.b("C0 01")
    live.a(sysex(50)[20:])
    live.wait_until_up("synth")
    live.b("C0 02")
    assert live.ear().up_to("C0 02") == sysex(50)
