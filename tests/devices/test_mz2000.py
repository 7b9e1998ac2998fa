import random
from itertools import count, pairwise

import pytest

from router.config.syntax.problems import ConfigError
from router.devices.dialogue import DeviceError, MalformedError
from router.devices.mz2000 import protocol
from router.devices.mz2000.jobs import Mz2000
from router.devices.mz2000.protocol import Packet, Parameter, SetAddress, Type
from router.devices.mz2000.simulator import SimulatedMz2000
from router.librarian import mz2000 as backups
from tests.support.loopback import Loopback

SET = SetAddress(1, 130, 0, 0, 3)
BOTH_WAYS = pytest.mark.parametrize("one_way", [False, True])


def connected(one_way=False, device=16, **options):
    line = Loopback(SimulatedMz2000(), **options)
    return line, Mz2000(line.dialogue((protocol.HEADER,)), device, one_way=one_way)


def on(numbers, damage):
    """Damage only these answers."""
    seen = count()
    return lambda answer: damage(answer) if next(seen) in numbers else answer


def flipped(answer):
    return answer[:-2] + bytes((answer[-2] ^ 1, 0xF7))


def cut(answer):
    return answer[:50]


def lost(answer):
    return b""


def types(line):
    return [Type(message[6]).name for _, message in line.sent]


def test_a_packet_is_laid_out_as_the_manual_says():
    packet = Packet.of(SET, 129, [0xFFFF, 0x0080])
    assert packet.body.hex(" ").upper() == (
        "01 02 01 00 00 00 00 03 00 00 01 01 02 7F 7F 03 00 01 00 73"
    )


def test_the_requests_are_the_manuals():
    line, unit = connected(one_way=True)
    unit.read([SET])
    unit.change(Parameter(SET, 0xC081, b"\x02\x3c", is_array=True), b"\1", b"\x40", verify=False)
    assert line.told == [
        "F0 44 7E 02 00 10 43 01 02 01 00 00 00 00 03 00 01 00 F7",
        "F0 44 7E 02 00 10 40 20 01 02 01 00 00 00 00 03 00 01 01 47 02 3C 01 40 F7",
    ]


@pytest.mark.parametrize("seed", range(20))
def test_the_codec_goes_both_ways_and_sees_any_changed_byte(seed):
    rng = random.Random(seed)
    address = SetAddress(rng.randrange(16), *rng.choices(range(16384), k=4))
    words, offset = rng.choices(range(0x10000), k=rng.randrange(65)), rng.randrange(1 << 21)
    packet = Packet.of(address, offset, words)
    assert (packet.address, packet.offset, packet.words) == (address, offset, words)
    body = bytearray(packet.body)
    body[rng.randrange(len(body))] ^= rng.randrange(1, 128)
    with pytest.raises(MalformedError):
        Packet(bytes(body))
    blocks = bytes(rng.choices(range(128), k=rng.randrange(1, 17)))
    parameter = Parameter(address, rng.randrange(0x10000), blocks, rng.random() < 0.5)
    assert Parameter.parse(bytes(parameter) + b"\5") == (parameter, b"\5")


@BOTH_WAYS
@pytest.mark.parametrize("damage", [flipped, cut, lost])
@pytest.mark.parametrize("number", range(3))
def test_one_damaged_packet_is_made_good(one_way, damage, number):
    _, unit = connected(one_way, damage=on([number], damage))
    if (damage, number, one_way) == (lost, 0, False):
        with pytest.raises(DeviceError, match="No reply with set 1/130/0/0/3"):
            unit.read([SET])
    else:
        assert unit.read([SET]) == connected()[1].read([SET])


def test_a_handshake_asks_again_for_just_the_damaged_packet():
    line, unit = connected(damage=on([1], flipped))
    unit.read([SET])
    assert types(line) == ["HANDSHAKE_REQUEST", "ACKNOWLEDGE", "ERROR", *["ACKNOWLEDGE"] * 2]


@BOTH_WAYS
@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"device": 5}, "No reply with set"),
        ({"damage": flipped}, "its checksum is wrong"),
        ({"damage": cut}, "cut short after 50 bytes"),
    ],
)
def test_lasting_trouble_is_named(one_way, options, told):
    with pytest.raises(DeviceError, match=told):
        connected(one_way, **options)[1].read([SET])


def test_a_reject_ends_it():
    other = SET._replace(mdev=1)
    with pytest.raises(DeviceError, match="refused to send set 1/130/1/0/3"):
        connected()[1].read([other])
    line, unit = connected()
    with pytest.raises(DeviceError, match="rejected word 0"):
        unit.write({other: [Packet.of(other, 0, [1]), Packet.of(other, 1, [2])]}, verify=False)
    assert types(line) == ["HANDSHAKE_PACKET"]


@pytest.mark.parametrize(
    ("damage", "told"),
    [(lost, "No reply with an ack"), (lambda a: a[:6] + b"\x48\1\2\xf7", "damaged 3 times")],
)
def test_a_packet_is_sent_three_times_at_most(damage, told):
    sets = {SET: [Packet.of(SET, 0, [1])]}
    line, unit = connected(damage=on([0, 1], damage))
    unit.write(sets, verify=False)
    assert types(line) == ["HANDSHAKE_PACKET"] * 3
    line, unit = connected(damage=damage)
    with pytest.raises(DeviceError, match=told):
        unit.write(sets, verify=False)
    assert types(line) == [*["HANDSHAKE_PACKET"] * 3, "REJECT"]


def test_one_way_packets_leave_a_din_cable_20_ms_apart():
    sets, (line, unit) = connected()[1].read([SET]), connected(one_way=True)
    unit.write(sets, verify=False)
    assert len(line.sent) == 3
    assert all(b - a >= len(packet) / 3125 + 0.02 for (a, packet), (b, _) in pairwise(line.sent))


def test_a_set_that_was_not_kept_is_named():
    with pytest.raises(DeviceError, match="did not keep set"):
        connected(one_way=True)[1].write({SET: [Packet.of(SET, 0, [1])]}, verify=True)


@pytest.mark.parametrize(
    ("edit", "told"),
    [
        (
            lambda lines: [*lines[:6], lines[6].replace("0102", "0103", 1), *lines[7:]],
            "checksum is wrong",
        ),
        (lambda lines: lines[:6] + lines[7:], "packet 2 of set 1/130/0/0/3 does not belong"),
        (
            lambda lines: [line.replace("1/130", "16/130") for line in lines],
            "category from 0 to 15",
        ),
        (lambda lines: lines[:-2], "set 1/130/0/0/3 is cut short"),
        (lambda lines: lines[:4], "holds no set"),
    ],
)
def test_a_damaged_backup_is_refused(tmp_path, edit, told):
    lines = backups.render(connected()[1].read([SET])).decode().splitlines()
    (tmp_path / "b").write_text("\n".join(edit(lines)))
    with pytest.raises(ConfigError, match=told):
        backups.read(tmp_path / "b")


@pytest.mark.parametrize(
    ("name", "address"),
    [
        ("patch", "01 00 00 00 2F 00 00 00 00"),
        ("drawbar", "02 02 00 00 2F 01 00 00 00"),
        ("Mixer", "04 00 00 00 2F 00 00 00 00"),
        ("drums1", "05 05 00 00 2F 00 00 00 00"),
        ("macro4", "05 0C 00 00 2F 00 00 03 00"),
    ],
)
def test_a_named_set_is_where_the_manual_has_it(name, address):
    assert bytes(backups.address(name)) == bytes.fromhex(address)


def test_a_backup_has_a_named_set_by_its_numbers(tmp_path):
    sets = connected()[1].read([backups.address("mixer")])
    (tmp_path / "b").write_bytes(backups.render(sets))
    assert "  4/0/6016/0/0:  # mixer\n" in (tmp_path / "b").read_text()
    assert backups.read(tmp_path / "b") == sets
