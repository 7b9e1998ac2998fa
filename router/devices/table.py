"""The table of devices. The decoder, the simulator and the command line all read it."""

from collections.abc import Callable
from dataclasses import dataclass

from router.devices.echoplex import protocol as echoplex
from router.devices.echoplex.simulator import SimulatedEchoplex
from router.devices.ezbus import protocol as ezbus
from router.devices.ezbus.explain import explain as explain_ezbus
from router.devices.ezbus.simulator import Chain
from router.devices.m3mix import protocol as m3mix
from router.devices.m3mix.explain import explain as explain_m3mix
from router.devices.m3mix.simulator import SimulatedM3Mix
from router.devices.midx20 import protocol as midx20
from router.devices.midx20.simulator import SimulatedMidx20
from router.devices.mz2000 import protocol as mz2000
from router.devices.mz2000.simulator import SimulatedMz2000
from router.devices.simulator import Simulator


@dataclass(frozen=True)
class Device:
    name: str  # on the command line
    title: str
    header: bytes  # how its SysEx begins
    explain: Callable[[bytes], str]  # raises `MalformedError`
    simulator: Callable[..., Simulator] | None = None
    simulator_flag: str | None = None  # `id` or `units`, if its simulator takes one
    has_command: bool = False  # which is the module of its name in router.cli


DEVICES = (
    Device("m3mix", "M3 Mix", m3mix.HEADER, explain_m3mix, SimulatedM3Mix, has_command=True),
    Device("ezbus", "EZbus", ezbus.HEADER, explain_ezbus, Chain, "units", has_command=True),
    Device(
        "echoplex",
        "Echoplex",
        echoplex.HEADER,
        echoplex.explain,
        SimulatedEchoplex,
        "id",
        has_command=True,
    ),
    Device(
        "mz2000", "MZ-2000", mz2000.HEADER, mz2000.explain, SimulatedMz2000, "id", has_command=True
    ),
    Device("midx20", "MIDX-20", midx20.HEADER, midx20.explain, SimulatedMidx20, has_command=True),
)
