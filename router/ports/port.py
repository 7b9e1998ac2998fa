"""What a driver and the daemon know of each other.

A driver is two coroutines, `read(address, inlet)` and `write(address, outlet)`. Each opens its
port, reports it up, serves it until it is lost, and then closes it and raises `PortError`. The
daemon calls it again a moment later. Nothing that a driver does on the loop may block.
"""

from collections.abc import Callable
from typing import Protocol

from router.engine.counters import Drop

Write = Callable[[bytes | bytearray], int]


class PortError(Exception):
    """Why a port cannot be used, and what to do about it where that is known."""


class Inlet(Protocol):
    receive: Callable[[bytes], None]

    def up(self) -> None: ...

    def down(self, reason: str) -> None: ...

    def interrupted(self) -> None:
        """The port is still there, but whoever played on it has gone."""


class Outlet(Protocol):
    def up(self, write: Write, *, hardware: bool = False) -> None:
        """`write` returns how many bytes it took. If not all, `writable` must follow."""

    def down(self, reason: str) -> None: ...

    def writable(self) -> None: ...

    def dropped(self, reason: Drop, count: int = 1) -> None: ...
