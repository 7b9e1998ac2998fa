import pytest

from tests.support.boxed import ports
from tests.support.merge import sysex

ROLAND = "when: {control_change: 11}, send: F0 41 10 42 12 ( 40 00 04 vv ) F7"
WRONG_WAY = "when: {control_change: 64}, control_change: 64, range: 127-0"


@pytest.fixture
def convert(boxed):
    def start(conversion, route="", *, x="", more=""):
        return boxed(
            ports(x=x)
            + f"""
scenes:
  one: [{{from: a, to: x, convert: [{{{conversion}}}], {route}}}, {{from: b, to: x}}]
  two: [{{from: a, to: y}}]
  too: [{{from: a, to: x, convert: [{{{conversion}}}], block: mtc}}]
{more}"""
        )

    return start


@pytest.mark.parametrize(
    ("conversion", "played", "heard"),
    [
        (
            "when: channel_pressure, control_change: 74, range: 20-100",
            "D2 00 7F",
            "B2 4A 14 B2 4A 64",
        ),
        (WRONG_WAY, "B0 40 00 40 7F 01 05", "B0 40 7F B0 40 00 B0 01 05"),
        (ROLAND, "B0 0B 7F", "F0 41 10 42 12 40 00 04 7F 3D F7"),
        (
            "when: {note: C1}, program_change: 5",
            "93 18 64 A3 18 01 83 18 00 93 19 64",
            "C3 05 93 19 64",
        ),
        ("when: {note: 0-2}, program_change: 10-12, channel: 2", "90 02 64", "C1 0C"),
        (
            "when: {control_change: 80}, note: C2, keep: true",
            "B0 50 40 50 7F 50 3F",
            "B0 50 40 90 24 7F B0 50 7F B0 50 3F 90 24 00",
        ),
        ("when: {control_change: 80}, send: FA", "B0 50 7F 50 7F 50 00", "FA FA"),
        ("when: {program_change: 3}, control_change: 80", "C0 03 04", "B0 50 7F B0 50 00 C0 04"),
        (
            "when: {note: 1}, control_change: 80, latching: true",
            "90 01 64 01 00 " * 2,
            "B0 50 7F B0 50 00",
        ),
        (
            "when: {control_change: 1}, control_change: 9, latching: true",
            "B0 01 7F 01 00 01 7F",
            "B0 09 7F B0 09 00",
        ),
        ("when: {note: 1}, send: F6, release: B0 40 7F", "90 01 7F 01 00", "F6 B0 40 00"),
        ("when: {control_change: 1}, nrpn: 130", "B0 01 7F", "B0 63 01 B0 62 02 B0 06 7F B0 26 7F"),
        ("when: {control_change: 1}, program_change: value, range: 0-7", "B0 01 7F", "C0 07"),
        (
            "when: pitch_bend, control_change: 10",
            "E0 00 00 00 40 7F 7F",
            "B0 0A 00 B0 0A 40 B0 0A 7F",
        ),
        ("when: poly_pressure, channel_pressure: value", "A4 3C 20", "D4 20"),
        ("when: {note: 1}, mmc: play", "90 01 01", "F0 7F 7F 06 02 F7"),
    ],
)
def test_what_is_made(convert, conversion, played, heard):
    box = convert(conversion)
    box.a(played)
    assert box.sent == heard


@pytest.mark.parametrize(
    ("route", "x", "heard"),
    [
        ("block: control_change", "", ""),
        ("only: control_change", "", "90 24 7F"),
        ("transpose: 12, velocity: 9, channels: {1: [2, 3]}", "", "91 30 09 92 30 09"),
        ("notes: C4-C8", "", ""),
        ("", "block: note", ""),
    ],
)
def test_it_acts_after_block_and_only_and_ahead_of_the_rest(convert, route, x, heard):
    box = convert("when: {control_change: 80}, note: C2", route, x=x)
    box.a("B0 50 7F")
    assert box.sent == heard


def test_a_route_to_a_sound_converts_what_it_would_hold_back(boxed):
    box = boxed(
        ports()
        + """
sounds: {s: {to: x, channel: 3}}
routes:
  from: a
  sound: s
  convert:
    - {when: {control_change: 11}, control_change: 7}
    - {when: {program_change: 0}, note: 1, keep: true}"""
    )
    box.a("B0 0B 05 07 06 C0 00")
    assert box.sent == "B2 07 05 92 01 7F 92 01 00"


@pytest.mark.parametrize(
    ("conversion", "press", "release", "made"),
    [
        ("when: {control_change: 80}, note: 1", "B0 50 7F", "B0 50 00", "90 01 00"),
        ("when: {note: 1}, control_change: 80", "90 01 7F", "80 01 00", "B0 50 00"),
        ("when: {note: 1}, note: 2, latching: true", "90 01 7F 01 00", "90 01 7F", "90 02 00"),
        ("when: {control_change: 64}, control_change: 80", "B0 40 7F", "B0 40 00", "B0 50 00"),
        (WRONG_WAY, "B0 40 7F 40 00", "B0 40 7F", "B0 40 00"),
    ],
)
@pytest.mark.parametrize("ending", ["hold", "cut", "unplug", "stop"])
def test_a_release_goes_where_its_press_went(convert, conversion, press, release, made, ending):
    box = convert(conversion, more="scene_change: cut" * (ending == "cut"))
    box.a(press)
    box.take()
    box.scene("too")
    assert box.sent == ""
    if ending == "unplug":
        box.unplug("a")
    elif ending == "stop":
        box.stop()
    else:
        box.scene("two")
    if ending == "hold":
        assert box.sent == ""
        box.a(release)
    assert box.sent == made


@pytest.mark.parametrize("ending", ["scene", "unplug", "panic", "reset"])
def test_a_value_made_from_pressure_returns_to_rest_with_it(convert, ending):
    box = convert("when: channel_pressure, control_change: 74, range: 20-100")
    box.a("D0 7F")
    box.scene("too")
    assert box.sent == "B0 4A 64"
    {
        "scene": lambda: box.scene("two"),
        "unplug": lambda: box.unplug("a"),
        "panic": box.panic,
        "reset": lambda: box.a("B0 79 00"),
    }[ending]()
    box.settle()
    assert box.synth.controllers[0, 74] == 20


def test_a_latched_note_that_a_panic_ended_sounds_at_the_next_press(convert):
    box = convert("when: {note: 1}, note: 2, latching: true")
    box.a("90 01 7F 01 00")
    box.panic()
    box.settle()
    box.a("90 01 7F 01 00")
    assert box.synth.sounding == {(0, 2)}


def test_a_control_that_a_reload_adds_does_not_swallow_a_release(convert, boxed):
    route = "routes: {from: a, to: x, convert: {when: {control_change: 80}, note: 1}}\n"
    box = boxed(ports() + route)
    box.a("B0 50 7F")
    box.reload(ports() + route + "controls: {input: a, control_change: 80, do: panic}")
    box.a("B0 50 00")
    assert box.sent == "90 01 7F 90 01 00"


def test_a_conversion_may_change_the_scene_and_a_sweep_presses_once(boxed):
    route = "[{from: a, to: x, convert: {when: {control_change: 4}, do: next_scene}}]"
    box = boxed(ports() + f"scenes: {{one: {route}, two: {route.replace('x,', 'y,')}, three: []}}")
    box.a("B0 04 40 04 50 04 7F 04 00")
    assert box.box.scene == "two"


def test_a_rest_that_is_sysex_does_not_cut_its_inputs_own_dump(convert):
    box = convert(ROLAND.replace("11", "1", 1))
    box.a(b"\xb0\x01\x7f" + sysex(20)[:10])
    box.scene("two")
    box.a(sysex(20)[10:])
    assert [message[-3] for message in box.synth.sysex] == [0x7F, sysex(20)[-3], 0]


@pytest.mark.parametrize("conversion", [ROLAND, "when: {control_change: 11}, nrpn: 130"])
def test_on_a_slow_wire_a_knob_thins_to_its_newest_value_as_whole_messages(convert, conversion):
    box, fast = convert(conversion, x="rate: din"), convert(conversion)
    for value in range(128):
        for each in (box, fast):
            each.a([0xB0, 11, value] + [0x90, 60, 100] * (value == 70))
        box.wait(0.96)
    box.settle()
    size = 1 if "send" in conversion else 4
    heard, everything = ([m for m in b.synth.messages if m[0] != 0x90] for b in (box, fast))
    values, all_values = (
        [tuple(m[n : n + size]) for n in range(0, len(m), size)] for m in (heard, everything)
    )
    assert set(values) < set(all_values)
    assert values[-1] == all_values[-1]
    assert box.synth.messages[box.synth.messages.index(b"\x90\x3c\x64") - 1] == all_values[70][-1]
    assert box.now < (128 * 0.96 + 60) * 1e6
    assert box.drops == {"thinned": len(everything) - len(heard)}


@pytest.mark.parametrize("x", ["rate: din", "delay: 1"])
def test_a_stop_sends_a_rest_that_is_sysex_whole_and_at_once(convert, x):
    box = convert(ROLAND.replace("11", "1", 1), x=x)
    box.a("B0 01 40")
    box.wait(2000)
    box.stop()
    box.wait(10)
    assert ([sysex[-3] for sysex in box.synth.sysex], box.engine.is_idle) == ([0x40, 0], True)


@pytest.mark.parametrize("notes_every", [2, 6])
def test_behind_a_sysex_gap_a_knob_does_not_make_the_notes_ever_later(convert, notes_every):
    box = convert(ROLAND, x="rate: din, sysex_gap: 40ms")
    for step in range(1000):
        box.a([0xB0, 11, step % 128] + [0x90, 60, 100, 60, 0] * (step % notes_every == 0))
        box.wait(10)
    box.wait(200)
    assert (box.synth.count("90 3C 64"), box.synth.sysex[-1][-3]) == (
        -(-1000 // notes_every),
        999 % 128,
    )


@pytest.mark.parametrize(
    ("makes", "heard"),
    [
        ("pitch_bend: value", [0, 128, 8192, 16383]),
        ("pitch_bend: value, range: 16383-0", [16383, 16255, 8192, 0]),
        ("pitch_bend: value, range: 4096-12288", [4096, 4160, 8192, 12288]),
        ("control_change: 2, bits: 14", [0, 128, 8192, 16383]),
        ("nrpn: 5", [0, 128, 8192, 16383]),
        ("nrpn: 5, range: 0-127", [0, 1, 64, 127]),
    ],
)
def test_seven_bits_are_widened_so_that_the_middle_stays_the_middle(convert, makes, heard):
    box, values = convert(f"when: {{control_change: 20}}, {makes}"), []
    for position in (0, 1, 64, 127):
        box.a([0xB0, 20, position])
        *before, last = box.synth.messages
        values.append(last[2] << 7 | last[1] if "bend" in makes else before[-1][2] << 7 | last[2])
    assert values == heard


def test_a_bend_that_is_turned_round_rests_in_tune(convert):
    box = convert("when: pitch_bend, pitch_bend: value, range: 16383-0")
    box.a("E0 00 00 E0 00 40")
    assert box.sent == "E0 7F 7F E0 00 40"
