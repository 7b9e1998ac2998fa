"""Announces sessions and finds them, by multicast DNS. The MIDI process never loads this."""

import asyncio
import socket
import time
import zlib
from collections.abc import Iterable
from contextlib import suppress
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


def own_addresses() -> list[str]:
    """Loopback counts only on a machine that has nothing else."""
    found = {ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips}
    every = sorted(address for address in found if isinstance(address, str))
    return [address for address in every if not Listen(address).is_loopback] or every


class Responder:
    """It serves the addresses that the machine has as it is made."""

    def __init__(self) -> None:
        self.addresses = own_addresses()
        self._zeroconf = AsyncZeroconf(self.addresses, ip_version=IPVersion.V4Only)

    async def announce(self, name: str, place: Listen) -> str:
        """Return the name that it has got, which is another if this one is taken."""
        hosts = self.addresses if place.host in ("0.0.0.0", "::") else [place.host]
        server = f"mergebox-{zlib.crc32(repr((socket.gethostname(), hosts)).encode()):08x}.local."
        record = AsyncServiceInfo(
            _TYPE, _full_name(name), place.port, parsed_addresses=hosts, server=server
        )
        await self._zeroconf.async_register_service(record, allow_name_change=True)
        return record.get_name()

    async def find_session(self, name: str) -> Places:
        for full_name in dict.fromkeys([_full_name(name), f"{name}.{_TYPE}"]):
            record = AsyncServiceInfo(_TYPE, full_name)
            if await record.async_request(self._zeroconf.zeroconf, _PATIENCE):
                return _places(record, record.port or 0)
        return []

    async def find_host(self, place: Listen) -> Places:
        record = AddressResolverIPv4(f"{place.host}.")
        await record.async_request(self._zeroconf.zeroconf, _PATIENCE)
        return _places(record, place.port)

    async def close(self) -> None:
        await self._zeroconf.async_close()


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


def _full_name(name: str) -> str:
    """The library would take a full stop for the end of the name."""
    return f"{name.replace('.', '-')}.{_TYPE}"


def _places(record: ServiceInfo, port: int) -> Places:
    hosts = record.parsed_addresses(IPVersion.V4Only) if 0 < port < 65535 else []
    return [(host, port) for host in sorted(hosts)[:_MOST_PLACES]]
