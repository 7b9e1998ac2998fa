"""A real daemon with pseudo-terminals for cables. The tests and the benchmarks use it too."""

import os
import select
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from router.common.record_file import remove_record
from router.service.client import RefusedError, request

_START_TIME = 120.0
_STOP_TIME = 45.0


class StageError(Exception):
    pass


class Cable:
    """The daemon opens `path`. We hold the other end."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.plug()

    def plug(self) -> None:
        self.fd, self._far_end = os.openpty()
        tty.setraw(self._far_end)
        self.path.symlink_to(os.ttyname(self._far_end))

    def unplug(self) -> None:
        if self.path.is_symlink():
            self.path.unlink()
            os.close(self.fd)
            os.close(self._far_end)

    def send(self, data: bytes) -> None:
        unsent = memoryview(data)
        while unsent:
            unsent = unsent[os.write(self.fd, unsent) :]

    def is_unread(self) -> bool:
        """Whether the daemon has yet to read something that was sent."""
        return bool(select.select([self._far_end], [], [], 0)[0])

    def read(self, timeout: float) -> bytes:
        """What has arrived, or else the first that arrives in time."""
        ready = select.select([self.fd], [], [], max(timeout, 0))[0]
        return os.read(self.fd, 65536) if ready else b""


class Stage:
    def __init__(self) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix="mergebox-")
        self.folder = Path(self._temporary.name)
        self.config = self.folder / "rig.yaml"
        self.socket = self.folder / "control.sock"
        self.log = self.folder / "daemon.log"
        self.cables: dict[str, Cable] = {}
        self.wrapper: list[str] = []  # a command that becomes the daemon, such as nsenter
        self.daemon: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        for cable in self.cables.values():
            cable.unplug()
        remove_record(self.socket)
        self._temporary.cleanup()

    def cable(self, name: str) -> Cable:
        """A config refers to it as `device: NAME`."""
        if name not in self.cables:
            self.cables[name] = Cable(self.folder / name)
        return self.cables[name]

    def launch(self, config: str, environment: Mapping[str, str] | None = None) -> None:
        self.config.write_text(config, "utf-8")
        self._launch(environment)

    def start(self, config: str, environment: Mapping[str, str] | None = None) -> None:
        """Launch the daemon, and wait until it routes."""
        self.launch(config, environment)
        self._await_routing()

    def _launch(self, environment: Mapping[str, str] | None, *flags: str) -> None:
        command = ["-P", "-m", "router", "run", str(self.config), "--socket", str(self.socket)]
        with self.log.open("ab") as log:
            self.daemon = subprocess.Popen(
                [*self.wrapper, sys.executable, *command, *flags],
                stdin=subprocess.DEVNULL,
                stderr=log,
                env={**os.environ, "STATE_DIRECTORY": str(self.folder), **(environment or {})},
            )

    def _await_routing(self) -> None:
        give_up = time.monotonic() + _START_TIME
        while self.daemon and self.daemon.poll() is None and time.monotonic() < give_up:
            with suppress(OSError, ValueError, RefusedError):
                if self.ask("status")["routing"]:
                    return
            time.sleep(0.02)
        raise StageError(f"The daemon did not start. Its log:\n{self.log.read_text('utf-8')}")

    def ask(self, command: str, argument: object = None) -> Any:
        return request(self.socket, command, argument)

    def stop(self) -> int | None:
        """Return the daemon's exit status."""
        if not self.daemon:
            return None
        self.daemon.terminate()
        try:
            return self.daemon.wait(_STOP_TIME)
        except subprocess.TimeoutExpired:
            self.daemon.kill()
            return self.daemon.wait()
