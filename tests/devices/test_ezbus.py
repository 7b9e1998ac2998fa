"""The bytes are worked out from the manual."""

import random

import pytest

from router.devices.dialogue import DeviceError, MalformedError
from router.devices.ezbus import fixed, jobs, mackie, protocol
from router.devices.ezbus.protocol import Message, Op
from router.devices.ezbus.simulator import Chain
from tests.support.loopback import Loopback
from tests.support.synth import as_hex

MIX = " 2A" * 280


def test_every_row_of_the_fixed_profile():
    rows = {
        "select_1": 0x00,
        "select_8": 0x07,
        "v_button_1": 0x10,
        "v_button_8": 0x17,
        "master_select": 0x20,
        "mute": 0x21,
        "solo": 0x22,
        "next": 0x23,
        "previous": 0x24,
        "footswitch": 0x28,
        "rewind": 0x30,
        "forward": 0x31,
        "stop": 0x32,
        "play": 0x33,
        "record": 0x34,
        "fader_1": 0x40,
        "fader_8": 0x47,
        "master_fader": 0x50,
        "wheel": 0x60,
    }
    assert rows.items() <= fixed.NUMBERS.items()
    assert (len(fixed.NAMES), fixed.MODE) == (37, 0x38)
    assert [fixed.steps(value) for value in (0x01, 0x3F, 0x40, 0x7F)] == [1, 63, -64, -1]


@pytest.mark.parametrize(
    ("op", "data", "text"),
    [
        (Op.SET_DEVICE_ID, b"\0", "01 00"),
        (Op.UNIQUE_ID_REQUEST, b"", "02"),
        (Op.UNIQUE_ID, b"A" * 36, "03" + " 41" * 36),
        (Op.USE_FIXED_PROFILE, b"", "04"),
        (Op.SOFT_PROFILE, b"*" * 3000, "05" + " 2A" * 3000),
        (Op.SET_LEDS, b"\x28", "06 28"),
        (Op.SET_LCD, b"\x28\x14Hi", "07 28 14 48 69"),
        (Op.EDIT_BUFFER_REQUEST, b"", "10"),
        (Op.EDIT_BUFFER, b"*" * 280, "11" + MIX),
        (Op.MIX_REQUEST, b"\x1f", "12 1F"),
        (Op.MIX, b"\x1f" + b"*" * 280, "13 1F" + MIX),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_every_opcode(op, data, text):
    sysex = bytes.fromhex(f"F0 00 01 39 01 02 {text} F7")
    assert bytes(Message(2, op, data)) == sysex
    assert protocol.parse(sysex) == Message(2, op, data)


def test_leds_text_and_identity():
    assert as_hex(protocol.set_leds(0x7F, 8, 2)) == "F0 00 01 39 01 7F 06 28 F7"
    assert as_hex(protocol.set_text(0, "é_[♪", 3, 4)) == "F0 00 01 39 01 00 07 04 03 65 2D 28 3F F7"
    reply = bytes.fromhex("F0 7E 01 06 02 00 01 39 01 00 01 00 02 01 03 00 F7")
    assert protocol.parse_identity(reply) == (1, "130.3")


@pytest.mark.parametrize("seed", range(20))
def test_any_sysex_is_parsed_or_refused(seed):
    rng, parsed = random.Random(seed), 0
    for _ in range(500):
        body = bytes(rng.choices(range(0x14), k=rng.choice([0, 1, 2, 3, 4, 38, 282])))
        try:
            assert bytes(protocol.parse(sysex := protocol.HEADER + body + b"\xf7")) == sysex
        except MalformedError:
            continue
        parsed += 1
    assert 0 < parsed < 500


@pytest.mark.parametrize(
    ("name", "short"),
    [
        ("Bass", "Bass"),
        ("Guitar", "Gutr"),
        ("Audio 12", "Ad12"),
        ("Ld Vox", "LdVx"),
        ("1234567", "1567"),
    ],
)
def test_a_track_name_is_shortened(name, short):
    assert mackie.shorten(name, 4) == short


def test_a_chain_is_numbered_and_each_unit_found():
    talk = Loopback(Chain(3)).dialogue(protocol.HEADS)
    assert jobs.count_units(talk) == 3
    assert [jobs.identify(talk, unit).unique_id[-1] for unit in range(3)] == ["1", "2", "3"]
    with pytest.raises(DeviceError, match="no unit 3"):
        jobs.require_unit(talk, 3)


@pytest.mark.parametrize("text", ["F0 7E 7F 06 01 F7", "F0 7E 01 06 01 F7", "C0 01", "B0 40 7F"])
def test_a_chain_passes_on_only_its_own_opcodes(text):
    assert Chain(2).receive(bytes.fromhex(text)) == []


@pytest.mark.parametrize(("length", "version"), [(1, "1.0"), (2, None)])
def test_only_a_lone_unit_tells_its_version_and_nothing_waits_for_it(length, version):
    line = Loopback(Chain(length))
    talk = line.dialogue(protocol.HEADS)
    jobs.count_units(talk)
    assert (jobs.identify(talk, 0).version, line.now) == (version, 0)


def test_a_soft_profile_is_followed_by_its_pause():
    line = Loopback(Chain())
    jobs.load_soft_profile(line.dialogue(protocol.HEADS), 0, bytes(3000))
    assert line.device.units[0].soft_profile == bytes(3000)
    assert line.now == pytest.approx(3008 / 3125 + 0.5)


@pytest.mark.parametrize(
    ("damage", "told"),
    [
        (lambda answer: b"", "No reply with the edit buffer came in 2 s. Check the cable."),
        (lambda answer: answer[:100], "cut short after 100 bytes"),
        (lambda answer: answer[:100] + b"\x90", "cut short after 100 bytes"),
        (lambda answer: answer[:100] + answer[101:], "279 bytes of data, not 280"),
    ],
)
def test_a_bad_reply_is_told(damage, told):
    with pytest.raises(DeviceError, match=told):
        jobs.read_mixes(Loopback(Chain(), damage).dialogue(protocol.HEADS), 0)


def test_a_mix_that_is_not_kept_is_told():
    line = Loopback(Chain(), lambda answer: answer[:-2] + b"\x01\xf7")
    with pytest.raises(DeviceError, match="did not keep mix 3"):
        jobs.write_mixes(line.dialogue(protocol.HEADS), 0, {3: bytes(280)}, verify=True)


def test_outside_control_surface_mode_a_unit_is_silent_and_keeps_its_text_for_later():
    chain = Chain()
    assert as_hex(chain.work("mode", 0)) == "B0 38 00"
    chain.receive(protocol.set_text(0, "Later"))
    assert (chain.work("play", None), "Later" in chain.screen()) == (b"", False)
    chain.work("mode", 127)
    assert (as_hex(chain.work("play", 127)), "Later" in chain.screen()) == ("B0 33 7F", True)


def test_a_soft_profile_takes_the_place_of_the_fixed_one():
    chain = Chain()
    chain.receive(bytes(Message(0, Op.SOFT_PROFILE, bytes(3000))))
    assert chain.work("play", 127) == b""
    chain.receive(bytes(Message(0, Op.USE_FIXED_PROFILE)))
    assert as_hex(chain.work("play", 127)) == "B0 33 7F"
