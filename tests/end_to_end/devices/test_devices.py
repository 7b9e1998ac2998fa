"""The Echoplex, MZ-2000, MIDX-20 and M3 Mix: simulated units behind the real daemon."""

import shutil
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.live import meanwhile
from tests.support.simulated import fails, simulated, succeeds

RIG = """
inputs: {unit_back: {device: unit}, keys: {device: keys}}
outputs: {unit: {device: unit, rate: din}, out: {device: out}}
routes: [{from: keys, to: [unit, out]}, {from: unit_back, to: out}]
http: off
"""
BAR = "F8 90 3C 64 F8 80 3C 00"


@contextmanager
def on_stage(live, model, *flags):
    """Yields a way to run the model's commands. The other input plays on, and loses nothing."""

    def play():
        live.play("keys", BAR)
        played.append(BAR)
        time.sleep(0.04)

    played = []
    with simulated(live.folder, model, "--link", live.folder / "unit", *flags):
        live.cable("keys")
        live.cable("out")
        live.start(RIG)
        with meanwhile(play):
            yield lambda *words, run=succeeds: run(
                model, *words, "--to", "unit", "--socket", live.socket
            )
        live.expect(" ".join(played))
        assert live.port("unit")["dropped"] == {}
        live.stop()


def round_trip(folder, command, change, sets=(), mode=()):
    first, changed, last = (folder / f"{name}.yaml" for name in ("first", "changed", "last"))
    command("backup", first, *sets, *mode)
    change(first)
    command("backup", changed, *sets, *mode)
    command("restore", first, *mode)
    command("backup", last, *sets, *mode)
    assert changed.read_bytes() != first.read_bytes() == last.read_bytes()
    assert "--force" in command("backup", first, *sets, run=fails)


def test_echoplex(live):
    def change(_):
        command("set", "Loop/Delay", "del", "--set", 2)
        assert command("get", "loop_delay", "--set", 2) == "loop_delay: DelayMode\n"
        assert "changed none" in command("reset", "local", run=fails)
        assert command("set", "tempo", 120, "BPM") == "tempo: 48 (120 BPM)\n"

    with on_stage(live, "echoplex") as command:
        assert "version 1" in command("info")
        command("set", "tempo", 100)
        round_trip(live.folder, command, change, ["--sets", "0-1", 2])
        assert "tempo: 100" in command("get")
        assert "tempo cannot be '128'. Give 0 to 127" in command("set", "tempo", 128, run=fails)
        assert "device ID is 2" in command("info", "--id", 2, "--timeout", 0.2, run=fails)


@pytest.mark.parametrize("mode", [[], ["--one-way"]])
def test_mz2000(live, mode):
    def change(_):
        command("set", "drums2", 7, "07 12 01")
        assert command("get", "drums2", 7, "--id", 127) == "07 12 01\n"

    with on_stage(live, "mz2000") as command:
        round_trip(live.folder, command, change, ["--sets", "5/5/6016/0/0-1"], mode)
        asking = "backup", live.folder / "none", "--sets", "0/1/0/0/0", "--timeout", 0.2, *mode
        assert "device ID is 3" in command(*asking, "--id", 3, run=fails)
    assert not (live.folder / "none").exists()


def test_midx20(live):
    def change(first):
        edited = first.read_text().replace("press: none", "press: B0 50 7F", 1)
        (live.folder / "edited.yaml").write_text(edited.replace("merge: false", "merge: true"))
        command("restore", live.folder / "edited.yaml")
        (saved,) = live.folder.glob("edited.before-*.yaml")
        assert saved.read_bytes() == first.read_bytes()

    with on_stage(live, "midx20") as command:
        assert command("version") == "MIDX-20, firmware 1.0\n"
        round_trip(live.folder, command, change)


def test_m3mix(live):
    def command(*words, run=succeeds):
        return run("m3mix", *words, "--to", "unit", "--socket", live.socket)

    def change(_):
        live.play("keys", "F0 63 20 13 01 05 00 48 00 00 01 F7 C0 01 C1 02")
        live.expect("C1 02")

    with simulated(live.folder, "m3mix", "--link", live.folder / "unit"):
        live.cable("keys")
        live.cable("out")
        live.start(RIG.replace("[unit, out]", "unit"))
        round_trip(live.folder, command, change)
        live.play("keys", "C0 03")
        live.expect("C0 03")
        live.stop()
    assert "program_change: [1]" in succeeds("m3mix", "import", live.folder / "changed.yaml")


@pytest.mark.parametrize(
    ("model", "release"),
    [("mz2000", "4099c89"), ("midx20", "4099c89"), ("m3mix", "47f3f29")],
)
def test_a_stored_backup_restores(tmp_path, model, release):
    backup = shutil.copy(Path(__file__).parents[2] / f"stored/{release}/{model}.yaml", tmp_path)
    with simulated(tmp_path, model, "--link", tmp_path / "unit"):
        assert "Restored and verified" in succeeds(
            model, "restore", backup, "--device", tmp_path / "unit"
        )


def test_a_simulator_that_nobody_hears_goes_on_listening(tmp_path):
    link, long_dump = tmp_path / "unit", b"\xf0\x7d" + bytes(40_000) + b"\xf7"
    with simulated(tmp_path, "m3mix", "--link", link) as unit:
        link.write_bytes(long_dump + bytes.fromhex("F0 63 20 13 01 05 00 00 00 00 01 F7"))
        unit.shows("Xtra on")
        succeeds("m3mix", "backup", tmp_path / "backup.yaml", "--device", link)


def test_the_live_registers_are_exported_as_sysex(live):
    for name in "abxy":
        live.cable(name)
    live.start("""
inputs: {a: {device: a, block: [clock]}, b: {device: b}}
outputs: {x: {device: x}, y: {device: y}}
m3mix: {in1: a, in2: b, out_a: x, out_b: y}
http: off
""")
    live.play("b", "F0 63 20 13 01 05 01 7F 00 0A 05 F7 F0 63 20 14 01 45 00 00 7F F7")
    live.play("b", "F0 63 20 14 01 45 01 00 7F F7")
    writes = live.ear("y").until(lambda synth: len(synth.sysex) == 2).sysex
    export = "m3mix", "export", "--syx", live.folder / "unit.syx", "--socket", live.socket
    succeeds(*export)
    assert (live.folder / "unit.syx").read_bytes() == b"".join(writes)
    assert writes[1].endswith(b"\x0a\x05\xf7")
    assert "--force" in fails(*export)
    succeeds(*export, "--force")


@pytest.mark.parametrize(
    ("answer", "told"),
    [
        ("", "No reply with the firmware version"),
        ("F0 6F 10 02 12 01 00 00 00 00 01 00 00 00 11 F7", "its checksum is wrong"),
        ("F0 6F 10 02 12 01 00", "cut short after 7 bytes"),
    ],
)
def test_a_faulty_unit_leaves_no_file(live, answer, told):
    unit = live.cable("unit")
    with meanwhile(lambda: b"\xf7" in unit.read(0.05) and unit.send(bytes.fromhex(answer))):
        assert told in fails("midx20", "backup", live.folder / "b", "--device", unit.path)
    assert [path.name for path in live.folder.iterdir()] == ["unit"]
