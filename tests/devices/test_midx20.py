import random

import pytest

from router.config.syntax.problems import ConfigError
from router.devices.dialogue import DeviceError
from router.devices.midx20 import eeprom, jobs, protocol
from router.devices.midx20.protocol import Command, Message, Way
from router.devices.midx20.simulator import SimulatedMidx20
from router.librarian import midx20 as backups
from tests.support.loopback import Loopback


def talk(**options):
    return Loopback(SimulatedMidx20(), **options).dialogue((protocol.HEADER,))


def read(tmp_path, text):
    (tmp_path / "b").write_text(f"device: midx20\nformat: 1\n{text}")
    return backups.read(tmp_path / "b")


@pytest.mark.parametrize(
    ("message", "text"),
    [
        (Message(Way.REQUEST, Command.VERSION), "11 01 7F"),
        (Message(Way.ANSWER, Command.VERSION, b"\0\0\1\x12"), "12 01 00 00 00 00 01 00 02 01 7B"),
        (Message(Way.REQUEST, Command.READ, b"\xe0"), "11 0D 00 0E 65"),
        (Message(Way.ANSWER, Command.WRITE, b"\x20"), "12 0E 00 02 70"),
        (
            Message(Way.REQUEST, Command.WRITE, b"\0\xf2" + bytes(31)),
            f"11 0E 00 00 02 0F {'00' * 62} 61",
        ),
    ],
)
def test_a_message_is_the_manuals(message, text):
    sysex = bytes.fromhex(f"F0 6F 10 02 {text} F7")
    assert (bytes(message), protocol.parse(sysex)) == (sysex, message)


def test_the_settings_fill_the_structure():
    places = [at for setting in eeprom.SETTINGS for at in range(setting.at, setting.end)]
    assert places == list(range(1, 241))


def test_a_setting_lands_where_the_structure_has_it(tmp_path):
    ring = "{mode: next_program, repeat: yes, number: 105, release: C0 05}"
    backup = read(tmp_path, f"ctrl2: {{expression: {{channel: 16, controller: 11}}, ring: {ring}}}")
    image = eeprom.changed(bytes(256), backup.settings)
    assert {at: byte for at, byte in enumerate(image) if byte} == {
        123: 15,
        125: 1,
        126: 1,
        186: 1,
        187: 4,
        188: 1,
        190: 5,
        216: 2,
        217: 0xC0,
        218: 5,
    }


@pytest.mark.parametrize("seed", range(20))
def test_bytes_that_we_do_not_understand_are_kept(tmp_path, seed):
    rng = random.Random(seed)
    bytes_ = (rng.choice([0, 1, rng.randrange(10), rng.randrange(256)]) for _ in range(256))
    image = bytes(eeprom.MARKS.get(at, byte) for at, byte in enumerate(bytes_))
    (tmp_path / "b").write_bytes(backups.render("1.0", image))
    backup = backups.read(tmp_path / "b")
    assert backup.settings
    assert eeprom.changed(backup.image, backup.settings) == image


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("lower_mustang_channel: 0", "lower_mustang_channel: '0' is not a channel"),
        ("ctrl1: {expression: {controller: 128}}", "ctrl1 expression controller: '128'"),
        (f"ctrl1: {{tip: {{press: {'F8' * 25}}}}}", "ctrl1 tip press: it has 25 bytes"),
        ("ctrl1: {tip: {mode: begin}}", "ctrl1 tip mode: 'begin'"),
        (f"merge: true\neeprom: {'FF' * 256}", "lacks the marks"),
    ],
)
def test_a_bad_value_is_refused_by_name(tmp_path, text, told):
    with pytest.raises(ConfigError, match=told):
        read(tmp_path, text)


@pytest.mark.parametrize("key", ["press", "release"])
@pytest.mark.parametrize(
    "data", ["B0 50", "C0", "50 7F", "B0 50 7F 51", "B0 50 C0 05", "B0 50 F8", "F0 41 10", "F7"]
)
def test_an_incomplete_message_is_refused(tmp_path, key, data):
    image = SimulatedMidx20().image.hex()
    with pytest.raises(ConfigError, match=f":3: ctrl2 ring {key}: {data} is not whole MIDI"):
        read(tmp_path, f"ctrl2: {{ring: {{{key}: {data}}}}}\neeprom: {image}")


@pytest.mark.parametrize("data", ["FA", "B0 50 7F 51 00", "F0 41 10 F7 C0 05"])
def test_whole_messages_are_taken(tmp_path, data):
    backup = read(tmp_path, f"ctrl1: {{tip: {{press: {data}}}}}")
    assert ([*backup.settings.values()], backup.incomplete()) == ([bytes.fromhex(data)], {})


def test_an_incomplete_message_that_the_unit_held_can_be_put_back(tmp_path):
    image = SimulatedMidx20().image
    image[16:19] = b"\2\xb0\x50"
    (tmp_path / "b").write_bytes(backups.render("1.0", bytes(image)))
    backup = backups.read(tmp_path / "b")
    assert eeprom.changed(backup.image, backup.settings) == image
    assert [setting.path for setting in backup.incomplete()] == [("ctrl1", "tip", "press")]


@pytest.mark.parametrize(
    ("damage", "told"),
    [
        (lambda answer: b"", "No reply with the block at 0"),
        (lambda answer: answer[:-2] + b"\x55\xf7", "its checksum is wrong"),
        (lambda answer: answer[:30], "cut short after 30 bytes"),
    ],
)
def test_trouble_is_named(damage, told):
    with pytest.raises(DeviceError, match=told):
        jobs.read(talk(damage=damage))


def test_a_write_that_did_not_hold_is_named():
    def forgetful(answer):
        unit.image[40] = 0
        return answer

    line = Loopback(unit := SimulatedMidx20(), forgetful)
    with pytest.raises(DeviceError, match="differs at byte 40"):
        jobs.write(line.dialogue((protocol.HEADER,)), bytes(range(256)))
