"""auto_connect's routes: each hardware port that the config does not name plays every other device.

SysEx and System Reset are blocked, so that one synth cannot overwrite its twin.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from router.engine.rig import Address, Filter, InputSpec, OutputSpec, Rig, Route
from router.midi.kinds import RESET, SYSEX

SAFE = Filter(block=frozenset({SYSEX, RESET}))


@dataclass(frozen=True, slots=True)
class Guest:
    name: str
    address: Address
    device: str
    plays: bool
    listens: bool


def guest_routes(rig: Rig, guests: Sequence[Guest], devices: Mapping[str, str]) -> list[Route]:
    """`devices` gives the device of each named output that is on one."""
    listeners = {spec.name: devices.get(spec.name) for spec in rig.outputs if not spec.raw}
    listeners |= {guest.name: guest.device for guest in guests if guest.listens}
    routes = (
        Route((guest.name,), tuple(n for n, on in listeners.items() if on != guest.device), SAFE)
        for guest in guests
        if guest.plays
    )
    return [route for route in routes if route.outputs]


def with_guests(rig: Rig, guests: Sequence[Guest], devices: Mapping[str, str]) -> Rig:
    return replace(
        rig,
        inputs=(*rig.inputs, *(InputSpec(g.name, g.address) for g in guests if g.plays)),
        outputs=(*rig.outputs, *(OutputSpec(g.name, g.address) for g in guests if g.listens)),
        routes=(*rig.routes, *guest_routes(rig, guests, devices)),
    )
