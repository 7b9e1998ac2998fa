"""auto_connect's routes: each hardware port that the config does not name plays every other device.

SysEx and System Reset are blocked, so that one synth cannot overwrite its twin.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from router.engine.rig import Address, Filter, InputSpec, OutputSpec, Rig, Route
from router.midi.kinds import RESET, SYSEX

SAFE = Filter(block=frozenset({SYSEX, RESET}))


@dataclass(frozen=True, slots=True)
class AutoPort:
    name: str
    address: Address
    device: str
    plays: bool
    listens: bool
    rate: float | None = None  # as an output's


def auto_routes(
    rig: Rig, auto_ports: Sequence[AutoPort], devices: Mapping[str, str]
) -> list[Route]:
    """`devices` gives the device of each named output that is on one."""
    listeners = {spec.name: devices.get(spec.name) for spec in rig.outputs if not spec.raw}
    listeners |= {port.name: port.device for port in auto_ports if port.listens}
    routes = (
        Route(
            (port.name,),
            tuple(n for n, on in listeners.items() if on != port.device),
            SAFE,
        )
        for port in auto_ports
        if port.plays
    )
    return [route for route in routes if route.outputs]


def with_auto_ports(rig: Rig, auto_ports: Sequence[AutoPort], devices: Mapping[str, str]) -> Rig:
    outputs = (OutputSpec(p.name, p.address, rate=p.rate) for p in auto_ports if p.listens)
    return replace(
        rig,
        inputs=(*rig.inputs, *(InputSpec(p.name, p.address) for p in auto_ports if p.plays)),
        outputs=(*rig.outputs, *outputs),
        routes=(*rig.routes, *auto_routes(rig, auto_ports, devices)),
    )
