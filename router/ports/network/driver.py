"""The life of a network port. The input and the output of one session share a link."""

import asyncio

from router.engine.rig import Address
from router.engine.units import SECOND
from router.ports.ends import Inlet, Outlet
from router.ports.network.link import Link
from router.ports.network.report import Places, SessionReport

_links: dict[Address, Link] = {}


async def read(address: Address, inlet: Inlet) -> None:
    await _serve(address, inlet)


async def write(address: Address, outlet: Outlet) -> None:
    await _serve(address, outlet)


def take_lookups(found: dict[str, Places]) -> list[str]:
    """`found` is by `connect`. Return those that are still to be looked up."""
    named = [link for link in _links.values() if link.needs_lookup]
    for link in named:
        if link.address.connect in found:
            link.found(found[link.address.connect])
    return [link.address.connect for link in named if not link.session.present]


def report() -> list[SessionReport]:
    """Of two with one name, the older is on its way out."""
    return list({address.target: _report(link) for address, link in _links.items()}.values())


def _report(link: Link) -> SessionReport:
    present = (peer for peer in link.session.peers if not peer.is_silent)
    return SessionReport(
        link.address.target,
        [(peer.who.name, peer.who.data[0], peer.round_trip / SECOND) for peer in present],
        link.session.counts.by_fate(),
    )


async def _serve(address: Address, port: Inlet | Outlet) -> None:
    if address not in _links:
        _links[address] = Link(address)
    link = _links[address]
    try:
        link.attach(port)
        await asyncio.Future()
    finally:
        link.detach(port)
        if not link.is_in_use and _links.get(address) is link:
            _links.pop(address).close()
