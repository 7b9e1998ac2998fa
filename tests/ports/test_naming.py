import pytest

from router.ports.naming import Present, find
from router.ports.port import PortError

PORTS = [
    Present("Blofeld", "Blofeld MIDI 1", "20:0"),
    Present("UM-2", "UM-2 MIDI 1", "24:0"),
    Present("UM-2", "UM-2 MIDI 10", "24:1"),
    Present("mergebox-output-Blofeld", "Blofeld", "128:0"),
]


@pytest.mark.parametrize(
    ("wanted", "number"),
    [
        ("BLOF", "20:0"),
        ("blofeld", "20:0"),
        ("um-2 midi 1", "24:0"),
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
