"""What a driver and the daemon know of each other.

A driver is two coroutines, `read(address, inlet)` and `write(address, outlet)`. Each opens its
port, reports it up, serves it until it is lost, and then closes it and raises `PortError`. The
daemon calls it again a moment later. Nothing that a driver does on the loop may block.
"""

from collections.abc import Callable
from typing import Protocol

from router.engine.counters import Drop

Write = Callable[[bytes | bytearray], int]

NO_SEQUENCER = (
    "this machine has no ALSA sequencer, or this user may not open it; "
    "run `sudo modprobe snd-seq` and join the group audio"
)


class PortError(Exception):
    """Why a port cannot be used, and what to do about it where that is known."""


class Inlet(Protocol):
    def receive(self, data: bytes) -> None: ...

    def up(self) -> None: ...

    def down(self, reason: str) -> None: ...

    def interrupted(self) -> None:
        """The port is still there, but whoever played on it has gone."""

    def dropped(self, reason: Drop, count: int = 1) -> None: ...


class Outlet(Protocol):
    raw: bool

    def up(self, write: Write, *, hardware: bool = False) -> None:
        """`write` returns how many bytes it took. If not all, `writable` must follow."""

    def down(self, reason: str) -> None: ...

    def connected(self, *, hardware: bool) -> None:
        """Who listens on a port of our own has changed, and there is someone."""

    def writable(self) -> None: ...

    def dropped(self, reason: Drop, count: int = 1) -> None: ...
