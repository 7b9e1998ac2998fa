"""Gives the bridge's client the ports that the daemon wants, and keeps each on its cable."""

import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from router.engine.rig import Address
from router.ports.jack import records, server
from router.ports.jack.cycle import Cycle, OwnPort
from router.ports.naming import Present
from router.ports.port import PortError

Wanted = dict[int, tuple[str, Address]]
"""Each port's direction and address, by its number."""

_CONNECTING = 0.5  # seconds; JACK connects in a later cycle


class Patchbay:
    def __init__(self, client: Any, cycle: Cycle, down: Callable[[int, str], None]) -> None:
        self._client = client
        self._cycle = cycle
        self._down = down
        self._ports: dict[int, OwnPort] = {}
        self._connected_at: dict[int, float] = {}  # of those that we connected

    @property
    def is_closing(self) -> bool:
        return any(own.is_closing for own in self._ports.values())

    def follow(self, wanted: Wanted) -> None:
        for number, own in list(self._ports.items()):
            if own.is_let_go:
                del self._ports[number]
                self._connected_at.pop(number, None)
                own.port.unregister()
            elif number not in wanted:
                own.is_closing = True
            elif self._has_lost_peer(own):
                del self._connected_at[number]
                self._cycle.announce(own, records.LOST)
        if self.is_closing:  # a new port may want the name of an old one
            return
        peers = cache(partial(server.peers, self._client))
        for number in [number for number in wanted if number not in self._ports]:
            try:
                self._open(number, *wanted[number], peers)
            except PortError as error:
                self._down(number, str(error))
            except server.library().JackError as error:
                self._down(number, f"JACK refused it ({error})")

    def pulled(self, destination: Any) -> None:
        """For JACK's own thread. It tells of each cable, however briefly that was there."""
        for own in list(self._ports.values()):
            if own.port == destination:
                self._cycle.announce(own, records.PULLED)

    def _open(
        self,
        number: int,
        direction: str,
        address: Address,
        peers: Callable[[str], list[tuple[Present, str]]],
    ) -> None:
        peer = server.find_peer(address, peers(direction)) if address.key == "port" else None
        own = OwnPort(number, server.register(self._client, direction, address))
        self._ports[number] = own
        if peer:
            try:
                own.port.connect(peer)
            except server.library().JackError:
                del self._ports[number]
                own.port.unregister()
                raise
            self._connected_at[number] = time.monotonic()
        self._cycle.add(own)

    def _has_lost_peer(self, own: OwnPort) -> bool:
        now = time.monotonic()
        is_settled = now - self._connected_at.get(own.number, now) > _CONNECTING
        return is_settled and not own.port.number_of_connections
