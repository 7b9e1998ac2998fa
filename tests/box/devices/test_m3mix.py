"""The addresses and bits are the manual's, written out and not computed."""

import random

import pytest

from router.config.sections.m3mix import write_m3mix
from router.devices.m3mix import protocol
from tests.support.boxed import m3_write, ports

UNIT = "m3mix: {in1: a, in2: b, out_a: x, out_b: y, %s}"
SYSTEM = ["F0 01 F7", "F1 01", "F3 01", "F6", "F2 01 01 FA F8 FC FB FC", "FE", "FF", "F4 F5 F9 FD"]
CHANNEL = [
    *(lambda c: f"9{c:X} 3C 64 8{c:X} 3C 40", lambda c: f"A{c:X} 3C 00"),
    *(lambda c: f"B{c:X} 07 01", lambda c: f"C{c:X} 01"),
    *(lambda c: f"D{c:X} 00", lambda c: f"E{c:X} 00 40"),
]
# Who plays, where the switch stands, the output to watch, and the addresses of the three tables.
PLACES = {
    "In 1": ("a", "both", "y", 65, 66, 80),
    "In 2": ("b", "both", "y", 129, 130, 144),
    "Out A": ("a", "in1", "x", 193, 194, 208),
}


@pytest.fixture
def m3(boxed):
    return lambda more="", **options: boxed(ports(**options) + UNIT % more)


def passed(box, player, output, messages):
    box.heard()
    found = []
    for message in messages:
        box.play(player, message)
        found.append(box.heard().get(output, ""))
    return found


@pytest.mark.parametrize(
    ("switch", "out_a"), [("in1", "C0 01"), ("both", "C0 01 C0 02"), ("in2", "C0 02")]
)
def test_out_a_follows_the_switch_and_out_b_has_both(m3, switch, out_a):
    box = m3(f"switch: {switch}")
    box.a("C0 01")
    box.b("C0 02")
    assert box.heard() == {"x": out_a, "y": "C0 01 C0 02"}


def test_the_switch_cuts_what_would_hang_and_spares_the_other_player(m3):
    box = m3()
    box.a("90 3C 64 91 3C 64 92 3C 64")
    box.b("91 40 64 B2 40 7F")
    box.heard()
    box.scene("in2")
    assert box.heard() == {"x": "80 3C 40 81 3C 40 82 3C 40 B0 7B 00 B0 78 00"}
    box.a("80 3C 00")
    assert box.heard() == {"y": "80 3C 00"}


def test_the_switch_sends_nothing_when_nothing_would_hang(m3):
    box = m3()
    box.a("90 3C 64 3C 00")
    box.b("90 40 64")
    box.heard()
    for position in ("in2", "both", "in2"):
        box.scene(position)
    assert box.heard() == {}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("bit", range(8))
def test_each_bit_blocks_its_system_messages(m3, place, bit):
    player, switch, output, address, _, _ = PLACES[place]
    box = m3(f"switch: {switch}")
    box.a(m3_write(0, 1) + m3_write(address, 1 << bit))
    assert passed(box, player, output, SYSTEM) == [*SYSTEM[:bit], "", *SYSTEM[bit + 1 :]]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("kind", range(6))
def test_each_bit_blocks_its_kind_on_its_channel(m3, place, kind):
    player, switch, output, _, first, _ = PLACES[place]
    box = m3(f"switch: {switch}")
    every = [message(channel) for message in CHANNEL for channel in range(16)]
    for channel in range(16):
        pair = [1 << channel, 0] if channel < 8 else [0, 1 << channel - 8]
        box.b(m3_write(0, 1) + m3_write(first + 2 * kind, *pair))
        expected = ["" if message == CHANNEL[kind](channel) else message for message in every]
        assert passed(box, player, output, every) == expected


@pytest.mark.parametrize("place", PLACES)
def test_each_bit_maps_its_channel(m3, place):
    player, switch, output, _, _, first = PLACES[place]
    box = m3(f"switch: {switch}")
    box.a(m3_write(0, 3))
    for source in range(16):
        for to in range(16):
            box.a(m3_write(first + 2 * source, *([1 << to, 0] if to < 8 else [0, 1 << to - 8])))
            assert passed(box, player, output, [f"C{source:X} 01"]) == [f"C{to:X} 01"]


def test_maps_apply_only_while_bit_1_is_set(m3):
    box = m3()
    box.a(m3_write(80, 0b110, 0))
    assert passed(box, "a", "y", ["C0 01"]) == ["C0 01"]
    box.a(m3_write(0, 2))
    assert passed(box, "a", "y", ["C0 01"]) == ["C1 01 C2 01"]


def test_xtra_takes_the_place_of_the_inputs_filter_when_it_is_alone(m3):
    box = m3("xtra: {block: [song_select]}", a="block: [program_change]")
    assert passed(box, "a", "x", ["C0 01", "F3 01"]) == ["", "F3 01"]
    box.scene("in1")
    assert passed(box, "a", "x", ["C0 01", "F3 01"]) == ["C0 01", ""]
    assert passed(box, "a", "y", ["C0 01", "F3 01"]) == ["", "F3 01"]
    box.a(m3_write(0, 0))
    assert passed(box, "a", "x", ["C0 01", "F3 01"]) == ["", "F3 01"]


def test_reserved_and_free_bytes_are_kept_and_do_nothing(m3):
    box = m3()
    idle = [*range(1, 65), 78, 79, *range(112, 129), 142, 143, *range(176, 193), 206, 207]
    for address in [*idle, *range(240, 256)]:
        box.a(m3_write(address, 0xFF))
        box.a([0xF0, 0x63, 0x20, 0x14, 1, 5, address >> 7, address & 127, 0, 0xF7])
        assert box.heard()["y"].endswith("00 0F 0F F7")
    box.a(m3_write(0, 0xFF))
    every = SYSTEM + [message(channel) for message in CHANNEL for channel in range(16)]
    for player in "ab":
        box.wait(1000)  # for the time code's master to give way
        assert passed(box, player, "y", every) == every


@pytest.mark.parametrize(
    ("asked", "answer"),
    [
        ("01 05 00 00 00", "79 01 05 00 00 00 00 02"),
        ("01 05 00 41 01", "79 01 05 00 41 01 02 01 00 00"),
        ("01 45 01 10 01", "13 01 05 01 10 01 00 00 08 00"),
        ("01 07 00 00 07", "79 01 07 00 00 07 " + b"mergebox".hex(" ").upper()),
    ],
)
def test_a_request_is_answered_on_out_b_even_where_sysex_is_blocked(m3, asked, answer):
    box = m3(a="block: [sysex, active_sensing]", b="channels: {1: 16}")
    for byte in bytes.fromhex(f"F0 63 20 14 {asked} F7"):
        box.a([byte])
    assert box.heard() == {"y": f"F0 63 20 {answer} F7"}


def test_a_request_to_all_is_answered_and_forwarded(m3):
    box = m3()
    box.b(asked := "F0 63 20 14 7F 05 00 00 00 F7")
    assert box.heard() == {"x": asked, "y": f"F0 63 20 79 01 05 00 00 00 00 00 F7 {asked}"}


@pytest.mark.parametrize("other", ["F0 63 20 13 02 05 F7", "F0 63 F7", "F0 F7", "F0 63 90 3C 00"])
def test_other_sysex_passes(m3, other):
    box = m3()
    for byte in bytes.fromhex(other):
        box.a([byte])
    assert box.heard() == {"x": other, "y": other}


@pytest.mark.parametrize(
    "rest",
    [
        "05 01 7F 01 00 01 00 01 F7",
        "05 00 41 01 00 01 F7",
        "05 00 41 00 10 01 F7",
        "15 00 41 00 00 01 F7",
        "07 00 00 00 41 F7",
        "05 00 41 00 00 01 F6",
        "05 00 00 7F" + " 01" * 5000 + " F7",
        "F7",
    ],
)
def test_a_malformed_write_changes_nothing_and_is_counted(m3, rest):
    box = m3()
    box.a(f"F0 63 20 13 01 {rest}")
    assert box.box.memory.is_as_written
    assert box.engine.sources["a"].drops["malformed"] == 1
    assert set(box.heard().values()) <= {"F6"}


def test_a_write_hangs_no_note(m3):
    box = m3()
    box.a("90 3C 64 B0 40 7F E0 00 7F")
    box.b(m3_write(66, *[0xFF] * 12))
    box.a("80 3C 00 B0 40 00")
    assert box.synth_at("y").is_silent
    assert box.synth_at("y").bends == {0: 0}


def test_the_yaml_wins_only_for_the_setting_that_changed(m3):
    box = m3()
    box.a(m3_write(65, 0x01) + m3_write(129, 0x02))
    lost = box.reload(ports(a="block: [reset]") + UNIT % "")
    assert lost == ["the M3 Mix's block of in1, as written by SysEx"]
    assert (box.box.memory.registers[65], box.box.memory.registers[129]) == (0x40, 0x02)


@pytest.mark.parametrize("seed", range(8))
def test_exported_registers_route_as_they_did(m3, boxed, seed):
    rng, box = random.Random(seed), m3()
    values = [seed % 4, *(rng.randrange(256) & rng.randrange(256) for _ in range(255))]
    dump = [m3_write(0, *values[:128]), m3_write(128, *values[128:])]
    box.a(b"".join(dump))
    assert protocol.from_dump(dump) == (box.box.memory.registers, 0)
    sockets = zip(("in1", "in2", "out_a", "out_b"), "abxy", strict=True)
    names = {key: (name, f"device: {name}") for key, name in sockets}
    again = boxed(write_m3mix(box.box.memory.registers, names, "in2"))
    box.scene("in2")
    every = SYSTEM + [message(channel) for message in CHANNEL for channel in range(16)]
    for player, output in (("a", "y"), ("b", "y"), ("b", "x")):
        assert passed(again, player, output, every) == passed(box, player, output, every)


@pytest.mark.parametrize("first_tick", ["F8", ""], ids=["ticking", "about to tick"])
def test_both_outputs_have_one_clock_master(boxed, first_tick):
    box = boxed(ports() + "m3mix: {in1: a, in2: b, out_a: x, out_b: y, switch: in1}")
    box.b(f"FA {first_tick}")
    box.a("FA F8")
    box.b("F8")
    assert "x" not in box.heard()
    box.scene("both")
    box.a("F8 F8 F8")
    box.b("F8 FC")
    assert box.heard() == {"x": "F8 FC", "y": "F8 FC"}
