"""An Echoplex with no device ID, whose replies hold System Resets, as a user meets it."""

from pathlib import Path

from tests.support.simulated import running, simulated, succeeds

RIG = """
inputs: {looper: {device: unit%s}}
outputs: {unit: {device: unit}, out: {device: out}}
routes: [{from: looper, to: out}]
http: off
"""
RELEASED = Path(__file__).parents[2] / "stored/4099c89/echoplex.yaml"


def test_a_released_backup_restores_directly(tmp_path):
    def command(*words):
        return succeeds("echoplex", *words, "--device", tmp_path / "unit")

    with simulated(tmp_path, "echoplex", "--link", tmp_path / "unit"):
        assert command("info", "--id", 127).startswith("Echoplex with no device ID: version 1")
        assert "device ID is now 1" in command("restore", RELEASED)
        assert command("get", "tempo", "device_id") == "tempo: 100 (224 BPM)\ndevice_id: 1\n"
        assert command("backup", tmp_path / "all.yaml").startswith("Saved 16 sets")


def test_a_commands_resets_are_shown_and_reach_no_synth(live):
    with simulated(live.folder, "echoplex", "--link", live.folder / "unit"):
        live.cable("out")
        live.start(RIG % "")
        with running(live.folder, "Watching", "monitor", "--socket", live.socket) as monitor:
            succeeds("echoplex", "get", "--to", "unit", "--socket", live.socket)
            monitor.shows("Tempo = 0 (Off)")
        assert "MIDIDevID = never set" in monitor.text
        assert monitor.text.count("with no device ID  [dropped at looper") == 3
        succeeds("send", "F6", "--to", "out", "--socket", live.socket)
        live.expect("F6")


def test_the_documented_guard_stops_the_resets_that_another_asks_for(live):
    with simulated(live.folder, "echoplex", "--link", live.folder / "unit"):
        live.cable("out")
        live.start(RIG % ", block: [reset, sysex]")
        daemon = ("--socket", live.socket)
        succeeds("send", "F0 00 01 30 0B 01 01 14 F7", "--to", "unit", *daemon)
        assert "never set" in succeeds("echoplex", "get", "device_id", "--to", "unit", *daemon)
        succeeds("send", "F6", "--to", "out", *daemon)
        live.expect("F6")
