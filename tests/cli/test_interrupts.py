"""Ctrl-C may come between any two steps of a command, which must then still clear up and end."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

AT_EACH_STEP = """
import itertools, os, pty, sys
from router.box.call import Ends
from router.engine.rig import Address, OutputSpec, Rig
from router.librarian.direct import direct
from router.librarian.line import open_line

def interrupt_after(steps):
    def trace(frame, event, _):
        frame.f_trace_opcodes = True
        if next(steps, None) is None:
            raise KeyboardInterrupt
        return trace
    sys.settrace(trace)

name = os.ttyname(pty.openpty()[1])
rig = Rig((), (OutputSpec("out", Address("device", name)),), ())
with direct(rig) as ask, open_line(ask, Ends(None, "out", ())) as line:
    for step in itertools.count():
        try:
            interrupt_after(iter(range(step)))
            line.put(b"")
            sys.settrace(None)
            break
        except KeyboardInterrupt:
            line.put(b"")
print(step > 50)
"""

IN_A_FINALIZER = """
import signal, time
from router.cli.terminal import end_like_ctrl_c

class Unlucky:
    def __del__(self):
        signal.raise_signal(signal.SIGHUP)

end_like_ctrl_c()
try:
    Unlucky()
    time.sleep(60)
except KeyboardInterrupt:
    print(True)
"""


@pytest.mark.parametrize("program", [AT_EACH_STEP, IN_A_FINALIZER], ids=["step", "finalizer"])
def test_an_interrupt_is_neither_lost_nor_leaves_the_line_stuck(program):
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=20)
    assert (ended.stdout, ended.stderr) == (b"True\n", b"")
