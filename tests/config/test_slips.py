"""Each slip gets a message that gives the mend, and the mend works."""

import difflib
import re

import pytest

from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports

HEAD = """\
inputs: {keys: {port: Keys}}
outputs: {jv: {port: JV}, blofeld: {port: Blofeld}}
"""
SONG = "[{from: keys, to: jv}]"


@pytest.fixture
def mends(config):
    def read(text):
        with pytest.raises(ConfigError) as caught:
            config(HEAD + text)
        return " ".join(problem.mend for problem in caught.value.problems)

    return read


@pytest.mark.parametrize(
    ("text", "slip", "mend"),
    [
        ("routes: {from: keys, to: jv, channel: 2}", "channel: 2", "channels: {all: 2}"),
        ("routes: {from: keys, to: jv, channels: 2}", "channels: 2", "channels: {all: 2}"),
        ("routes: {from: keys, to: jv, channels: 2}", "channels: 2", "only: {note: 2}"),
        ("routes: {from: keys, to: jv, blofeld}", "to: jv, blofeld", "to: [jv, blofeld]"),
        ("routes:\n- from: keys\n  to: jv, blofeld", "jv, blofeld", "[jv, blofeld]"),
        ("routes: {from: keys, to: jv, velocity: {curve: 1,5}}", "curve: 1,5", "curve: 1.5"),
        ("controls: {gpio: 4, send: C0 90, to: jv}", "C0 90", "C0 5A"),
        ("controls: {gpio: 4, send: B0 07 100, to: jv}", "B0 07 100", "B0 07 64"),
        (f"scenes:\n  Song #2: {SONG}", "Song #2", '"Song #2"'),
        (f"scenes:\n  a: {SONG}\n  Song #2: {SONG}\n  b: []", "Song #2", '"Song #2"'),
        (f"scenes:\n  Song #2:\n    routes: {SONG}", "Song #2", '"Song #2"'),
        (f"scenes:\n  a: {SONG}\n  Take #two:\n    routes: {SONG}", "Take #two", '"Take #two"'),
        (
            f"scenes:\n  a:\n    routes: {SONG}\n  #9 Dream:\n    routes: []",
            "#9 Dream",
            '"#9 Dream"',
        ),
        (f"scenes: {{'Song #2': {SONG}}}\nsetlists:\n  x:\n  - Song #2 ", "Song #2 ", '"Song #2"'),
        (f"scenes: {{'Song #2': {SONG}}}\nsetlists:\n  x: [Song #2]", "Song #2]", '"Song #2"'),
    ],
)
def test_the_message_gives_a_mend_that_works(config, mends, text, slip, mend):
    assert mend in mends(text)
    config(HEAD + text.replace(slip, mend + "]" * slip.endswith("]")))


@pytest.mark.parametrize(
    "own_key", ["common: &low {notes: 0-59}", "split: {a: &low {notes: 0-59}}"]
)
def test_an_anchor_under_a_key_of_its_own(mends, own_key):
    assert "Put `&low` before the value" in mends(
        f"{own_key}\nroutes: {{<<: *low, from: keys, to: jv}}"
    )


def test_a_comment_is_not_taken_for_a_name(mends):
    assert not re.search("comment", mends("routes: {from: keys, to: jw}  # take #2, or #three: x"))


def test_a_hint_is_worked_out_only_for_an_error_that_is_shown(config, monkeypatch):
    looked_at, compare = [], difflib.get_close_matches
    monkeypatch.setattr(
        difflib,
        "get_close_matches",
        lambda word, choices, n: looked_at.extend(choices) or compare(word, choices, n),
    )
    sounds = "".join(f"  sound {n} of the set: {{to: x}}\n" for n in range(2048))
    routes = "".join(f"  - {{from: a, sound: suond {n} of the set}}\n" for n in range(2047, -1, -1))
    with pytest.raises(ConfigError, match=r"'sound 2047 of the set'\?(.*\n)+.*and 1998 more"):
        config(f"{ports()}sounds:\n{sounds}routes:\n{routes}")
    assert 0 < len(looked_at) <= 50 * 40
