"""What the page is told agrees with what the reader of configs takes."""

import json
import re

import pytest

from router.config import keys
from router.config.load import load
from router.config.syntax import values
from router.config.syntax.problems import ConfigError
from router.config.syntax.tree import Text
from router.service.web.vocabulary import vocabulary

SERVED = json.loads(json.dumps(vocabulary()))
RIG = """\
inputs: {a: {port: A}, click: {tempo: 120}}
outputs: {x: {port: X}}
scenes: {verse: [{from: [a, click], to: x}]}
"""


@pytest.fixture
def read(tmp_path):
    def read(more):
        (tmp_path / "rig.yaml").write_text(RIG + more, "utf-8")
        return load(tmp_path / "rig.yaml").setup

    return read


def test_every_command_is_offered():
    assert sorted(SERVED["commands"]) == sorted(keys.CONTROL["do"].form["enum"])


@pytest.mark.parametrize("command", SERVED["commands"])
def test_a_control_may_do_each_command(read, command):
    setup = read(f"controls: {{input: a, program_change: 1, do: {command}}}")
    assert setup.controls[0].effect.do == command


def test_a_key_may_have_a_space_or_a_hyphen_for_its_underscore(read):
    assert sorted(SERVED["separators"]) == [" ", "-", "_"]
    for sign in SERVED["separators"]:
        read(f"Scene{sign}Change: cut")


def test_each_word_for_yes_is_true():
    assert "true" in SERVED["yes"]
    assert all(values.boolean(Text(1, word)) for word in SERVED["yes"])


def test_each_notes_name_is_read_as_its_number():
    read_as = [list(values.note_range(Text(1, name))) for name in SERVED["note_names"]]
    assert read_as == [[number] for number in range(128)]


@pytest.mark.parametrize("written", ["60", "C-1-B2", "f#2 .. Bb3", "36\u2013E\u266d4"])
def test_a_range_of_keys_is_parted_where_the_reader_parts_it(written):
    low, high = re.search(SERVED["note_range"], written, re.IGNORECASE).groups()
    whole = values.note_range(Text(1, written))
    ends = [values.note_range(Text(1, end))[0] for end in (low, high or low)]
    assert ends == [whole[0], whole[-1]]


def test_a_range_of_keys_is_the_whole_value():
    assert not re.search(SERVED["note_range"], "c2-b3, c5")


@pytest.mark.parametrize("key", ["channel", "volume"])
def test_the_reader_takes_the_bounds_and_nothing_beyond(read, key):
    for bound, step in ((SERVED[key]["minimum"], -1), (SERVED[key]["maximum"], 1)):
        read(f"sounds: {{piano: {{to: x, {key}: {bound}}}}}")
        with pytest.raises(ConfigError):
            read(f"sounds: {{piano: {{to: x, {key}: {bound + step}}}}}")


def test_the_longest_name_is_the_readers(read):
    name = "n" * SERVED["longest_name"]
    read(f"sounds: {{{name}: {{to: x}}}}")
    with pytest.raises(ConfigError):
        read(f"sounds: {{{name}n: {{to: x}}}}")


def test_only_the_boxs_own_clock_has_that_address(read):
    inputs = read("").rig.inputs
    own = [spec.name for spec in inputs if str(spec.address) == SERVED["own_clock_address"]]
    assert own == ["click"]
