"""Moves bytes between a non-blocking file descriptor and the daemon, until the descriptor fails."""

import asyncio
import os
from collections.abc import Callable
from typing import NoReturn

from router.ports.ends import Inlet, Outlet
from router.ports.port import PortError, Write

_READ_SIZE = 256  # bounds the work of one callback, so that a flood cannot hold up a clock
_CHECK_EVERY = 0.25


class EndOfStreamError(PortError):
    """The far end was closed."""


class Stream:
    """`check` is called now and then, and raises `PortError` if the port has gone unnoticed."""

    def __init__(self, fd: int, check: Callable[[], None] | None = None) -> None:
        self._fd = fd
        self._check = check
        self._loop = asyncio.get_running_loop()
        self._end: asyncio.Future[tuple[type[PortError], str]] = self._loop.create_future()
        self._timer: asyncio.TimerHandle | None = None

    def read_into(self, inlet: Inlet) -> None:
        fd, read, receive = self._fd, os.read, inlet.receive

        def readable() -> None:
            try:
                data = read(fd, _READ_SIZE)
            except BlockingIOError:
                return
            except OSError as error:
                self.end(f"it went away ({error.strerror})")
                return
            if data:
                receive(data)
            else:
                self.end("its far end was closed", EndOfStreamError)

        self._loop.add_reader(fd, readable)

    def writer_for(self, outlet: Outlet) -> Write:
        fd = self._fd

        def write(data: bytes | bytearray) -> int:
            try:
                written = os.write(fd, data)
            except BlockingIOError:
                written = 0
            except OSError as error:
                self.end(f"it went away ({error.strerror})")
                return 0
            if written < len(data):
                self._wait_for_room(outlet)
            return written

        return write

    def end(self, reason: str, error: type[PortError] = PortError) -> None:
        self.detach()
        if not self._end.done():
            self._end.set_result((error, reason))

    async def ended(self) -> NoReturn:
        self._check_later()
        try:
            error, reason = await self._end
        finally:
            self.detach()
        raise error(reason)

    def detach(self) -> None:
        self._loop.remove_reader(self._fd)
        self._loop.remove_writer(self._fd)
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _wait_for_room(self, outlet: Outlet) -> None:
        self._loop.add_writer(self._fd, self._has_room, outlet)

    def _has_room(self, outlet: Outlet) -> None:
        self._loop.remove_writer(self._fd)
        outlet.writable()

    def _check_later(self) -> None:
        if self._check:
            self._timer = self._loop.call_later(_CHECK_EVERY, self._check_now, self._check)

    def _check_now(self, check: Callable[[], None]) -> None:
        try:
            check()
        except PortError as error:
            self.end(str(error))
        else:
            self._check_later()
