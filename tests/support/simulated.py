"""`mergebox simulate` as a user runs it."""

import subprocess
import sys
from contextlib import contextmanager

from tests.support.live import eventually, mergebox


class Simulated:
    def __init__(self, process, log):
        self.process, self.log = process, log

    def type(self, line):
        self.process.stdin.write(f"{line}\n")
        self.process.stdin.flush()

    def shows(self, text):
        eventually(lambda: text in self.log.read_text(), f"the simulator showing {text!r}")


@contextmanager
def simulated(folder, *arguments):
    command = [sys.executable, "-m", "router", "simulate", *map(str, arguments)]
    with (folder / "simulator.log").open("w") as log:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, text=True)
    with process:
        try:
            simulator = Simulated(process, folder / "simulator.log")
            simulator.shows("A simulated")
            yield simulator
        finally:
            process.terminate()
    assert process.returncode == 0


def succeeds(*arguments):
    result = mergebox(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


def fails(*arguments):
    result = mergebox(*arguments)
    assert (result.returncode > 0, "Traceback" in result.stderr) == (True, False), result.stderr
    return result.stderr
