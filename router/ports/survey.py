"""Looks for every port that a config could name."""

from dataclasses import dataclass, field
from pathlib import Path

from router.config.drivers import DRIVERS, driver_of
from router.engine.rig import Address
from router.ports.drivers import module_of
from router.ports.naming import Present, address_of
from router.ports.port import PortError

_UARTS = ("serial/by-id/*", "ttyAMA*", "serial[0-9]")


@dataclass
class Survey:
    inputs: dict[str, list[Present]] = field(default_factory=dict)  # by driver
    outputs: dict[str, list[Present]] = field(default_factory=dict)
    uarts: list[Address] = field(default_factory=list)
    problem: str | None = None


def addresses(side: dict[str, list[Present]]) -> dict[Address, Present]:
    """Of a survey's inputs or outputs."""
    return {address_of(p, ports, driver): p for driver, ports in side.items() for p in ports}


def survey() -> Survey:
    found = Survey()
    for driver in (driver for driver in DRIVERS if driver.lists_ports):
        name = driver.name
        try:
            found.inputs[name], found.outputs[name] = module_of(driver).present(name)
        except PortError as error:
            if name == "auto":  # most machines have no JACK, and need none
                found.problem = str(error)
    found.uarts = uarts()
    return found


def uarts() -> list[Address]:
    """These are the only paths that a survey lists. None is opened."""
    paths = (path for pattern in _UARTS for path in sorted(Path("/dev").glob(pattern)))
    return [Address("serial", str(path)) for path in paths]


def listed_under(address: Address) -> str:
    """The driver in whose list this address's port would be."""
    system = driver_of(address).system
    return next((d.name for d in DRIVERS if d.lists_ports and d.system == system), "")
