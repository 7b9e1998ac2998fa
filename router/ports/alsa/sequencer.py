"""The daemon's one client: tells each port who comes and goes, and lists the ports present."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import ClassVar, Protocol

from router.ports.alsa import events, usb
from router.ports.alsa.client import ANNOUNCER, Client
from router.ports.alsa.events import Peer
from router.ports.alsa.reader import Reader
from router.ports.naming import Present, client_name


class Listener(Protocol):
    def peer_changed(self, peer: Peer, *, joined: bool) -> None: ...

    def rewired(self) -> None:
        """Others' connections have changed, maybe behind a peer."""

    def overrun(self) -> None:
        """The kernel threw away all that waited for us."""


class Sequencer:
    _shared: ClassVar["asyncio.Task[Sequencer] | None"] = None
    _users: ClassVar[int] = 0

    def __init__(self, client: Client) -> None:
        self.client = client
        self.listeners: dict[int, Listener] = {}  # by port of ours
        self.present: list[Present] = []
        self.scanned = asyncio.Event()  # set, and replaced, after each change of `present`
        self._announcements = client.create_port("announcements", listens=True, hidden=True)
        client.connect(ANNOUNCER, (client.number, self._announcements))
        self._stale = asyncio.Event()
        self._stale.set()
        self._scanning = asyncio.create_task(self._scan())
        self.reader = Reader(client.fd, self._notice, self._overrun)
        asyncio.get_running_loop().add_reader(client.fd, self.reader.read)

    @classmethod
    @asynccontextmanager
    async def shared(cls) -> AsyncIterator["Sequencer"]:
        """Open for as long as anyone uses it. Raises `PortError`."""
        opening = cls._shared = cls._shared or asyncio.create_task(cls._open())
        cls._users += 1
        try:
            yield await asyncio.shield(opening)
        finally:
            cls._users -= 1
            has_failed = opening.done() and (opening.cancelled() or opening.exception())
            if cls._shared is opening and (has_failed or not cls._users):
                cls._shared = None
                if not opening.cancel() and not has_failed:
                    opening.result().close()

    @classmethod
    async def _open(cls) -> "Sequencer":
        sequencer = cls(await asyncio.to_thread(Client, client_name()))  # it reads files
        try:
            await sequencer.scanned.wait()
        except asyncio.CancelledError:
            sequencer.close()
            raise
        return sequencer

    async def change(self, timeout: float | None = None) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                await self.scanned.wait()

    def close(self) -> None:
        self._scanning.cancel()
        asyncio.get_running_loop().remove_reader(self.client.fd)
        self.client.close()

    async def _scan(self) -> None:
        while True:
            await self._stale.wait()
            self._stale.clear()
            found = []
            for port in self.client.others():
                found.append(port)
                await asyncio.sleep(0)  # MIDI goes first
            self.present = await asyncio.to_thread(usb.identify, found)
            scanned, self.scanned = self.scanned, asyncio.Event()
            scanned.set()

    def _notice(self, event: bytes) -> None:
        kind, port, ends = event[0], events.port_of(event), events.ends_of(event)
        if port == self._announcements:
            if kind in events.ANNOUNCEMENTS and ends[0][0] != self.client.number:
                self._stale.set()
            if kind in events.REWIRINGS:
                for listener in list(self.listeners.values()):
                    listener.rewired()
        elif port in self.listeners and kind in (events.SUBSCRIBED, events.UNSUBSCRIBED):
            peer = ends[ends[0] == (self.client.number, port)]
            self.listeners[port].peer_changed(peer, joined=kind == events.SUBSCRIBED)

    def _overrun(self) -> None:
        self._stale.set()
        for listener in list(self.listeners.values()):
            listener.overrun()
