"""The daemon's end of the bridge, which all its JACK ports share.

The engine routes and writes in one call. So whatever it writes while it is given a message from
JACK is the answer to that message, and gets its moment. All else gets the present time.
"""

import asyncio
import json
import socket
from contextlib import suppress
from itertools import count
from time import monotonic_ns

from router.engine.counters import Drop
from router.engine.outbound.writer import Writer
from router.engine.rig import Address
from router.ports.child import Child
from router.ports.ends import Inlet, Outlet
from router.ports.jack import records

_SEND_BUFFER = 1 << 16  # the kernel counts some 700 bytes for each write, and a cycle has many
_MOST_UNSENT = 16384  # so that a stuck server backs up into the engine, which knows what to drop
_FLUSH_TIME = 1.0
_EXIT_TIME = 2.5


class _Served:
    def __init__(self, address: Address, end: Inlet | Outlet) -> None:
        self.address = address
        self.end = end
        self.direction = "input" if isinstance(end, Inlet) else "output"
        self.is_up = False
        self.lost: asyncio.Future[str] = asyncio.get_running_loop().create_future()

    def lose(self, reason: str) -> None:
        if not self.lost.done():
            self.lost.set_result(reason)
            self.end.down(reason)


class Link:
    """It ends with its bridge, or with its last port."""

    def __init__(self, previous: "Link | None") -> None:
        self.is_open = True
        self._loop = asyncio.get_running_loop()
        self._ports: dict[int, _Served] = {}
        self._numbers = count(1)
        self._control: asyncio.StreamWriter | None = None
        self._midi, far_midi = socket.socketpair()
        self._midi.setblocking(False)
        self._midi.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
        self._unpacker = records.Unpacker()
        self._unsent = bytearray()
        self._is_full = False  # the socket is
        self._moment: int | None = None  # of the message that the engine is being given
        before = previous.life if previous else None
        self.life: asyncio.Task[None] = asyncio.create_task(self._live(before, far_midi))

    async def serve(self, address: Address, end: Inlet | Outlet) -> str:
        """Return why the port was lost."""
        number = next(self._numbers)
        port = self._ports[number] = _Served(address, end)
        self._tell_ports()
        try:
            return await port.lost
        finally:
            try:
                await self._flushed()
            finally:
                del self._ports[number]
                self._tell_ports()
            if not self._ports:
                await asyncio.wait([self.life])

    def write(self, number: int, data: bytes) -> int:
        if len(self._unsent) >= _MOST_UNSENT:
            self._send()
            if self._is_full:
                return 0
        if self._moment is None:
            self._unsent += records.pack(records.AT_TIME, number, monotonic_ns(), data)
            self._send()
        else:
            self._unsent += records.pack(records.AT_MOMENT, number, self._moment, data)
        return len(data)

    async def _live(self, previous: asyncio.Task[None] | None, far_midi: socket.socket) -> None:
        bridge = Child("router.ports.jack.bridge")
        reason = "its bridge to JACK ended"
        try:
            if previous:  # its client still has our names
                await asyncio.wait([previous])
            control, far_control = socket.socketpair()
            with far_control, far_midi:
                reader, self._control = await asyncio.open_connection(sock=control)
                # libjack prints several lines at each failed attempt.
                await bridge.start(far_control, far_midi, silent=True)
            self._tell_ports()
            self._loop.add_reader(self._midi.fileno(), self._read)
            while line := await reader.readline():
                number, problem = json.loads(line)
                if number is None:
                    reason = problem
                elif (port := self._ports.get(number)) and not port.is_up:
                    port.end.down(problem)
        except (OSError, ValueError) as error:
            reason = f"its bridge to JACK failed ({error})"
        finally:
            self._close()
            for port in self._ports.values():
                port.lose(reason)
            self._unsent.clear()
            self._loop.remove_reader(self._midi.fileno())
            self._loop.remove_writer(self._midi.fileno())
            self._midi.close()
            far_midi.close()
            await bridge.finish(_EXIT_TIME)

    def _tell_ports(self) -> None:
        if not self._ports:
            self._close()
        elif self._control and not self._control.is_closing():
            wanted = [
                (number, port.direction, port.address.key, port.address.target)
                for number, port in self._ports.items()
            ]
            self._control.write(json.dumps(wanted).encode() + b"\n")

    def _close(self) -> None:
        self.is_open = False
        if self._control:
            self._control.transport.abort()

    async def _flushed(self) -> None:
        """A port's last note-offs must reach the bridge before the word to close it."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_FLUSH_TIME):
                while self._unsent:
                    await asyncio.sleep(0.005)

    def _read(self) -> None:
        try:
            data = self._midi.recv(records.READ_SIZE)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data:  # `_live` learns why
            self._loop.remove_reader(self._midi.fileno())
        for kind, number, value, midi in self._unpacker.feed(data):
            if kind == records.ASK:
                self._unsent += records.pack(records.ANSWER, 0, value)
            elif (port := self._ports.get(number)) and not port.lost.done():
                port.is_up = True
                if kind == records.LOST:
                    port.lose("it went away")
                elif isinstance(port.end, Inlet):
                    self._tell_inlet(port.end, kind, value, midi)
                else:
                    self._tell_outlet(port.end, kind, value, number)
        self._send()

    def _tell_inlet(self, inlet: Inlet, kind: int, value: int, midi: bytes) -> None:
        if kind == records.HEARD:
            self._moment = value
            try:
                inlet.receive(midi)
            finally:
                self._moment = None
        elif kind == records.UP:
            inlet.up()
        else:
            if kind == records.OVERRUN:
                inlet.dropped(Drop.OVERRUN, value)
            inlet.interrupted()

    def _tell_outlet(self, outlet: Outlet, kind: int, value: int, number: int) -> None:
        if kind == records.UP:
            outlet.up(_LinkWriter(self, number))
        elif kind == records.LATE:
            outlet.late(value)
        elif kind == records.TOO_LARGE:
            outlet.dropped(Drop.TOO_LARGE, value)

    def _send(self) -> None:
        if self._is_full or not self._unsent:
            return
        try:
            del self._unsent[: self._midi.send(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:  # `_live` learns why
            self._unsent.clear()
        if self._unsent:
            self._is_full = True
            self._loop.add_writer(self._midi.fileno(), self._has_room)

    def _has_room(self) -> None:
        self._loop.remove_writer(self._midi.fileno())
        self._is_full = False
        self._send()
        for number, port in list(self._ports.items()):
            if isinstance(port.end, Outlet) and len(self._unsent) < _MOST_UNSENT:
                self._ports[number] = self._ports.pop(number)  # next time, the others go first
                port.end.writable()


class _LinkWriter(Writer):
    def __init__(self, link: Link, number: int) -> None:
        super().__init__(takes_messages=True)
        self._link, self._number = link, number

    def write(self, messages: list[bytes]) -> int:
        return self._link.write(self._number, b"".join(messages))
