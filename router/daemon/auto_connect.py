"""Finds the ports that auto_connect takes, among those present, whenever those change.

The DIN sockets of `mergebox.txt` count as two instruments, since each has a cable of its own.
"""

import asyncio
import os
import re
from collections.abc import Awaitable, Callable, Sequence
from itertools import count

from router.common.card import read_card
from router.config.drivers import driver_of
from router.config.sections.ports import MAX_PORTS
from router.config.writing import flow_map
from router.engine.auto_ports import AutoPort, auto_routes, with_auto_ports
from router.engine.rig import DIN_BAUD, DIN_RATE, Address, Rig
from router.ports.alsa.sequencer import Sequencer
from router.ports.instruments import title, why_no_instrument
from router.ports.naming import OWN_NAME, Present, address_of, candidates
from router.ports.port import PortError

_RETRY_EVERY = 0.5
_BENT_BAUD = 38400


class AutoConnect:
    def __init__(self) -> None:
        self.looked = asyncio.Event()
        self.advice: str | None = None
        self.present: list[Present] = []
        self.passed_by: dict[Present, str] = {}  # each with the reason
        self._auto_ports: dict[Present, AutoPort] = {}
        self._card = read_card()

    async def watch(self, changed: Callable[[], Awaitable[None]]) -> None:
        while True:
            try:
                async with Sequencer.shared() as sequencer:
                    await self._follow(sequencer, changed)
            except PortError as error:
                self.advice = f"auto_connect finds no ports: {error}."
                self.looked.set()
            await asyncio.sleep(_RETRY_EVERY)

    def extend(self, rig: Rig) -> Rig:
        """The rig with its automatic ports. Each keeps its name while it is plugged in."""
        hardware, self.passed_by = self._sort(rig) if rig.auto_connect else ([], {})
        names = {spec.name for spec in rig.inputs} | {spec.name for spec in rig.outputs}
        sockets = self._din_sockets(rig, names) if rig.auto_connect else []
        names |= {socket.name for socket in sockets}
        self._auto_ports = {
            port: auto_port
            for port, auto_port in self._auto_ports.items()
            if port in hardware and auto_port.name not in names
        }
        for port in hardware:
            if port not in self._auto_ports:
                self._auto_ports[port] = self._auto_port(port, names)
        auto_ports = [*sockets, *self._auto_ports.values()]
        devices = {
            spec.name: port.device for spec in rig.outputs for port in self._ports_of(spec.address)
        }
        self.advice = None
        if rig.auto_connect and not (rig.routes or any(rig.scenes.values())):
            self.advice = None if auto_routes(rig, auto_ports, devices) else _advice(auto_ports)
        return with_auto_ports(rig, auto_ports, devices)

    def _din_sockets(self, rig: Rig, names: set[str]) -> list[AutoPort]:
        """None if the config names their UART, by any of its paths."""
        if not (path := self._card.din):
            return []
        named = [spec.address for spec in rig.inputs] + [spec.address for spec in rig.outputs]
        files = (address.target for address in named if driver_of(address).system == "files")
        if os.path.realpath(path) in map(os.path.realpath, files):
            return []
        address = Address("serial", path, baud=_BENT_BAUD if self._card.is_din_bent else DIN_BAUD)
        return [
            AutoPort(_unused("DIN in", names), address, "DIN in", True, False),
            AutoPort(_unused("DIN out", names), address, "DIN out", False, True, DIN_RATE),
        ]

    def _sort(self, rig: Rig) -> tuple[list[Present], dict[Present, str]]:
        """Into those that it takes, and those that it passes by."""
        named = [spec.address for spec in rig.inputs] + [spec.address for spec in rig.outputs]
        left_alone = {port for address in named for port in self._ports_of(address)}
        taken: list[Present] = []
        passed_by: dict[Present, str] = {}
        for port in self.present:
            if port in left_alone:
                passed_by[port] = "the config names it, so it follows the config's routes"
            elif reason := why_no_instrument(port):
                if not port.client.startswith(OWN_NAME):
                    passed_by[port] = reason
            elif len(taken) == MAX_PORTS:
                passed_by[port] = f"there are more than {MAX_PORTS} ports"
            else:
                taken.append(port)
        return taken, passed_by

    async def _follow(self, sequencer: Sequencer, changed: Callable[[], Awaitable[None]]) -> None:
        while True:
            scanned, self.present = sequencer.scanned, sequencer.present
            await changed()
            self.looked.set()
            await scanned.wait()

    def _auto_port(self, port: Present, names: set[str]) -> AutoPort:
        taken = names | {auto_port.name for auto_port in self._auto_ports.values()}
        name = _unused(title(port), taken)
        return AutoPort(name, address_of(port, self.present), port.device, port.plays, port.listens)

    def _ports_of(self, address: Address) -> list[Present]:
        if address.key == "port" and driver_of(address).system == "alsa":
            return candidates(address, self.present)
        # A rawmidi file is exclusive, so its card is left to it.
        card = re.fullmatch(r"/dev/snd/midiC(\d+)D\d+", address.target)
        return [port for port in self.present if card and port.card == int(card[1])]


def _unused(name: str, taken: set[str]) -> str:
    numbered = (name if n == 1 else f"{name} ({n})" for n in count(1))
    return next(name for name in numbered if name not in taken)


def _advice(auto_ports: Sequence[AutoPort]) -> str:
    both = next((port for port in auto_ports if port.plays and port.listens), None)
    if not both:
        return "auto_connect has nothing to connect. Plug in a player and a synth."
    port = flow_map(both.address)
    return (
        f"auto_connect has nothing to connect, because {both.name} never plays itself. "
        "If a keyboard and a synth are both on it, add this to the config:\n"
        f"inputs: {{keys: {port}}}\n"
        f"outputs: {{synth: {port}}}\n"
        "routes: [{from: keys, to: synth}]"
    )
