"""Conversions of velocity, parameters and 14-bit controllers, and `within` and `nn`."""

import pytest

from router.config.describe.routes import routes_in_words
from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports

VELOCITY = "when: velocity, control_change: 41"
NRPN = "when: {nrpn: 130}, control_change: 74"
PAIR = "when: {control_change: 7, bits: 14}, control_change: 74"
FINE = "when: {control_change: 7, bits: 14}, pitch_bend: value"
UPWARD = "when: pitch_bend, within: 8192-16383, control_change: 74"
RESTART = "when: {program_change: all}, send: FC C0 nn FA"
SELECT = "B0 63 01 B0 62 02"
OTHER = "B0 63 01 B0 62 03"

ROWS = [
    (VELOCITY, "90 3C 21 80 3C 00", "B0 29 21 90 3C 21 80 3C 00"),
    (NRPN, f"{SELECT} B0 06 64 B0 26 00", "B0 4A 64"),
    (PAIR, "B0 07 64 B0 27 7F", "B0 4A 64"),
    (UPWARD, "E0 00 00 E0 7F 7F E0 00 60", "B0 4A 00 B0 4A 7F B0 4A 40"),
    (RESTART, "C0 09", "FC C0 09 FA"),
]
# Each with a press and its release.
HOLDING = [
    ("when: velocity, send: 91 nn vv", "90 3C 64", "80 3C 00"),
    ("when: velocity, control_change: 64", "90 3C 64", "80 3C 00"),
    ("when: {nrpn: 130}, note: 36", f"{SELECT} B0 06 7F B0 26 7F", "B0 06 00"),
    ("when: {control_change: 4, bits: 14}, control_change: 64", "B0 04 7F B0 24 7F", "B0 04 00"),
    ("when: {control_change: 4}, within: 20-40, control_change: 64", "B0 04 7F", "B0 04 05"),
    ("when: {control_change: 36-40}, send: 90 nn 64, release: 80 nn 00", "B0 25 7F", "B0 25 00"),
]


def rig(conversion, route="", *, x="", more=""):
    return f"""{ports(x=x)}
scenes:
  one: [{{from: a, to: x, convert: [{{{conversion}}}], {route}}}, {{from: b, to: x}}]
  two: [{{from: a, to: y}}]
  plain: [{{from: a, to: x}}]
{more}"""


@pytest.fixture
def convert(boxed):
    return lambda *args, **options: boxed(rig(*args, **options))


@pytest.mark.parametrize(
    ("conversion", "played", "heard"),
    [
        *ROWS,
        (VELOCITY, "92 3C 01 92 3C 00", "B2 29 01 92 3C 01 92 3C 00"),
        ("when: velocity, send: F0 7D nn vv F7", "90 3C 21", "F0 7D 3C 21 F7 90 3C 21"),
        ("when: poly_pressure, send: B0 nn vv", "A0 14 05 A0 15 06", "B0 14 05 B0 15 06"),
        ("when: {control_change: 20-21}, send: F0 ( nn vv ) F7", "B0 15 01", "F0 15 01 6A F7"),
        (NRPN, f"{OTHER} B0 06 05 B0 26 06 B0 60 00", f"{OTHER} B0 06 05 B0 26 06 B0 60 00"),
        (NRPN, f"{OTHER} B0 06 05 B0 62 02 B0 06 07", f"{OTHER} B0 06 05 B0 4A 07"),
        (NRPN, f"{SELECT} B0 06 07 B0 62 03 B0 06 05", f"B0 4A 07 {OTHER} B0 06 05"),
        (NRPN, f"{SELECT} B0 65 01 B0 64 02 B0 06 05", "B0 65 01 B0 64 02 B0 06 05"),
        (NRPN, f"{SELECT} B0 60 00 B0 06 7E 60 00 61 00", "B0 4A 7E B0 4A 7F B0 4A 7E"),
        (NRPN, "B0 63 7F B0 62 7F", "B0 63 7F B0 62 7F"),
        (NRPN, f"{SELECT} B1 06 05", "B1 06 05"),
        (NRPN + ", keep: true", f"{SELECT} B0 06 05", f"{SELECT} B0 06 05 B0 4A 05"),
        (NRPN + ", within: 0-127", f"{SELECT} B0 06 00 B0 26 21", "B0 4A 00 B0 4A 21"),
        ("when: {rpn: 0}, control_change: 20", "B0 65 00 64 00 06 0C", "B0 14 0C"),
        ("when: {nrpn: 130}, note: 36", f"{SELECT} B0 06 7F B0 26 7F", "90 24 7F"),
        (FINE, "B0 27 05 B0 07 20 B0 27 05 B0 07 20 B0 27 06", "E0 00 20 E0 05 20 E0 06 20"),
        (FINE, "B0 07 00 07 40 07 7F", "E0 00 00 E0 00 40 E0 7F 7F"),
        (PAIR + ", range: 127-0", "B0 07 00 B0 07 7F", "B0 4A 7F B0 4A 00"),
        (UPWARD.replace("16383", "0"), "E0 7F 7F E0 00 00", "B0 4A 00 B0 4A 7F"),
    ],
)
def test_what_is_made(convert, conversion, played, heard):
    box = convert(conversion)
    box.a(played)
    assert box.sent == heard


@pytest.mark.parametrize(("conversion", "played", "heard"), ROWS)
class TestEachRow:
    def test_beside_a_second_player(self, convert, conversion, played, heard):
        box = convert(conversion)
        for byte in played.split():
            box.a(byte)
            box.b("B5 63 05")
        assert box.sent.replace("B5 63 05", "").split() == heard.split()

    def test_behind_a_dump(self, convert, conversion, played, heard):
        box = convert(conversion)
        box.b("F0 01")
        box.a(played)
        box.b("02 F7")
        box.settle()
        assert box.sent.replace("FC ", "") == f"F0 01 02 F7 {heard}".replace("FC ", "")

    def test_with_a_delay(self, convert, conversion, played, heard):
        box = convert(conversion, x="delay: 20ms")
        box.a(played)
        assert box.sent == ""
        box.wait(21)
        assert box.sent == heard

    def test_from_a_peer_at_a_raw_output(self, convert, conversion, played, heard):
        box = convert(conversion, x="raw: true")
        box.peer("one", played)
        assert box.sent == heard

    def test_only_in_its_song(self, convert, conversion, played, heard):
        box = convert(conversion)
        box.scene("two")
        box.a(played)
        assert box.heard() == {"y": played}
        box.scene("one")
        box.a(played)
        assert box.sent == heard


@pytest.mark.parametrize(("conversion", "press", "release"), HOLDING)
@pytest.mark.parametrize("x", ["", "delay: 20ms"])
@pytest.mark.parametrize("end", ["release", "hold", "cut", "unplug", "leave", "panic", "stop"])
def test_nothing_hangs(convert, conversion, press, release, x, end):
    box = convert(conversion, x=x, more="scene_change: cut" * (end == "cut"))
    box.peer("one", press)
    box.wait(30)
    held = box.sent
    assert not box.synth.is_silent
    if end in ("hold", "cut"):
        box.scene("two")
    if end == "hold":
        box.wait(30)
        assert box.sent == held
    if end in ("release", "hold"):
        box.peer("one", release)
    ends = {"unplug": lambda: box.unplug("a"), "leave": lambda: box.leave("one")}
    (ends | {"panic": box.panic, "stop": box.stop}).get(end, box.settle)()
    box.settle()
    assert box.synth.is_silent


def test_the_other_hand_of_a_split_makes_no_value(convert):
    box = convert(VELOCITY, "notes: 0-59, velocity: {fixed: 100}")
    box.a("90 3C 7F 90 30 21")
    assert box.sent == "B0 29 21 90 30 64"


def test_two_zones_that_make_the_same_make_it_once(boxed):
    zones = [f"{{from: a, to: x, notes: {n}, convert: {{{VELOCITY}}}}}" for n in ("0-60", "60-99")]
    box = boxed(ports() + f"routes: [{', '.join(zones)}]")
    box.a("90 30 01 90 3C 02 90 40 03")
    assert box.sent == "B0 29 01 90 30 01 B0 29 02 90 3C 02 B0 29 03 90 40 03"


def test_a_second_route_passes_each_parameter_once(convert):
    box = convert(NRPN, more="routes: {from: a, to: x}")
    box.a(f"{OTHER} B0 60 00")
    assert box.sent == f"{OTHER} B0 60 00"


def test_a_parameter_that_passes_keeps_its_selection_beside_another_players(convert):
    box = convert(NRPN)
    box.a(f"{OTHER} B0 06 01")
    box.b(f"{SELECT} B0 06 02")
    box.a("B0 06 03")
    assert box.sent == f"{OTHER} B0 06 01 {SELECT} B0 06 02 {OTHER} B0 06 03"


def test_each_peer_selects_for_itself(convert):
    box = convert(NRPN)
    box.peer("one", SELECT)
    box.peer("two", OTHER)
    box.peer("one", "B0 06 01")
    box.peer("two", "B0 06 02")
    assert box.sent == f"B0 4A 01 {OTHER} B0 06 02"


def test_a_selection_that_was_kept_back_reaches_the_next_song(convert):
    box = convert(NRPN)
    box.a(f"{OTHER} B0 06 01 {SELECT} B0 06 02")
    box.scene("plain")
    box.take()
    box.a("B0 06 03 B0 06 04")
    assert box.sent == f"{SELECT} B0 06 03 B0 06 04"


def test_so_does_the_half_of_it_that_is_not_sent_again(convert):
    box = convert(NRPN)
    box.a(SELECT)
    box.scene("plain")
    box.a("B0 62 03 B0 06 04")
    assert box.sent.endswith(f"{OTHER} B0 06 04")


def test_a_low_half_joins_the_high_half_of_another_song(convert):
    box = convert(FINE)
    box.a("B0 07 10")
    box.scene("two")
    box.a("B0 07 20")
    box.scene("one")
    box.take()
    box.a("B0 27 05")
    assert box.sent == "E0 05 20"


@pytest.mark.parametrize(
    ("conversion", "played"),
    [(UPWARD, "E0 7F 7F"), (PAIR.replace("7,", "1,"), "B0 01 00 B0 21 00 B0 01 7F B0 21 7F")],
)
def test_what_is_made_of_a_wheel_returns_to_rest(convert, conversion, played):
    box = convert(conversion)
    box.a(played)
    box.take()
    box.scene("two")
    assert box.sent == "B0 4A 00"


@pytest.mark.parametrize(
    ("conversion", "words"),
    [
        (VELOCITY, "each strike's velocity into control change 41, from 0 to 127, ahead of its"),
        (NRPN, "nrpn 130 into control change 74"),
        (PAIR, "the 14-bit control change 7 (with 39) into control change 74"),
        (UPWARD, "pitch bend between 8192 and 16383 into control change 74"),
        (RESTART, "program change 0-127 into FC C0 00 FA, and so on to FC C0 7F FA"),
    ],
)
def test_check_says_it(config, conversion, words):
    routes = config(rig(conversion)).rig.scenes["one"]
    assert f"turns {words}" in " ".join(routes_in_words(routes, {"x": 0}))


@pytest.mark.parametrize(
    ("conversion", "mend"),
    [
        ("when: nrpn, control_change: 1", "Write `when: {nrpn: 1}`"),
        ("when: {nrpn: 16384}, control_change: 1", "from 0 to 16383"),
        ("when: {nrpn: all}, control_change: 1", "Give up to 128"),
        ("when: {bits: 14}, control_change: 1", "Give exactly one of"),
        ("when: {control_change: 39, bits: 14}, control_change: 1", "its high half"),
        ("when: {note: 1, bits: 14}, control_change: 1", "Remove it."),
        ("when: velocity, note: 1", "Make something with a value"),
        (VELOCITY + ", within: 0-128", "from 0 to 127"),
        (VELOCITY + ", within: 5", "Write it like 0-127"),
        (VELOCITY + ", within: 5-5", "such as 64-127"),
        (RESTART + ", within: 1-5", "Remove it."),
        (RESTART + ", release: B0 nn vv", "Write a byte in its place."),
        ("when: pitch_bend, send: B0 nn vv", "Write a byte in its place."),
        ("when: {nrpn: 1}, send: B0 nn vv", "Write a byte in its place."),
        ("when: {note: 1}, send: nn 01", "Begin each with its status byte"),
    ],
)
def test_a_wrong_value_gets_its_mend(config, conversion, mend):
    with pytest.raises(ConfigError) as refused:
        config(rig(conversion))
    (problem,) = refused.value.problems
    assert mend in problem.mend


def test_a_selection_from_before_any_conversion_counts(convert):
    box = convert(NRPN, more="scene: two")
    box.a(SELECT)
    box.scene("one")
    box.a("B0 06 05")
    assert box.sent == "B0 4A 05"


def test_a_route_that_converts_a_parameter_still_gets_mpes_zones(convert):
    box = convert(NRPN, more="scene: two")
    box.a("B0 65 00 B0 64 06 B0 06 07")
    box.scene("one")
    assert box.sent == "B0 65 00 B0 64 06 B0 06 07"
