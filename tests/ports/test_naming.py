import pytest

from router.engine.rig import Address
from router.ports import naming
from router.ports.naming import Present, address_of
from router.ports.port import PortError

PORTS = [
    Present("Blofeld", "Blofeld MIDI 1", "20:0"),
    Present("UM-2", "UM-2 MIDI 1", "24:0"),
    Present("UM-2", "UM-2 MIDI 10", "24:1"),
    Present("mergebox-output-Blofeld", "Blofeld", "128:0"),
]


def find(name, ports):
    return naming.find(Address("port", name), ports)


@pytest.mark.parametrize(
    ("wanted", "number"),
    [
        ("BLOF", "20:0"),
        ("blofeld", "20:0"),
        ("um-2 midi 1", "24:0"),
        ("UM-2\xa0MIDI\xa01", "24:0"),
        ("UM-2:UM-2 MIDI 1", "24:0"),
        ("24:1", "24:1"),
        ("Blofeld:Blofeld MIDI 1 20:0", "20:0"),
        ("mergebox-output", "128:0"),
    ],
)
def test_a_name_finds_its_port(wanted, number):
    assert find(wanted, PORTS).number == number


def test_an_ambiguous_name_is_reported_with_the_candidates():
    with pytest.raises(PortError, match=r"several.*UM-2 MIDI 1.*UM-2 MIDI 10"):
        find("UM-2", PORTS)


def test_an_unknown_name_says_where_to_look():
    with pytest.raises(PortError, match="mergebox ports"):
        find("Moog", PORTS)


@pytest.mark.parametrize(
    ("serials", "sockets", "expected"),
    [
        ("AB", "12", Address("port", "Twin:MIDI", usb_serial="B")),
        ("AA", "12", Address("port", "Twin:MIDI", usb_socket="2")),
        (["", ""], ["", ""], Address("port", "24:0")),
    ],
)
def test_twins_get_the_plainest_address_that_tells_them_apart(serials, sockets, expected):
    twins = [Present("Twin", "MIDI", f"{20 + 4 * n}:0", n, serials[n], sockets[n]) for n in (0, 1)]
    assert address_of(twins[1], twins) == expected
    assert naming.find(expected, twins) == twins[1]
