"""The life of a network port. The input and the output of one session share an endpoint."""

import asyncio
from collections.abc import Iterable

from router.engine.rig import Address
from router.engine.units import SECOND
from router.ports.ends import Inlet, Outlet
from router.ports.network.endpoint import Endpoint
from router.ports.network.report import Places, SessionReport

_endpoints: dict[Address, Endpoint] = {}  # by `Address.place`


async def read(address: Address, inlet: Inlet) -> None:
    await _serve(address, inlet)


async def write(address: Address, outlet: Outlet) -> None:
    await _serve(address, outlet)


def follow(addresses: Iterable[Address]) -> None:
    """After a reload. A session that stays open takes its new keys."""
    for address in addresses:
        endpoint = _endpoints.get(address.place)
        if endpoint is not None and endpoint.address != address:
            endpoint.keep_to(address)


def take_lookups(found: dict[str, Places]) -> list[str]:
    """`found` is by `connect`. Return those that are still to be looked up."""
    named = [endpoint for endpoint in _endpoints.values() if endpoint.needs_lookup]
    for endpoint in named:
        if endpoint.address.connect in found:
            endpoint.found(found[endpoint.address.connect])
    return [endpoint.address.connect for endpoint in named if not endpoint.session.present]


def report() -> list[SessionReport]:
    """Of two with one name, the older is on its way out."""
    return list(
        {address.target: _report(endpoint) for address, endpoint in _endpoints.items()}.values()
    )


def _report(endpoint: Endpoint) -> SessionReport:
    present = (peer for peer in endpoint.session.peers if not peer.is_silent)
    return SessionReport(
        endpoint.address.target,
        [(peer.who.name, peer.who.data[0], peer.round_trip / SECOND) for peer in present],
        endpoint.session.counts.by_fate(),
    )


async def _serve(address: Address, port: Inlet | Outlet) -> None:
    place = address.place
    if place not in _endpoints:
        _endpoints[place] = Endpoint(address)
    endpoint = _endpoints[place]
    try:
        endpoint.attach(port)
        await asyncio.Future()
    finally:
        endpoint.detach(port)
        if not endpoint.is_in_use and _endpoints.get(place) is endpoint:
            _endpoints.pop(place).close()
