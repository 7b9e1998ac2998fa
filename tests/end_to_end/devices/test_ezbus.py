"""The real daemon and the real commands, against simulated units."""

import pytest

from tests.support.live import eventually, mergebox
from tests.support.simulated import fails, simulated, succeeds

RIG = """
inputs: {desk: {device: unit}, daw_back: {device: daw_back}}
outputs: {desk_back: {device: unit}, out: {device: out}}
ezbus: [{input: desk, output: desk_back, to: out, feedback: daw_back, profile: %s}]
http: off
"""


@pytest.fixture
def chain(live):
    with simulated(live.folder, "ezbus", "--units", 3, "--link", live.folder / "unit") as chain:
        yield chain
        live.stop()


@pytest.fixture
def start(live, chain):
    def start(profile, more=""):
        live.cable("daw_back")
        live.cable("out")
        live.start(RIG % profile + more)
        eventually(lambda: len(live.ask("status")["ezbus"][0]["units"]) == 3)
        chain.shows("unit 2, Fixed Profile")
        return "--socket", live.socket

    return start


def test_mmc(live, chain, start):
    start("mmc")
    chain.type("play")
    live.expect("F0 7F 7F 06 02 F7")


def test_an_input_given_as_the_output_is_named_as_the_mistake(start):
    assert "no output called 'daw_back'" in fails(
        "ezbus", "identify", "--to", "daw_back", *start("mmc")
    )


def test_mixer(live, chain, start):
    start("mixer")
    chain.type("next\nfader_2 100\nselect_2\nwheel -4\nmute")
    live.expect("B9 07 64 B9 0A 3C B9 0B 00")
    chain.shows("|mergebox      Bank 2|")
    chain.shows("|Mute 10 on          |  select 2, V 2")


def test_layers(live, chain, start):
    start(
        "layers",
        """
sounds: {pad: {to: out, volume: 90}}
scenes: {africa: {routes: {from: daw_back, sound: pad}, parts: {verse: [], chorus: []}}}
""",
    )
    live.expect("B0 07 5A")
    chain.type("forward\nfader_1 20")
    chain.shows("|africa chorus     B1|")
    chain.shows("|pad up to 90        |")
    chain.type("fader_1 100\nv_button_1")
    live.expect("B0 07 64")
    chain.shows("|pad 100 muted       |")
    assert live.ask("status")["layers"] == [{"sound": "pad", "volume": 100, "muted": True}]


def test_mackie(live, chain, start):
    start("mackie")
    live.play("daw_back", "F0 00 00 66 14 00 F7 F0 00 00 66 14 12 07 50 69 61 6E 6F F7 90 19 7F")
    live.play("daw_back", "F0 00 00 66 14 13 00 F7")
    live.ear().up_to(b"V1.00\xf7")
    chain.shows("|     Pian           |")
    chain.shows("select 2")
    live.ask("panic", True)
    chain.type("fader_1 127")
    live.expect("90 68 7F E0 7F 7F 90 68 00")
    chain.type("wheel -3\nrewind 127")
    live.expect("B0 3C 43 90 5B 7F")
    live.stop()
    live.expect("90 5B 00")


def test_each_units_mixes_survive_backup_and_restore(live, start, tmp_path):
    daemon = start("mmc")
    assert succeeds("ezbus", "identify", *daemon).count("SIMULATED") == 3

    def backup(unit, name):
        succeeds("ezbus", "backup", tmp_path / name, "--unit", unit, *daemon)
        return (tmp_path / name).read_text().partition("edit_buffer")[2]

    first = [backup(unit, f"{unit}.yaml") for unit in range(3)]
    assert len(set(first)) == 3
    for unit in range(3):
        succeeds("ezbus", "restore", tmp_path / f"{(unit + 1) % 3}.yaml", "--unit", unit, *daemon)
    assert [backup(unit, f"moved-{unit}.yaml") for unit in range(3)] == first[1:] + first[:1]
    assert "exists" in fails("ezbus", "backup", tmp_path / "0.yaml", *daemon)
    assert live.port("out")["messages"] == 0


@pytest.mark.parametrize(
    ("serial", "flags", "unit", "warns"),
    [
        (2, [], 1, False),
        (2, ["--unit", 1], 1, False),
        (2, ["--unit", 2], 2, True),
        (9, [], 0, True),
    ],
)
def test_a_restore_to_another_unit_warns(live, chain, tmp_path, serial, flags, unit, warns):
    (backup := tmp_path / "mixes.yaml").write_text(
        f"device: ezbus\nformat: 1\nunique_id: SIMULATED-EZBUS-{serial:020}\n"
        f"mixes:\n 0: {'00' * 280}"
    )
    result = mergebox("ezbus", "restore", backup, *flags, "--device", live.folder / "unit")
    assert result.stdout == f"Restored and verified 1 mix for unit {unit}.\n"
    assert (f"{serial:020}, but unit {unit} is SIMULATED" in result.stderr) == warns


def test_the_commands_on_a_port_directly(live, chain, tmp_path):
    port = "--device", live.folder / "unit"
    assert "Unit 2: SIMULATED-EZBUS-00000000000000000003\n" in succeeds("ezbus", "identify", *port)
    succeeds("ezbus", "text", "Hello", "Wörld", "--unit", 1, *port)
    chain.shows("|Hello               |  unit 1")
    succeeds("ezbus", "leds", "master", 3, *port)
    chain.shows("|World               |  select master, V 3")
    succeeds("ezbus", "mix", 31, *port)
    succeeds("ezbus", "fixed-profile", *port)
    chain.shows("unit 0, Fixed Profile, mix 31")
    (tmp_path / "soft.bin").write_bytes(bytes(3000))
    succeeds("ezbus", "soft-profile", tmp_path / "soft.bin", "--unit", 0, *port)
    chain.shows("unit 0, Soft Profile, mix 31")


def test_what_goes_wrong_is_told(live, tmp_path):
    port = "--device", live.cable("silent").path, "--timeout", 0.2
    assert "MIDI OUT 2" in fails("ezbus", "backup", tmp_path / "never.yaml", *port)
    assert list(tmp_path.iterdir()) == []
    assert "does not exist" in fails("ezbus", "identify", "--device", tmp_path / "none")
    live.cables["silent"].read(1)
    (tmp_path / "bad.yaml").write_text(
        f"device: ezbus\nformat: 1\nmixes:\n 0: {'00' * 280}\n 1: 00"
    )
    assert "bad.yaml:5: mix 1 is not 280 bytes" in fails(
        "ezbus", "restore", tmp_path / "bad.yaml", *port
    )
    assert live.cables["silent"].read(0) == b""
