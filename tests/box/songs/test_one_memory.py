"""An output knows its bank, its program and its controllers, whoever sent them."""

import pytest

from tests.support.boxed import ports

PRESS = "B0 50 7F B0 50 00"
NEXT = "controls: {input: b, control_change: 80, program: next, repeat: true, to: x}\n"
SONGS = """
sounds: {one: {to: x, bank: 1, program: 10}, two: {to: x, bank: 2, program: 20}}
scenes: {one: {from: a, sound: one}, two: {from: a, sound: two}}
"""


def converting(boxed, conversion):
    routes = f"routes: [{{from: a, to: x, convert: {{{conversion}}}}}, {{from: b, to: x}}]"
    return boxed(ports() + routes)


def test_a_converted_program_is_in_the_bank_that_its_channel_chose(boxed):
    box = converting(boxed, "when: {program_change: 1}, program_change: 2")
    box.a("B0 00 05")
    box.b("B0 00 06 C0 09")
    box.take()
    box.a("C0 01")
    assert box.sent == "B0 00 05 C0 02"


def test_a_played_program_is_in_the_bank_that_a_conversion_chose(boxed):
    box = converting(boxed, "when: {control_change: 20}, control_change: 0")
    box.a("B0 14 05")
    box.b("B0 00 06 C0 09")
    box.take()
    box.a("C0 01")
    assert box.sent == "B0 00 05 C0 01"


def test_a_converted_parameter_leaves_that_of_its_channel_alone(boxed):
    box = converting(boxed, "when: {control_change: 20}, nrpn: 130, bits: 7")
    box.a("B0 63 05 62 06 14 7F 06 01")
    assert box.synth.parameters == {(0, "NRPN", 1, 2, 6): 127, (0, "NRPN", 5, 6, 6): 1}


def test_next_program_counts_what_is_still_delayed(boxed):
    box = boxed(ports(x="delay: 200ms") + NEXT)
    box.b("B0 50 7F")
    box.wait(1150)
    box.b("B0 50 00")
    box.wait(500)
    assert box.sent == "C0 01 C0 02 C0 03 C0 04 C0 05 C0 06"


@pytest.mark.parametrize("options", ["", "delay: 200ms"])
def test_next_program_follows_the_songs_sound_in_its_bank(boxed, options):
    controls = NEXT.replace("{", "[{input: b, note: 1, send: B0 00 07 C0 00, to: x}, {")
    box = boxed(ports(x=options) + SONGS + controls.replace("}\n", "}]"))
    box.b("90 01 7F")
    box.scene("two")
    box.b(PRESS)
    box.wait(500)
    assert box.synth.programs == {0: (2, None, 21)}


def test_next_program_stays_in_the_bank_that_the_last_program_brought(boxed):
    box = boxed(ports() + NEXT + "routes: {from: [a, b], to: x}")
    box.a("B0 00 05")
    box.b("B0 00 06 B0 20 01 C0 09")
    box.a("C0 01")
    box.take()
    box.b(PRESS)
    assert box.sent == "C0 02"
