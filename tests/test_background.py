"""The tests pass when they are started with `&`, or under nohup."""

import signal
import subprocess
import sys

import pytest


@pytest.mark.parametrize("name", ["INT", "QUIT", "HUP"])
def test_a_signal_ends_a_child(name):
    child = subprocess.run(["sh", "-c", f"ulimit -c 0; kill -{name} $$"], check=False)
    assert child.returncode == -signal.Signals[f"SIG{name}"]


def test_it_does_so_even_if_pytest_ignores_the_signal():
    ignoring = "sh", "-c", 'trap "" INT QUIT HUP; exec "$@"', "sh"
    test = f"{__file__}::test_a_signal_ends_a_child"
    command = *ignoring, sys.executable, "-m", "pytest", "-p", "no:cacheprovider", test
    assert subprocess.run(command, check=False).returncode == 0
