"""The driver for `port` and `virtual` on JACK."""

import asyncio
from contextlib import closing
from typing import NoReturn

from router.engine.rig import Address
from router.ports.ends import Inlet, Outlet
from router.ports.jack import server
from router.ports.jack.link import Link
from router.ports.naming import OWN_NAME, Present
from router.ports.port import PortError

_links: dict[asyncio.AbstractEventLoop, Link] = {}  # the latest, for as long as it lives


async def read(address: Address, inlet: Inlet) -> None:
    await _serve(address, inlet)


async def write(address: Address, outlet: Outlet) -> None:
    await _serve(address, outlet)


def present(driver: str) -> list[list[Present]]:
    """This blocks, so it is for a command, and never for the daemon."""
    jack = server.library()
    for set_printer in (jack.set_error_function, jack.set_info_function):
        set_printer(_ignore)
    with closing(server.open_client(f"{OWN_NAME}-ports")) as client:
        try:
            sides = [server.peers(client, direction) for direction in ("input", "output")]
        except jack.JackError as error:
            raise PortError(f"JACK's ports changed as they were listed ({error})") from None
    return [[port for port, _ in side] for side in sides]


def _ignore(message: str) -> None:
    """JACK complains in words that help nobody."""


async def _serve(address: Address, end: Inlet | Outlet) -> NoReturn:
    loop = asyncio.get_running_loop()
    link = _links.get(loop)
    if not link or not link.is_open:
        link = _links[loop] = Link(link)
        link.life.add_done_callback(lambda _: _links.get(loop) is link and _links.pop(loop))
    raise PortError(await link.serve(address, end))
