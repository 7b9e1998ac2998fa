"""A keypad's keys as footswitches."""

import re
from pathlib import Path

import pytest

from router.box.keypad.keys import CODES
from router.box.keypad.moves import KeyMoves
from router.config.describe.whole import describe
from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports

RIG = ports() + "scenes: {one: [], two: [], three: []}\n"
NOTE = "send: 90 24 64, release: 80 24 00, to: x"
HEADER = Path("/usr/include/linux/input-event-codes.h")


@pytest.fixture
def pad(boxed):
    def start(control):
        box = boxed(f"{RIG}controls: {{keypad: Pad, {control}}}")
        box.presses = KeyMoves(box.box)

        def keys(moves, keypad="Pad"):
            for move in moves.split():
                box.presses.move(keypad, CODES[move[1:]], move[0] == "+", box.now)
                box.wait(0)
            return box.heard().get("x", "")

        box.keys = keys
        return box

    return start


@pytest.mark.parametrize(
    ("mode", "sent"),
    [
        ("", ["90 24 64", "80 24 00", "90 24 64"]),
        ("toggle: true", ["90 24 64", "", "80 24 00"]),
        ("invert: true", ["", "90 24 64", "80 24 00"]),
        ("latching: true, toggle: true", ["90 24 64", "80 24 00", "90 24 64"]),
    ],
)
def test_a_key_has_each_mode_of_a_footswitch(pad, mode, sent):
    box = pad(f"key: a, {NOTE}, {mode}")
    assert [box.keys(move) for move in ("+a", "-a", "+a")] == sent


def test_a_held_key_repeats_if_it_is_asked_to(pad):
    box = pad("key: a, send: F6, to: x, repeat: true")
    box.keys("+a")
    box.wait(700)
    assert box.keys("-a") == "F6 F6"
    box.wait(700)
    assert box.heard() == {}


def test_other_keys_and_other_keypads_do_nothing(pad):
    box = pad(f"key: a, {NOTE}")
    assert box.keys("+b -b") + box.keys("+a", "Other") == ""


def test_the_last_of_several_keys_releases(pad):
    box = pad(f"key: [a, b], {NOTE}")
    box.keys("+a +b")
    assert [box.keys("-a"), box.keys("-b")] == ["", "80 24 00"]


def test_keys_pick_songs_in_the_order_written(pad):
    box = pad("key: [kp1, kp9, kp2, kp0], do: scene_by_number")
    for key, song in (("kp2", "three"), ("kp9", "two"), ("kp0", "two")):
        box.keys(f"+{key} -{key}")
        assert box.box.scene == song


@pytest.mark.parametrize(("mode", "moves"), [("", "+a"), ("toggle: true", "+a -a")])
def test_an_unplug_ends_the_note(pad, mode, moves):
    box = pad(f"key: a, {NOTE}, {mode}")
    box.keys(moves)
    box.presses.lose("Pad", box.now)
    box.wait(0)
    assert box.heard()["x"].startswith("80 24")


def test_a_key_that_is_pressed_while_the_box_stops_leaves_no_note(pad):
    box = pad(f"key: a, {NOTE}")
    box.engine.stop(box.now)
    assert box.keys("+a") == ""


def test_check_tells_the_keys_however_they_were_spelt(config):
    text = RIG + "controls: {keypad: Pad, key: [Page Down, RETURN, left_arrow, 1], do: panic}"
    assert "key pagedown or enter or left or 1 of Pad: panic" in describe(config(text))


@pytest.mark.parametrize(
    ("controls", "cause"),
    [
        ("{keypad: Pad, key: pagdown, do: panic}", "Did you mean 'pagedown'"),
        ("{keypad: Pad, do: panic}", "has no `key`"),
        ("{keypad: Pad, key: [], do: panic}", "a value is missing"),
        ("{keypad: '', key: a, do: panic}", "a value is missing"),
        ("{gpio: 4, key: a, do: panic}", "goes with keypad"),
        ("{keypad: Pad, key: a, input: a, do: panic}", "does not go with keypad"),
        ("[{keypad: P, key: [a, b], do: panic}, {keypad: p, key: b, scene: one}]", "an earlier"),
    ],
)
def test_a_mistake_is_named(config, controls, cause):
    with pytest.raises(ConfigError, match=cause):
        config(f"{RIG}controls: {controls}")


@pytest.mark.skipif(not HEADER.exists(), reason="linux-libc-dev is not installed")
def test_each_code_is_the_kernels():
    codes = dict(re.findall(r"#define KEY_(\w+)\s+(\d+)\b", HEADER.read_text()))
    codes["STOP"] = codes["STOPCD"]  # the other is a browser's
    assert {name: int(codes[name.upper()]) for name in CODES} == CODES
