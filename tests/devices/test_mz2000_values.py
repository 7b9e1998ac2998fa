import random
import shlex
from contextlib import contextmanager
from pathlib import Path

import pytest

from router.cli import talking
from router.cli.main import main
from router.devices.dialogue import MalformedError
from router.devices.mz2000 import values
from router.devices.mz2000.simulator import SimulatedMz2000
from router.devices.mz2000.values import Values
from tests.support.loopback import Loopback

MASTER_PAN = "F0 44 7E 02 00 10 40 20 04 00 00 00 2F 00 00 00 00 0D 00 08 00 00 00"


@pytest.fixture
def line(monkeypatch):
    @contextmanager
    def line_to(*_, **__):
        yield loopback

    loopback = Loopback(SimulatedMz2000())
    monkeypatch.setattr(talking, "line_to", line_to)
    return loopback


def run(words):
    try:
        return main(["mz2000", *shlex.split(words, comments=True)])
    except SystemExit as refusal:
        return refusal.code


@pytest.mark.parametrize(
    ("bits", "number", "data"),
    [(7, 64, "06 40"), (8, 64, "07 40 00"), (3, 5, "02 05"), (16, 0xC081, "0F 01 01 03")],
)
def test_a_value_follows_its_size_byte(bits, number, data):
    assert bytes(Values(bits, (number,))) == bytes.fromhex(data)


@pytest.mark.parametrize("seed", range(20))
def test_values_go_both_ways_and_a_wrong_length_is_seen(seed):
    rng = random.Random(seed)
    bits, first, count = rng.randint(1, 32), rng.randrange(0x4000), rng.randint(1, 40)
    given = Values(bits, tuple(rng.getrandbits(bits) for _ in range(count)))
    data, span = bytes(given), range(first, first + count)
    assert max(data + values.bounds(span)) < 0x80
    assert (Values.parse(data, count), values.elements(values.bounds(span))) == (given, span)
    for wrong in (data[:-1], data + b"\0"):
        with pytest.raises(MalformedError):
            Values.parse(wrong, count)


@pytest.mark.parametrize(
    "words",
    ["drawbar 14 1 --decimal", "drawbar 14 00 01", "2/2/6016/1/0 14 --block 0,0,0 '00 01'"],
)
def test_the_manuals_example_is_sent_byte_for_byte(line, words):
    assert run(f"set {words}") == 0
    assert (
        "F0 44 7E 02 00 10 40 20 02 02 00 00 2F 01 00 00 00 0E 00 08 00 00 00 00 01 F7" in line.told
    )


@pytest.mark.parametrize("value", ["06 40", "40", "64 --decimal --bits 7"])
def test_a_seven_bit_40_goes_as_06_40(line, value):
    assert run(f"set mixer 13 {value} --no-verify") == 0
    assert line.told == [f"{MASTER_PAN} 06 40 F7"]


def test_a_lone_byte_is_told_back_in_decimal(line, capsys):
    assert run("set mixer 13 64") == 0
    assert "hex for 100. To give a plain number, add --decimal." in capsys.readouterr().err


def test_other_hex_goes_as_given_with_a_warning(line, capsys):
    assert run("set mixer 13 07 40") == 1
    assert line.told[0] == f"{MASTER_PAN} 07 40 F7"
    assert "size byte 07 asks for 2 bytes of data, not 1" in capsys.readouterr().err


def test_a_value_that_comes_back_at_another_size_is_verified(line):
    line.damage = lambda answer: answer[:-3] + b"\x07\x40\x00\xf7"
    assert (run("set mixer 13 06 40"), run("set mixer 13 06 41")) == (0, 1)


def test_an_array_is_written_and_read_by_its_elements(line, capsys):
    assert run("set drawbar 8 10 20 127 --elements 2-4 --decimal") == 0
    assert line.told[1].endswith("08 00 48 00 00 00 00 02 03 07 0A 00 14 00 7F 00 F7")
    run("get drawbar 8 --elements 3-4 --decimal")
    run("get drawbar 8 --array '00 02 01'")
    assert capsys.readouterr().out.splitlines()[1:] == ["20 127", "07 0A 00"]


def test_the_widest_value_is_taken(line):
    assert run("set patch 50 4294967295 --decimal --bits 32") == 0


@pytest.mark.parametrize(
    ("words", "status", "told"),
    [
        ("mixer 13 128 --decimal", 1, "128 does not fit in 7 bits. Give 0 to 127."),
        ("mixer 13 8 --decimal --bits 3", 2, "'8' is not a number from 0 to 7"),
        ("mixer 13 1 2 --decimal", 2, "give 1 value"),
        ("mixer 13 40 --bits 7", 2, "--bits goes with --decimal"),
        ("mixer 13 06 80", 2, "'80' is not bytes from 00 to 7F"),
        ("drawbar 8 1 --decimal --elements 0,2", 2, "give one range"),
        ("drawbar 8 1 --decimal --array 01", 2, "bounds are not 3 bytes"),
        ("organ 8 1", 2, "name one of: patch, drawbar, mixer"),
    ],
)
def test_a_bad_value_changes_nothing(line, capsys, words, status, told):
    assert run(f"set {words}") == status
    assert told in capsys.readouterr().err
    assert not any(message.startswith("F0 44 7E 02 00 10 40") for message in line.told)


def test_the_documented_examples_work_with_no_warning(line, capsys, monkeypatch, tmp_path):
    page = (Path(__file__).parents[2] / "docs/playing/devices.md").read_text()
    examples = [row for row in page.splitlines() if row.startswith("mergebox mz2000 ")]
    monkeypatch.chdir(tmp_path)
    assert {run(example.removeprefix("mergebox mz2000 ")) for example in examples} == {0}
    assert "size byte" not in capsys.readouterr().err
