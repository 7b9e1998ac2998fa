import random

import pytest

from router.devices.reading import _EXPLAINERS, Reader
from router.midi.parser import CUT, Parser


def readings(*reads):
    parser, reader = Parser(), Reader()
    pieces = [piece for read in reads for piece in parser.feed(bytes.fromhex(read))]
    return [reading for piece in (*pieces, CUT) for reading in reader.take(piece)]


@pytest.mark.parametrize(
    ("sysex", "text"),
    [
        (
            "63 20 13 01 05 00 41 02 01 01 00 03 00 02",
            "M3 Mix: write address 65-67: In 1 blocks sysex, clock, note on channel 1-2, 10",
        ),
        (
            "63 20 13 01 05 01 10 01 00 06 00 00",
            "M3 Mix: write address 144-145: In 2 maps channel 1 to 2-3",
        ),
        ("63 20 13 01 05 00 00 00 00 02", "M3 Mix: write address 0: Xtra off, channel maps on"),
        ("63 20 14 7F 07 00 00 7F", "M3 Mix: request for ROM info"),
        ("00 01 39 01 7F 07 28 14 48 69", "EZbus: all units, display from cell 21: 'Hi'"),
        ("00 01 39 01 02 06 18", "EZbus: unit 2, Select LED master, V-button LED 2"),
        (
            "00 01 30 0B 01 01 13 03 02 04 69 02",
            "Echoplex: device 1, set 4: 8ths/Cycle = 96, SyncMode = SyncIn",
        ),
        ("44 7E 02 00 7F 00 00 20 00", "MZ-2000: device all, system control, save the MIDI set-up"),
        (
            "44 7E 02 00 10 45 01 02 00 00 00 00 00 03 00 02 00",
            "MZ-2000: device 16, handshake request, set 1/2/0/0/3, count 2",
        ),
        (
            "44 7E 02 00 10 40 20 02 02 00 00 2F 01 00 00 00 0E 00 08 00 00 00 00 01",
            "MZ-2000: device 16, parameter change, "
            "parameter 14, block 0,0,0 of set 2/2/6016/1/0 (drawbar): 1 (1 bit)",
        ),
        (
            f"44 7E 02 00 10 40 20 {'00' * 11} 40 00 01 02 02 07 7F 01 05 00",
            "MZ-2000: device 16, parameter change, "
            "array 0, block 0 of set 0/0/0/0/0, elements 130-131: 255 5 (8 bits)",
        ),
        ("6F 10 02 12 01 00 00 00 00 01 00 00 00 7E", "MIDX-20: firmware 1.0"),
        ("7E 7F 09 01", "universal: all devices, General MIDI on"),
        ("7F 01 06 02", "universal: device 1, MMC play"),
        ("7F 7F 04 01 7F 7F", "universal: all devices, master volume 16383"),
        (
            "7E 00 06 02 41 01 01 02 00 00 00 01 02",
            "universal: device 0, identity: Roland, family 129, model 2, version 00 00 01 02",
        ),
        ("43 00 09", "Yamaha SysEx, 5 bytes"),
        ("00 11 22", "maker 00 11 22 SysEx, 5 bytes"),
    ],
)
def test_a_sysex_is_explained(sysex, text):
    (reading,) = readings("F0", sysex, "F7")
    assert (reading["text"], reading["fault"]) == (text, None)


@pytest.mark.parametrize(
    ("stream", "fault"),
    [
        ("F0 6F 10 02 11 01 7E F7", "its checksum is wrong"),
        (f"F0 44 7E 02 00 10 42 {'00' * 13} 01 F7", "its checksum is wrong"),
        (f"F0 44 7E 02 00 10 40 20 {'00' * 13} 40 F7", "its value has no size byte"),
        ("F0 7E 00 02 00 01 00 F7", "its checksum is wrong"),
        ("F0 41 10", "it is cut short"),
        ("F0 41 10 90 3C 64", "it is cut short"),
        ("F0 41 10 F0 F7", "it is cut short"),
    ],
)
def test_damage_is_flagged(stream, fault):
    first, *rest = readings(stream)
    assert [first["fault"], *(reading["fault"] for reading in rest)] == [fault] + [None] * len(rest)


def test_a_clock_inside_a_sysex_cuts_nothing():
    assert [r["hex"] for r in readings("F0 7D F8", "01 F7")] == ["F8", "F0 7D 01 F7"]


@pytest.mark.parametrize(("heads", "name", "_"), _EXPLAINERS)
def test_any_message_with_a_devices_head_is_explained_or_flagged(heads, name, _):
    rng, likely = random.Random(1), [*range(8), *range(0x0D, 0x15), 0x20, *range(0x40, 0x49), 0x7F]
    for _ in range(5000):
        head = heads if isinstance(heads, bytes) else rng.choice(heads)
        (reading,) = Reader().take(head + bytes(rng.choices(likely, k=rng.randrange(20))) + b"\xf7")
        assert reading["fault"] or reading["text"].startswith(f"{name}: ")
