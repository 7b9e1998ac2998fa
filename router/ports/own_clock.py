"""The driver for an input that has a `tempo`. The engine makes its ticks, so it is simply up."""

import asyncio

from router.engine.rig import Address
from router.ports.ends import Inlet


async def read(_: Address, inlet: Inlet) -> None:
    inlet.up()
    await asyncio.Future()
