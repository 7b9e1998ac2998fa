import os
import random
import signal
import subprocess
import sys
import time

import pytest

from router.box.memory import InSong, Level, LevelOf, Memory
from router.common.state import state_file
from router.common.stored import UnreadableError

FORMAT_1 = """{"format": 1, "scene": {"live": "in2", "yaml": "both"},
               "m3mix": {"live": "%s", "yaml": "%s"}}""" % ("01" * 256, "00" * 256)  # noqa: UP031

WRITER = """
import sys, pathlib, itertools
from router.common.state import Memory, state_file
for n in itertools.count():
    memory = Memory(str(n % 256), "", bytes([n % 256]) * 256, bytes(256))
    state_file(pathlib.Path(sys.argv[1]).parent).write(memory)
    n or print(flush=True)
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state.json"


@pytest.fixture
def file(tmp_path):
    return state_file(tmp_path)


def test_format_1_opens_whole(file, path):
    path.write_text(FORMAT_1)
    assert file.read() == Memory("in2", "both", b"\1" * 256, bytes(256))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        "\0\0",
        FORMAT_1[:99],
        FORMAT_1.replace('t": 1', 't": 2'),
        FORMAT_1.replace("0101", ""),
    ],
)
def test_a_file_that_cannot_be_used_is_set_aside(file, path, text):
    path.write_text(text)
    with pytest.raises(UnreadableError, match=r"cannot be used .* kept as state.unreadable"):
        file.read()
    assert file.read() is None
    assert path.with_suffix(".unreadable").read_text() == text


def test_no_file_that_was_not_understood_is_ever_overwritten(file, path):
    texts = ['{"format": 2}', "{", '{"format": 3}']
    for text in texts:
        path.write_text(text)
        file.write(Memory("b", "a"))
    assert file.read() == Memory("b", "a")
    assert [kept.read_text() for kept in sorted(path.parent.glob("*.unreadable*"))] == texts


def test_nothing_is_written_without_need(file, path):
    file.write(Memory("a", "a"))
    assert not path.exists()
    file.write(Memory("b", "a"))
    before = path.stat().st_ino
    file.write(Memory("b", "a"))
    assert path.stat().st_ino == before


@pytest.mark.parametrize("seed", range(8))
def test_a_kill_in_a_save_leaves_the_old_state_or_the_new(file, path, seed):
    with subprocess.Popen([sys.executable, "-c", WRITER, path], stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        time.sleep(random.Random(seed).random() / 50)
        os.kill(writer.pid, signal.SIGKILL)
    memory = file.read()
    assert memory.registers == bytes([int(memory.scene)]) * 256


IN_A_SONG = Memory(
    "africa",
    "africa",
    in_song=InSong("chorus", 3, -2, 1, frozenset({"brass"}), is_request=True),
    levels={
        LevelOf("africa", "chorus", "rhodes"): Level(20, 80),
        LevelOf("jam", None, "sub"): Level(0, None),
    },
)


def test_the_part_the_key_and_the_levels_are_kept(file):
    file.write(IN_A_SONG)
    assert file.read() == IN_A_SONG


@pytest.mark.parametrize(
    ("right", "wrong"), [("20", "200"), ("-2", "-25"), ("3", "-1"), ('"brass"', "7"), ("80", "8.5")]
)
def test_a_value_that_could_not_be_played_is_damage(file, path, right, wrong):
    file.write(IN_A_SONG)
    path.write_text(path.read_text().replace(right, wrong))
    with pytest.raises(UnreadableError, match="it is damaged"):
        file.read()
