"""Moves bytes between a non-blocking file descriptor and the daemon, until the descriptor fails."""

import asyncio
from collections.abc import Callable
from typing import Final, NoReturn

from router.engine.outbound.writer import Writer
from router.ports import system
from router.ports.ends import Inlet, Outlet
from router.ports.port import PortError

_READ_SIZE: Final = 256  # bounds the work of one callback, so that a flood cannot hold up a clock
_CHECK_EVERY: Final = 0.25


class EndOfStreamError(PortError):
    """The far end was closed."""


class Stream:
    """`check` is called now and then, and raises `PortError` if the port has gone unnoticed."""

    def __init__(self, fd: int, check: Callable[[], None] | None = None) -> None:
        self.fd = fd
        self._check = check
        self._loop = asyncio.get_running_loop()
        self._end: asyncio.Future[tuple[type[PortError], str]] = self._loop.create_future()
        self._timer: asyncio.TimerHandle | None = None

    def read_into(self, inlet: Inlet) -> None:
        self._loop.add_reader(self.fd, _StreamReader(self, inlet).read)

    def writer_for(self, outlet: Outlet) -> Writer:
        return _StreamWriter(self, outlet)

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
        self._loop.remove_reader(self.fd)
        self._loop.remove_writer(self.fd)
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def wait_for_room(self, outlet: Outlet) -> None:
        self._loop.add_writer(self.fd, self._has_room, outlet)

    def _has_room(self, outlet: Outlet) -> None:
        self._loop.remove_writer(self.fd)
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


class _StreamReader:
    def __init__(self, stream: Stream, inlet: Inlet) -> None:
        self._stream, self._fd, self._inlet = stream, stream.fd, inlet

    def read(self) -> None:
        try:
            data = system.read(self._fd, _READ_SIZE)
        except BlockingIOError:
            return
        except OSError as error:
            self._stream.end(f"it went away ({error.strerror})")
            return
        if len(data):
            self._inlet.receive(data)
        else:
            self._stream.end("its far end was closed", EndOfStreamError)


class _StreamWriter(Writer):
    def __init__(self, stream: Stream, outlet: Outlet) -> None:
        super().__init__(takes_messages=False)
        self._stream, self._fd, self._outlet = stream, stream.fd, outlet

    def write(self, messages: list[bytes]) -> int:
        data = messages[0] if len(messages) == 1 else b"".join(messages)
        try:
            written = system.write(self._fd, data)
        except BlockingIOError:
            written = 0
        except OSError as error:
            self._stream.end(f"it went away ({error.strerror})")
            return 0
        if written < len(data):
            self._stream.wait_for_room(self._outlet)
        return written
