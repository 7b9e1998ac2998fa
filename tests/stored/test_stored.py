"""Each folder beside this file has the stored formats as the release of that commit wrote them.

Every later release opens them whole. Never edit them, or write them again. A new release gets a
folder of its own. `before-47f3f29` has those that came between two releases, as first written,
and `after-47f3f29` those that are newer than the latest.
"""

import shutil
from pathlib import Path

import pytest
import yaml

from router.box.memory import Memory, carry_over
from router.common import fallback
from router.common.password import key_for
from router.common.state import state_file
from router.daemon.instance_lock import InstanceLock
from router.devices.midx20 import eeprom
from router.librarian import echoplex, ezbus, m3mix, midx20, mz2000
from router.service.editing.document import Document
from router.service.editing.versions import place_before, versions_file
from router.service.password import password_file
from router.service.recorder.incident import incident_file
from router.service.recorder.lines import Lines
from router.service.recorder.wording import as_json
from router.service.token import token_file
from tests.support.boxed import ports

FIRST, BETWEEN, SECOND = (
    Path(__file__).with_name(name) for name in ("4099c89", "before-47f3f29", "47f3f29")
)
LATER = Path(__file__).with_name("after-47f3f29")

# A run mark is named for its socket's path. This one is the same in any working directory.
SOCKET = Path("/proc/self/cwd/control.sock")

# The M3 Mix's registers that map each channel to itself.
TO_ITSELF = {at + 2 * c + c // 8: 1 << c % 8 for at in (80, 144, 208) for c in range(16)}


def filled(values):
    return bytes(values.get(at, 0) for at in range(256))


def each(*folders):
    return pytest.mark.parametrize("stored", folders, ids=lambda folder: folder.name)


def plain(path):
    """Read with none of our code."""
    return yaml.safe_load(path.read_text())


def second_config(name):
    """A file of the config that the daemon of 47f3f29 ran."""
    return plain(SECOND / "fallback.json")["files"][f"/proc/self/cwd/{name}"]


@each(FIRST, SECOND)
@pytest.mark.parametrize("mark", [None, "running-1962bd2f.json", "control.sock.lock"])
def test_either_run_mark_tells_of_an_unclean_exit(tmp_path, monkeypatch, stored, mark):
    monkeypatch.chdir(tmp_path)
    if mark:
        shutil.copy(stored / mark, tmp_path)
    lock = InstanceLock(SOCKET, tmp_path)
    lock.close(clean=True)
    assert lock.was_unclean == bool(mark)
    assert [path.name for path in tmp_path.iterdir() if path.read_bytes()] == []


def test_the_state_keeps_its_scene_and_its_sysex_writes(tmp_path, config):
    shutil.copy(FIRST / "state.json", tmp_path)
    memory = state_file(tmp_path).read()
    written = TO_ITSELF | {65: 0x20}
    assert memory == Memory("in2", "both", filled(written | {32: 0xA5, 136: 1}), filled(written))
    unit = "m3mix: {in1: a, in2: b, out_a: x, out_b: y, switch: both}"
    rig = config(ports(a="block: [active_sensing]") + unit)
    assert carry_over(memory, rig.setup) == (memory, [])


def test_the_state_keeps_its_set_list(tmp_path):
    shutil.copy(BETWEEN / "state.json", tmp_path)
    assert state_file(tmp_path).read() == Memory("ballad", "opener", b"", b"", "short", "friday", 2)


def test_the_state_keeps_a_set_list_and_sysex_writes_together(tmp_path, config):
    shutil.copy(SECOND / "state.json", tmp_path)
    memory = state_file(tmp_path).read()
    written = TO_ITSELF | {65: 0x20}
    assert memory == Memory(
        "in2", "both", filled(written | {136: 1}), filled(written), "short", "friday", 2
    )
    (tmp_path / "mine.yaml").write_text(second_config("mine.yaml"))
    assert carry_over(memory, config(second_config("rig.yaml")).setup) == (memory, [])


@each(FIRST, SECOND)
def test_the_panel_keeps_its_token(tmp_path, stored):
    tokens = {FIRST: "7kNlfx4nuGAywRzxMZDx_g", SECOND: "8u1VIPp4ZTbdAadIPfYARg"}
    shutil.copy(stored / "panel.json", tmp_path)
    assert token_file(tmp_path).read() == tokens[stored]


def test_the_kept_versions_still_lead_back_from_the_config(tmp_path):
    shutil.copy(BETWEEN / "versions.json", tmp_path)
    versions = versions_file(tmp_path).read()
    first = "# Flügel\r\nauto_connect: true\r\nhttp: {edit: true}\r\n"
    second = first + "scenes: {verse: []}\r\n"
    assert [version.text for version in versions] == [first, second]
    now = Document(f"{second}scene: verse\r\n".encode())
    assert place_before(versions, now.revision) == 1


def test_the_kept_versions_lead_back_from_the_config_that_last_ran(tmp_path):
    shutil.copy(SECOND / "versions.json", tmp_path)
    versions, now = versions_file(tmp_path).read(), second_config("rig.yaml")
    lines = now.splitlines(keepends=True)  # each edit added one
    assert [version.text for version in versions] == ["".join(lines[:-2]), "".join(lines[:-1])]
    assert place_before(versions, Document(now.encode()).revision) == 1


@each(BETWEEN, SECOND)
def test_the_fallback_is_found_by_its_signpost_and_has_its_profile(tmp_path, monkeypatch, stored):
    inputs = {BETWEEN: ["clavier à bretelles", "desk"], SECOND: ["a", "b", "clavier à bretelles"]}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    (tmp_path / "own").mkdir()
    shutil.copy(stored / "fallback.json", tmp_path / "own")
    shutil.copy(*stored.glob("signpost-*.json"), tmp_path)
    config, trouble = fallback.choose(Path("/proc/self/cwd/rig.yaml"))
    assert (trouble.kind, config.state_dir) == ("fallback", "/proc/self/cwd/own")
    assert [spec.name for spec in config.rig.inputs] == inputs[stored]
    assert [*config.setup.ezbus[0].profile.controls] == ["play"]


@each(FIRST, SECOND)
def test_an_ezbus_backup(stored):
    unique_id, mixes = ezbus.read(stored / "ezbus.yaml")
    saved = plain(stored / "ezbus.yaml")
    texts = {None: saved["edit_buffer"], **saved["mixes"]}
    assert unique_id == "SIMULATED-EZBUS-00000000000000000001"
    assert mixes == {number: bytes.fromhex(texts[number]) for number in (None, *range(32))}


@each(FIRST, SECOND)
def test_an_echoplex_backup(stored):
    sets = echoplex.read(stored / "echoplex.yaml")
    # The second release writes the 11 global parameters in the first set alone.
    size, again = {FIRST: (29, {"device_id": 1}), SECOND: (18, {})}[stored]
    assert [len(held) for held in sets.values()] == [29, size]
    assert {n: {p.name: code for p, code in held.items() if code} for n, held in sets.items()} == {
        0: {"device_id": 1, "tempo": {FIRST: 100, SECOND: 48}[stored]},
        2: again | {"loop_delay": 1, "quantize": 2, "eighths_per_cycle": 0x69},
    }


@each(FIRST, SECOND)
def test_an_mz2000_backup(stored):
    ((address, packets),) = mz2000.read(stored / "mz2000.yaml").items()
    *texts, _ = plain(stored / "mz2000.yaml")["sets"]["0/1/0/0/3"]
    words = [word for packet in packets for word in packet.words]
    word = {FIRST: 0x92, SECOND: 0x3E57}[stored]
    assert (address, len(words), words[70]) == ((0, 1, 0, 0, 3), 150, word)
    assert [packet.body for packet in packets] == list(map(bytes.fromhex, texts))


@each(FIRST, SECOND)
def test_a_midx20_backup(stored):
    backup = midx20.read(stored / "midx20.yaml")
    image = bytes.fromhex(plain(stored / "midx20.yaml")["eeprom"])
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


@each(BETWEEN, SECOND)
def test_an_m3mix_backup(stored):
    written = {0: 2, 32: 0xA5, 65: 0x20, 144: 6, 255: 0xFF}
    assert m3mix.read(stored / "m3mix.yaml") == filled(TO_ITSELF | written)


def test_an_incident():
    incident, lines = incident_file(LATER / "incident-000001.json").peek(), Lines(0)
    told = as_json(incident, 1)
    assert (told["cause"], told["song"]) == ("panic", "Ballad")
    for part in ("sounding", "released"):
        assert told[part] == plain(LATER / "incident-000001.json")[part] != []
    assert "was waiting: a SysEx is under way" in told["text"][0]
    for event in incident.events():
        lines.add(event)
    left = [line["hex"] for line in lines.take() if "hex" in line and line["port"] == "out"]
    notes = ["90 30 50", "80 30 00", "B0 40 7F", "90 3C 64", "80 3C 00", "91 40 64"]
    assert left == [*notes, "F8", "F0 7E 7F 06 01 F7"]


def test_a_password():
    """A hash of this form also stands in mergebox.txt on users' cards."""
    saved = password_file(LATER).peek()
    assert [bool(key_for(typed, saved.hash)) for typed in ("open sesame", "other")] == [True, False]
    assert key_for("from the card", saved.over)
