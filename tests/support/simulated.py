"""Commands as a user runs them, `mergebox simulate` among them."""

import signal
import subprocess
import sys
from contextlib import contextmanager

from tests.support.live import eventually, mergebox


class Running:
    def __init__(self, process, log):
        self.process, self.log = process, log

    @property
    def text(self):
        return self.log.read_text()

    def type(self, line):
        self.process.stdin.write(f"{line}\n")
        self.process.stdin.flush()

    def shows(self, text):
        eventually(lambda: text in self.text, f"{self.log.stem} showing {text!r}")


@contextmanager
def running(folder, greeting, *arguments, status=0):
    """It is ended as by Ctrl-C."""
    command, path = (
        [sys.executable, "-m", "router", *map(str, arguments)],
        folder / f"{arguments[0]}.log",
    )
    with path.open("w") as log:
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=log, stderr=log, text=True
        )
    with process:
        try:
            (shown := Running(process, path)).shows(greeting)
            yield shown
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == status, path.read_text()[-2000:]


def simulated(folder, *arguments):
    return running(folder, "A simulated", "simulate", *arguments)


def succeeds(*arguments):
    result = mergebox(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


def fails(*arguments):
    result = mergebox(*arguments)
    assert (result.returncode > 0, "Traceback" in result.stderr) == (True, False), result.stderr
    return result.stderr
