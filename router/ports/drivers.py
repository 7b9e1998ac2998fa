"""Finds the module of each driver in the table. All are loaded at the start, and none mid-show."""

from importlib import import_module
from typing import Protocol, cast

from router.config.drivers import DRIVERS, Driver, driver_of
from router.engine.rig import Address
from router.ports.ends import Inlet, Outlet
from router.ports.naming import Present


class DriverModule(Protocol):
    async def read(self, address: Address, inlet: Inlet) -> None: ...

    async def write(self, address: Address, outlet: Outlet) -> None: ...

    def present(self, driver: str) -> list[list[Present]]:
        """The inputs and the outputs, if its row says that it lists ports. Raises `PortError`."""


_MODULES = {driver.module: import_module(f"router.ports.{driver.module}") for driver in DRIVERS}


def module_of(driver: Driver) -> DriverModule:
    return cast(DriverModule, _MODULES[driver.module])


async def serve(port: Inlet | Outlet) -> None:
    if isinstance(port, Inlet):
        address = port.source.spec.address
        await module_of(driver_of(address)).read(address, port)
    else:
        address = port.output.spec.address
        await module_of(driver_of(address)).write(address, port)
