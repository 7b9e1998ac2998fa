"""The files beside this one are as the first release with each format wrote them.

Every later release opens them whole. Never edit them, or write them again.
A new format gets a file of its own.
"""

import shutil
from pathlib import Path

import pytest
import yaml

from router.box.memory import Memory, carry_over
from router.daemon import fallback
from router.daemon.instance_lock import InstanceLock
from router.daemon.state import state_file
from router.devices.midx20 import eeprom
from router.librarian import echoplex, ezbus, m3mix, midx20, mz2000
from router.service.editing.document import Document
from router.service.editing.versions import place_before, versions_file
from router.service.token import token_file
from tests.support.boxed import ports

STORED = Path(__file__).parent

# A run mark is named for its socket's path. This one is the same in any working directory.
SOCKET = Path("/proc/self/cwd/control.sock")


def filled(values):
    return bytes(values.get(at, 0) for at in range(256))


def plain(name):
    """Read with none of our code."""
    return yaml.safe_load((STORED / name).read_text())


@pytest.mark.parametrize("mark", [None, "running-1962bd2f.json", "control.sock.lock"])
def test_either_run_mark_tells_of_an_unclean_exit(tmp_path, monkeypatch, mark):
    monkeypatch.chdir(tmp_path)
    if mark:
        shutil.copy(STORED / mark, tmp_path)
    lock = InstanceLock(SOCKET, tmp_path)
    lock.close(clean=True)
    assert lock.was_unclean == bool(mark)
    assert [path.name for path in tmp_path.iterdir() if path.read_bytes()] == []


def test_the_state_keeps_its_scene_and_its_sysex_writes(tmp_path, config):
    shutil.copy(STORED / "state.json", tmp_path)
    memory = state_file(tmp_path).read()
    to_itself = {at + 2 * c + c // 8: 1 << c % 8 for at in (80, 144, 208) for c in range(16)}
    written = to_itself | {65: 0x20}
    assert memory == Memory("in2", "both", filled(written | {32: 0xA5, 136: 1}), filled(written))
    unit = "m3mix: {in1: a, in2: b, out_a: x, out_b: y, switch: both}"
    rig = config(ports(a="block: [active_sensing]") + unit)
    assert carry_over(memory, rig.setup) == (memory, [])


def test_the_state_keeps_its_set_list(tmp_path):
    shutil.copy(STORED / "state-with-setlist.json", tmp_path / "state.json")
    assert state_file(tmp_path).read() == Memory("ballad", "opener", b"", b"", "short", "friday", 2)


def test_the_panel_keeps_its_token(tmp_path):
    shutil.copy(STORED / "panel.json", tmp_path)
    assert token_file(tmp_path).read() == "7kNlfx4nuGAywRzxMZDx_g"


def test_the_kept_versions_still_lead_back_from_the_config(tmp_path):
    shutil.copy(STORED / "versions.json", tmp_path)
    versions = versions_file(tmp_path).read()
    first = "# Flügel\r\nauto_connect: true\r\nhttp: {edit: true}\r\n"
    second = first + "scenes: {verse: []}\r\n"
    assert [version.text for version in versions] == [first, second]
    now = Document(f"{second}scene: verse\r\n".encode())
    assert place_before(versions, now.revision) == 1


def test_the_fallback_is_found_by_its_signpost_and_has_its_profile(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    (tmp_path / "own").mkdir()
    shutil.copy(STORED / "fallback.json", tmp_path / "own")
    shutil.copy(*STORED.glob("signpost-*.json"), tmp_path)
    config, trouble = fallback.choose(Path("/proc/self/cwd/rig.yaml"))
    assert (trouble.kind, config.state_dir) == ("fallback", "/proc/self/cwd/own")
    assert [spec.name for spec in config.rig.inputs] == ["clavier à bretelles", "desk"]
    assert [*config.setup.ezbus[0].profile.controls] == ["play"]


def test_an_ezbus_backup():
    unique_id, mixes = ezbus.read(STORED / "ezbus.yaml")
    saved = plain("ezbus.yaml")
    texts = {None: saved["edit_buffer"], **saved["mixes"]}
    assert unique_id == "SIMULATED-EZBUS-00000000000000000001"
    assert mixes == {number: bytes.fromhex(texts[number]) for number in (None, *range(32))}


def test_an_echoplex_backup():
    sets = echoplex.read(STORED / "echoplex.yaml")
    assert [len(held) for held in sets.values()] == [29, 29]
    assert {n: {p.name: code for p, code in held.items() if code} for n, held in sets.items()} == {
        0: {"device_id": 1, "tempo": 100},
        2: {"device_id": 1, "loop_delay": 1, "quantize": 2, "eighths_per_cycle": 0x69},
    }


def test_an_mz2000_backup():
    ((address, packets),) = mz2000.read(STORED / "mz2000.yaml").items()
    *texts, _ = plain("mz2000.yaml")["sets"]["0/1/0/0/3"]
    words = [word for packet in packets for word in packet.words]
    assert (address, len(words), words[70]) == ((0, 1, 0, 0, 3), 150, 0x92)
    assert [packet.body for packet in packets] == list(map(bytes.fromhex, texts))


def test_a_midx20_backup():
    backup = midx20.read(STORED / "midx20.yaml")
    image = bytes.fromhex(plain("midx20.yaml")["eeprom"])
    assert (backup.firmware, backup.image, len(backup.settings)) == ("1.0", image, 36)
    assert {" ".join(s.path): value for s, value in backup.settings.items() if value} == {
        "merge": True,
        "mode": 3,
        "lower_mustang_channel": 2,
        "ctrl2 expression channel": 15,
        "ctrl2 expression controller": 11,
        "ctrl2 ring repeat": True,
        "ctrl2 ring mode": 4,
        "ctrl2 ring number": 105,
        "ctrl2 ring press": b"\xb0\x50\x7f",
        "ctrl2 ring release": b"\xc0\x05",
    }
    assert eeprom.changed(image, backup.settings) == image


def test_an_m3mix_backup():
    to_itself = {at + 2 * c + c // 8: 1 << c % 8 for at in (80, 144, 208) for c in range(16)}
    written = {0: 2, 32: 0xA5, 65: 0x20, 144: 6, 255: 0xFF}
    assert m3mix.read(STORED / "m3mix.yaml") == filled(to_itself | written)
