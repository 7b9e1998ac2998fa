"""Announces sessions and finds them, by multicast DNS. The MIDI process never loads this."""

import asyncio
import socket
import sys
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from ipaddress import ip_address
from typing import Any

import ifaddr
from zeroconf import (
    AddressResolverIPv4,
    BadTypeInNameException,
    IPVersion,
    ServiceBrowser,
    ServiceInfo,
    Zeroconf,
)
from zeroconf.asyncio import AsyncServiceInfo, AsyncZeroconf

from router.config.syntax.hosts import Listen
from router.ports.network.report import Places

_TYPE = "_apple-midi._udp.local."
_PATIENCE = 1000  # milliseconds
_MOST_PLACES = 8
_MOST_LISTED = 64
_NO_TEXT = b"\0"  # one empty string: a TXT record with none is forbidden (RFC 6763, 6.1)
_IP_MULTICAST_ALL = 49  # Linux's


def own_links() -> dict[str, list[str]]:
    """Each interface's addresses. Loopback counts only on a machine that has nothing else."""
    every: dict[str, list[str]] = {}
    for link, address in sorted(_addresses()):
        if ":" not in address:
            every.setdefault(link, []).append(address)
    far = {link: [a for a in hosts if not Listen(a).is_loopback] for link, hosts in every.items()}
    return {link: hosts for link, hosts in far.items() if hosts} or every


def own_addresses() -> list[str]:
    return sorted({address for hosts in own_links().values() for address in hosts})


class Responder:
    """It serves the links that the machine has as it is made.

    Each may hear only its own addresses (RFC 6762, 6.2), so each has a responder of the library's.
    """

    def __init__(self) -> None:
        self.links = own_links()
        self._zeroconfs: dict[str, AsyncZeroconf] = {}

    async def open(self) -> None:
        for link, hosts in self.links.items():
            self._zeroconfs[link] = opened = AsyncZeroconf(hosts, ip_version=IPVersion.V4Only)
            await opened.zeroconf.async_wait_for_start()
            if sys.platform == "linux" and len(self.links) > 1:
                for reader in opened.zeroconf.engine.readers:
                    _keep_to_its_link(reader.sock)

    async def announce(self, name: str, place: Listen) -> str:
        """Return the name that it has got, which is another if this one is taken."""
        on, every = self.links, own_addresses()
        if place.host not in ("0.0.0.0", "::"):
            own, every = ip_address(place.host.partition("%")[0]), [place.host]
            on = {link: every for link, at in _addresses() if ip_address(at) == own}
        server = f"mergebox-{zlib.crc32(repr((socket.gethostname(), every)).encode()):08x}.local."

        async def register(link: str) -> str:
            record = AsyncServiceInfo(
                _TYPE,
                _full_name(name),
                place.port,
                properties=_NO_TEXT,
                parsed_addresses=on[link],
                server=server,
            )
            await self._zeroconfs[link].async_register_service(record, allow_name_change=True)
            return record.get_name()

        given = await asyncio.gather(*map(register, on.keys() & self._zeroconfs.keys()))
        return next((other for other in given if other != name), name)

    async def find_session(self, name: str) -> Places:
        for full_name in dict.fromkeys([_full_name(name), f"{name}.{_TYPE}"]):
            if places := await self._find(partial(AsyncServiceInfo, _TYPE, full_name)):
                return places
        return []

    async def find_host(self, place: Listen) -> Places:
        return await self._find(partial(AddressResolverIPv4, f"{place.host}."), place.port)

    async def close(self) -> None:
        await asyncio.gather(*(opened.async_close() for opened in self._zeroconfs.values()))

    async def _find(self, make_record: Callable[[], ServiceInfo], port: int = 0) -> Places:
        async def ask(link: AsyncZeroconf) -> Places:
            record = make_record()
            await record.async_request(link.zeroconf, _PATIENCE)
            return _places(record, port or record.port or 0)

        found = await asyncio.gather(*map(ask, self._zeroconfs.values()))
        return sorted({place for places in found for place in places})[:_MOST_PLACES]


def browse(seconds: float) -> dict[str, Places]:
    """The sessions that are announced."""
    names: set[str] = set()

    def note(name: str, **_: Any) -> None:
        if len(names) < _MOST_LISTED:
            names.add(name)

    with Zeroconf(own_addresses(), ip_version=IPVersion.V4Only) as zeroconf:
        ServiceBrowser(zeroconf, _TYPE, handlers=[note])
        time.sleep(seconds)
        assert zeroconf.loop
        return asyncio.run_coroutine_threadsafe(_look_up(zeroconf, names), zeroconf.loop).result()


async def _look_up(zeroconf: Zeroconf, names: Iterable[str]) -> dict[str, Places]:
    records = []
    for name in sorted(names):
        with suppress(BadTypeInNameException):
            records.append(AsyncServiceInfo(_TYPE, name))
    await asyncio.gather(*(record.async_request(zeroconf, _PATIENCE) for record in records))
    found = {record.get_name(): _places(record, record.port or 0) for record in records}
    return {name: places for name, places in found.items() if places}


def _keep_to_its_link(port: socket.socket) -> None:
    """Linux gives a socket the multicast of every link, or hands it to another on the same port."""
    port.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
    port.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 0)


def _addresses() -> Iterator[tuple[str, str]]:
    """Each with its link. An alias, such as eth0:1, is no link of its own."""
    for adapter in ifaddr.get_adapters():
        for own in adapter.ips:
            yield adapter.name.partition(":")[0], own.ip if isinstance(own.ip, str) else own.ip[0]


def _full_name(name: str) -> str:
    """The library would take a full stop for the end of the name."""
    return f"{name.replace('.', '-')}.{_TYPE}"


def _places(record: ServiceInfo, port: int) -> Places:
    hosts = record.parsed_addresses(IPVersion.V4Only) if 0 < port < 65535 else []
    return [(host, port) for host in sorted(hosts)[:_MOST_PLACES]]
