"""A child process of the daemon, started and ended without holding up the loop."""

import asyncio
import ctypes
import os
import select
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

BRIDGE_PRIORITY = 1  # above ordinary programs, and below JACK

_PR_SET_PDEATHSIG = 1
_LAST_WORDS = 5.0  # seconds, in which a child may still save what it has


def end_with_daemon() -> None:
    """For the child. Stopped or hung, it would outlive a killed daemon, and keep its ports."""

    def wait() -> None:
        hangup = select.poll()
        hangup.register(0, select.POLLHUP)
        hangup.poll()
        time.sleep(_LAST_WORDS)
        os._exit(1)

    for number in (signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2):
        signal.signal(number, signal.SIG_IGN)  # sent to all our processes, they mean the daemon
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGCONT), 0, 0, 0)
    threading.Thread(target=wait, daemon=True).start()


def become_bridge() -> None:
    """For a child that carries MIDI."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # the daemon needs it to the last release
    end_with_daemon()
    raise_thread()


def raise_thread(priority: int = BRIDGE_PRIORITY) -> None:
    """Give the calling thread this real-time priority, if that is allowed."""
    with suppress(AttributeError, OSError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))


class Child:
    """It gets two sockets as its standard input and output, and exits when the first is closed."""

    def __init__(self, module: str, *arguments: str, inherits: tuple[int, ...] = ()) -> None:
        self._inherits = inherits
        self._command = [sys.executable, "-P", "-m", module, *arguments]
        self._process: subprocess.Popen[bytes] | None = None

    async def start(
        self, stdin: socket.socket, stdout: socket.socket, *, silent: bool = False
    ) -> None:
        # Popen uses vfork. The loop's own subprocesses fork, which copies the page tables.
        def start() -> None:
            self._process = subprocess.Popen(
                self._command,
                stdin=stdin.fileno(),
                stdout=stdout.fileno(),
                stderr=subprocess.DEVNULL if silent else None,
                pass_fds=self._inherits,
                start_new_session=True,  # Ctrl-C is for the daemon, which needs it to the end
            )

        await asyncio.to_thread(start)

    @property
    def state(self) -> str:
        """Linux's letter for it: T is stopped, and D waits for a disk. Empty if it is not known."""
        try:
            stat = Path(f"/proc/{self._process.pid}/stat").read_bytes() if self._process else b""
        except OSError:
            return ""
        return stat.rpartition(b") ")[2][:1].decode()

    def kill(self) -> None:
        if self._process:
            self._process.kill()

    async def finish(self, timeout: float) -> int | None:
        """Wait for it to exit, or else kill it. Return its status."""
        if process := self._process:
            try:
                return await asyncio.to_thread(process.wait, timeout)
            except subprocess.TimeoutExpired:
                process.kill()
                return await asyncio.to_thread(process.wait)
        return None
