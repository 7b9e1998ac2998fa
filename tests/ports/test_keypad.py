"""Finding a keypad, and reading its events."""

from argparse import Namespace
from contextlib import closing

import pytest

from router.cli import ports
from router.ports import survey
from router.ports.keypad.finding import find, present
from router.ports.keypad.reader import Reader
from router.ports.port import PortError
from tests.support.keypads import BLUETOOTH, CEC, HOST, event, packet

A, B = 30, 48


def found(name):
    return find(name, present())


def test_only_keyboards_on_usb_or_bluetooth_are_keypads(input_devices):
    input_devices.plug("Power Button", bus=HOST, keys=[116])
    input_devices.plug("vc4-hdmi", bus=CEC)
    input_devices.plug("A Mouse", keys=[272, 273])
    input_devices.plug("AirTurn", bus=BLUETOOTH, keys=[109])
    assert [keypad.name for keypad in present()] == ["AirTurn (0001:0002)"]


def test_the_nodes_of_a_device_are_one_keypad_but_its_power_keys_are_left(input_devices):
    for role in ("Keyboard", "Consumer Control", "System Control"):
        input_devices.plug(f"AirTurn PED {role}")
    assert (found("airturn").name, len(found("airturn").nodes)) == ("AirTurn PED (0001:0002)", 2)
    assert found("PED Keyboard") == found("AirTurn PED Keyboard (0001:0002)") == found("airturn")


def test_a_name_that_fits_several_is_not_guessed_unless_it_is_whole(input_devices):
    input_devices.plug("Pad")
    input_devices.plug("Pad Pro")
    assert found("pad").name == "Pad (0001:0002)"
    with pytest.raises(PortError, match=r'write "Pad \(0001:0002\)" or "Pad Pro'):
        found("pa")


def test_a_listed_name_fits_no_other_keypad(input_devices):
    input_devices.plug("Big Pad")
    input_devices.plug("Pad", product=3)
    with pytest.raises(PortError, match="no such keypad"):
        found("Pad (0001:0002)")


@pytest.mark.parametrize("name", ["AirTurn", 'a"b: \x1b[2J\n c ', "", "Keyboard", "\ufb01 x\xa0"])
def test_what_ports_lists_can_be_pasted(input_devices, config, monkeypatch, capsys, name):
    input_devices.plug(name)
    monkeypatch.setattr(survey, "survey", survey.Survey)
    ports.run(Namespace(no_network=True))
    (line,) = (line for line in capsys.readouterr().out.split("\n") if "keypad:" in line)
    setup = config(f"auto_connect: true\ncontrols: {line[:-1]}, key: up, do: panic}}").setup
    assert setup.keypads == [found(*setup.keypads).name]


@pytest.mark.parametrize(
    ("events", "moves"),
    [
        (packet("a", 1) + packet("a", 2, by_kernel=True) + packet("a", 0), [(A, True), (A, False)]),
        (event(4, 4, 1) + event(17, 0, 1) + packet("a", 1), [(A, True)]),
        (packet("a", 1) + packet("a", 0, by_kernel=True), [(A, True), None]),
        (event(0, 3, 0) + packet("a", 1) + packet("b", 1), [None, (B, True)]),
        (event(4, 4, 1) * 63 + packet("a", 1), [(A, True)]),
    ],
    ids=["repeat", "no keys", "unplug", "overflow", "long packet"],
)
def test_events_become_moves(input_devices, events, moves):
    input_devices.plug("Pad")
    with closing(Reader(*found("Pad").nodes)) as reader:
        input_devices.write("Pad", events)
        assert [*reader.read(), *reader.read()] == moves


def test_a_device_that_has_taken_over_the_path_is_not_read(input_devices):
    input_devices.plug("Pad")
    input_devices.plug("Console")
    (node,), (other,) = found("Pad").nodes, found("Console").nodes
    node.path.unlink()
    node.path.symlink_to(other.path)
    with pytest.raises(PortError, match="No such device"):
        Reader(node)
    assert input_devices.opened == set()
