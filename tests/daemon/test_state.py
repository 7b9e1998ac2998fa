import os
import random
import signal
import subprocess
import sys
import time

import pytest

from router.box.memory import Memory
from router.daemon.state import read_state, write_state

FORMAT_1 = """{"format": 1, "scene": {"live": "in2", "yaml": "both"},
               "m3mix": {"live": "%s", "yaml": "%s"}}""" % ("01" * 256, "00" * 256)  # noqa: UP031

WRITER = """
import sys, pathlib, itertools
from router.daemon.state import Memory, write_state
for n in itertools.count():
    memory = Memory(str(n % 256), "", bytes([n % 256]) * 256, bytes(256))
    write_state(pathlib.Path(sys.argv[1]), memory)
    n or print(flush=True)
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state.json"


def test_format_1_opens_whole(path):
    path.write_text(FORMAT_1)
    assert read_state(path) == Memory("in2", "both", b"\1" * 256, bytes(256))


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
def test_a_file_that_cannot_be_used_is_set_aside(path, text, caplog):
    path.write_text(text)
    assert read_state(path) == Memory()
    assert path.with_suffix(".unreadable").read_text() == text
    assert "cannot be used" in caplog.text


def test_nothing_is_written_without_need(path):
    write_state(path, Memory("a", "a"))
    assert not path.exists()
    write_state(path, Memory("b", "a"))
    before = path.stat().st_ino
    write_state(path, Memory("b", "a"))
    assert path.stat().st_ino == before


@pytest.mark.parametrize("seed", range(8))
def test_a_kill_in_a_save_leaves_the_old_state_or_the_new(path, seed):
    with subprocess.Popen([sys.executable, "-c", WRITER, path], stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        time.sleep(random.Random(seed).random() / 50)
        os.kill(writer.pid, signal.SIGKILL)
    memory = read_state(path)
    assert memory.registers == bytes([int(memory.scene)]) * 256
