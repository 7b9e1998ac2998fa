"""Which driver serves an address."""

import sys
from typing import Protocol

from router.engine.rig import Address
from router.ports import device, rtmidi
from router.ports.alsa import driver as alsa
from router.ports.ends import Inlet, Outlet


class Driver(Protocol):
    async def read(self, address: Address, inlet: Inlet) -> None: ...

    async def write(self, address: Address, outlet: Outlet) -> None: ...


_DRIVERS: dict[str, Driver] = {
    "device": device,
    "serial": device,
    "auto": alsa if sys.platform == "linux" else rtmidi,
    "alsa": alsa,
    "rtmidi": rtmidi,
    "jack": rtmidi,
}


async def serve(port: Inlet | Outlet) -> None:
    if isinstance(port, Inlet):
        await _driver_for(port.source.spec.address).read(port.source.spec.address, port)
    else:
        await _driver_for(port.output.spec.address).write(port.output.spec.address, port)


def _driver_for(address: Address) -> Driver:
    return _DRIVERS.get(address.key) or _DRIVERS[address.driver]
