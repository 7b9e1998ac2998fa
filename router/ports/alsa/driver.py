"""The life of one ALSA port. Each has a port of ours: its own if virtual, else a hidden one."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, closing
from typing import NoReturn

from router.engine.rig import Address
from router.ports.alsa import usb
from router.ports.alsa.client import Client, disconnect_apart
from router.ports.alsa.events import Peer
from router.ports.alsa.receiver import Receiver
from router.ports.alsa.sender import Sender
from router.ports.alsa.sequencer import Listener, Sequencer
from router.ports.ends import Inlet, Outlet
from router.ports.naming import Present, find
from router.ports.port import PortError

_RETRY_EVERY = 1.0  # nothing is announced when another program lets go of a port


async def read(address: Address, inlet: Inlet) -> None:
    async with _own_port(address, listens=True) as own:
        with closing(Receiver(inlet)) as receiver:
            own.sequencer.reader.receivers[own.number] = receiver
            await own.serve(receiver, inlet.up, inlet.down)


async def write(address: Address, outlet: Outlet) -> None:
    async with _own_port(address, listens=False) as own:
        with closing(Sender(own.sequencer.client, own.number, outlet)) as sender:

            def up() -> None:
                outlet.up(sender, hardware=sender.has_hardware)

            await own.serve(sender, up, outlet.down)


def present(driver: str) -> list[list[Present]]:
    with closing(Client("mergebox-ports")) as sequencer:
        ports = usb.identify(sequencer.others())
    return [[port for port in ports if port.plays], [port for port in ports if port.listens]]


class OwnPort:
    def __init__(self, sequencer: Sequencer, address: Address, *, listens: bool) -> None:
        self.sequencer = sequencer
        self._address = address
        self._listens = listens
        self._peer: Peer | None = None
        self._lost = asyncio.Event()
        is_virtual = address.key == "virtual"
        name = address.target if is_virtual else "input" if listens else "output"
        self.number = sequencer.client.create_port(name, listens=listens, hidden=not is_virtual)

    async def serve(
        self, listener: Listener, up: Callable[[], None], down: Callable[[str], None]
    ) -> NoReturn:
        self._listener, self._down = listener, down
        self.sequencer.listeners[self.number] = self
        if self._address.key == "port":
            self._peer = await self._connect()
            listener.peer_changed(self._peer, joined=True)
        up()
        await self._lost.wait()
        raise PortError("it went away")

    def peer_changed(self, peer: Peer, *, joined: bool) -> None:
        self._listener.peer_changed(peer, joined=joined)
        if peer == self._peer and not joined:
            self._peer = None
            self._down("it went away")
            self._lost.set()

    def rewired(self) -> None:
        self._listener.rewired()

    def overrun(self) -> None:
        if self._peer or self._address.key == "virtual":
            self._listener.overrun()
        if self._peer and self._peer not in self.sequencer.client.peers(self.number):
            self.peer_changed(self._peer, joined=False)

    async def close(self) -> None:
        client = self.sequencer.client
        self.sequencer.listeners.pop(self.number, None)
        self.sequencer.reader.receivers.pop(self.number, None)
        try:
            for peer in client.peers(self.number):
                client.export(self.number)
                await asyncio.to_thread(disconnect_apart, *self._ends(peer))
        finally:
            client.delete_port(self.number)

    async def _connect(self) -> Peer:
        while True:
            ports = [p for p in self.sequencer.present if (p.plays if self._listens else p.listens)]
            retry = None
            try:
                client, _, port = find(self._address, ports).number.partition(":")
                retry = _RETRY_EVERY
                self.sequencer.client.connect(*self._ends(peer := (int(client), int(port))))
            except PortError as error:
                self._down(str(error))
            else:
                return peer
            await self.sequencer.change(retry)

    def _ends(self, peer: Peer) -> tuple[Peer, Peer]:
        own = self.sequencer.client.number, self.number
        return (peer, own) if self._listens else (own, peer)


@asynccontextmanager
async def _own_port(address: Address, *, listens: bool) -> AsyncIterator[OwnPort]:
    async with Sequencer.shared() as sequencer:
        own = OwnPort(sequencer, address, listens=listens)
        try:
            yield own
        finally:
            await own.close()
