import re

import pytest

from router.common.card import Card, card_file
from router.daemon.auto_connect import AutoConnect
from router.ports.naming import Present
from router.ports.starter import starter_config
from router.ports.survey import Survey

KEYS = Present("Keystation", "Keys", "20:0", 1, listens=False)
SYNTH = Present("Blofeld", "Blofeld", "24:0", 2, "A")
TWIN = Present("Blofeld", "Blofeld", "28:0", 3, "B")
CABLES = [Present("UM-2", f"UM {n}", f"32:{n}", 4) for n in (0, 1)]
THROUGH = Present("Midi Through", "Port-0", "14:0")


def pairs(rig):
    return {(i, o) for route in rig.routes for i in route.inputs for o in route.outputs}


@pytest.fixture
def connect(config):
    def extend(*present, more=""):
        extend.auto.present = list(present)
        return extend.auto.extend(config(f"auto_connect: true\n{more}").rig)

    extend.auto = AutoConnect()
    return extend


def test_each_device_plays_every_other_and_never_itself(connect):
    assert pairs(connect(THROUGH, KEYS, *CABLES)) == {("Keys", "UM 0"), ("Keys", "UM 1")}
    assert connect.auto.advice is None


def test_a_twin_gets_a_name_of_its_own_and_keeps_it(connect):
    connect(SYNTH)
    assert pairs(connect(SYNTH, TWIN)) == {("Blofeld", "Blofeld (2)"), ("Blofeld (2)", "Blofeld")}
    assert pairs(connect(KEYS, TWIN)) == {("Keys", "Blofeld (2)")}


def test_a_named_port_is_left_to_the_config_but_guests_play_it(connect):
    more = "outputs: {lead: {port: UM 0}, lights: {virtual: x, raw: true}}"
    rig = connect(KEYS, *CABLES, more=more)
    assert pairs(rig) == {("Keys", "lead"), ("Keys", "UM 1")}


def test_a_card_that_is_opened_as_a_device_is_left_alone(connect):
    rig = connect(KEYS, SYNTH, more="outputs: {lead: {device: /dev/snd/midiC2D0}}")
    assert pairs(rig) == {("Keys", "lead")}


def on_a_card(client, port, **kind):
    return Present(client, port, "40:0", 6, says_hardware=True, **kind)


@pytest.mark.parametrize(
    ("port", "name"),
    [
        (Present("WIDI", "WIDI Bluetooth", "129:0", says_hardware=True), "WIDI Bluetooth"),
        (on_a_card("A-PRO", "A-PRO 1", says_control=True), "A-PRO 1"),
        (on_a_card("A-Series", "A-Series Keyboard", says_control=True), "A-Series Keyboard"),
        (on_a_card("MCU Pro", "MCU Pro MIDI 2"), "MCU Pro MIDI 2"),
        (on_a_card("Keystage", "Group 1 (Main)"), "Keystage Group 1 (Main)"),
    ],
)
def test_an_instrument_is_taken(connect, config, port, name):
    assert (name, "Blofeld") in pairs(connect(port, SYNTH))
    assert (re.sub(r"\W+", "_", name.lower()).strip("_"), "blofeld") in pairs(
        config(starter(port, SYNTH)).rig
    )


@pytest.mark.parametrize(
    ("port", "reason"),
    [
        (THROUGH, "Midi Through"),
        (Present("FLUID Synth", "Synth input port", "128:0"), "a program's"),
        (on_a_card("MOTIF XF", "MOTIF XF Remote Control", says_control=True), "control or editor"),
        (on_a_card("Minilab3", "Minilab3 MCU/HUI"), "the MCU in its name"),
        (on_a_card("KeyLab mkII 61", "KeyLab mkII 61 DAW"), "the DAW in its name"),
    ],
)
def test_any_other_port_is_passed_by_with_a_reason(connect, config, port, reason):
    assert pairs(connect(port, KEYS, SYNTH)) == {("Keys", "Blofeld")}
    assert reason in connect.auto.passed_by[port]
    assert pairs(config(starter(port, KEYS, SYNTH)).rig) == {("keys", "blofeld")}


def test_a_lone_interface_gets_the_route_to_add(connect, config):
    connect(*CABLES)
    assert pairs(config(connect.auto.advice.partition("\n")[2]).rig) == {("keys", "synth")}


def starter(*ports):
    inputs, outputs = [p for p in ports if p.plays], [p for p in ports if p.listens]
    return starter_config(Survey({"auto": inputs}, {"auto": outputs}))


@pytest.mark.parametrize(
    ("ports", "expected"),
    [
        ([THROUGH, KEYS, SYNTH], {("keys", "blofeld")}),
        ([SYNTH, TWIN], {("blofeld", "blofeld_2"), ("blofeld_2", "blofeld")}),
        (CABLES[:1], {("um_0", "um_0")}),
        ([KEYS, Present('ü: "b" #', "null", "40:0", 5, plays=False)], {("keys", "null")}),
    ],
)
def test_init_writes_a_config_that_loads(config, ports, expected):
    assert pairs(config(starter(*ports)).rig) == expected


def test_init_with_nothing_plugged_in_falls_back_on_auto_connect(config):
    assert config(starter(THROUGH)).rig.auto_connect


@pytest.fixture
def din(connect, tmp_path, monkeypatch):
    def hand_over(**more):
        monkeypatch.setenv("MERGEBOX_CARD_FOLDER", str(tmp_path))
        card_file().write(Card(din="/dev/ttyAMA0", **more))
        connect.auto = AutoConnect()

    return hand_over


def test_the_din_sockets_are_two_instruments(connect, din):
    din()
    rig = connect(KEYS)
    assert pairs(rig) == {("DIN in", "DIN out"), ("Keys", "DIN out")}
    assert [(spec.address.baud, spec.rate) for spec in rig.outputs] == [(31250, 3125)]


def test_din_sockets_on_a_bent_clock_keep_the_wires_rate(connect, din):
    din(is_din_bent=True)
    assert [(spec.address.baud, spec.rate) for spec in connect().outputs] == [(38400, 3125)]


def test_din_sockets_that_the_config_names_by_any_path_are_left_to_it(connect, din, tmp_path):
    din()
    (tmp_path / "serial0").symlink_to("/dev/ttyAMA0")
    rig = connect(KEYS, more=f"outputs: {{lead: {{serial: {tmp_path}/serial0}}}}")
    assert pairs(rig) == {("Keys", "lead")}
