"""Finds the port that a config means. A name that fits several is reported, never guessed."""

import os
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from router.config.writing import flow_map
from router.engine.rig import Address
from router.ports.port import PortError

OWN_NAME = "mergebox"

_CLIENT_VARIABLE = "MERGEBOX_CLIENT_NAME"
_CLIENT_NAME_BYTES = 60  # ALSA and JACK take 63


def client_name() -> str:
    return os.environ.get(_CLIENT_VARIABLE, OWN_NAME)


def bridge_name(direction: str, tail: str) -> str:
    """The name of a client that stands for one port of ours."""
    name = f"{client_name()}-{direction}-{tail}".replace(":", "-")
    return name.encode()[:_CLIENT_NAME_BYTES].decode(errors="ignore")


def call_us(name: str) -> None:
    """For this process and its bridges, if a daemon is to find their ports like anyone's."""
    os.environ[_CLIENT_VARIABLE] = name


@dataclass(frozen=True)
class Present:
    """A port that exists now."""

    client: str
    port: str
    number: str = ""  # ALSA's `20:0`, which may differ after each boot
    card: int | None = None  # of hardware
    usb_serial: str = ""
    usb_socket: str = ""
    plays: bool = True  # it can be an input of ours
    listens: bool = True
    says_hardware: bool = False  # as a Bluetooth instrument does, which has no card
    says_control: bool = False  # it is on a card, but is neither a socket nor a synth

    @property
    def name(self) -> str:
        return f"{self.client}:{self.port}" if self.client else self.port

    @property
    def device(self) -> str:
        """The same for all ports of one device."""
        return self.number.partition(":")[0]


def candidates(address: Address, ports: Sequence[Present]) -> list[Present]:
    """By number, else by the whole name, else by a unique part of it, in any letter case."""
    text = _folded(address.target)
    tests: list[Callable[[Present], bool]] = [
        lambda p: text in (p.number, _folded(p.name), _folded(f"{p.name} {p.number}")),
        lambda p: text in (_folded(p.port), _folded(p.client)),
        lambda p: text in _folded(p.name),
    ]
    possible = [
        port
        for port in ports
        if address.usb_serial in ("", port.usb_serial)
        and address.usb_socket in ("", port.usb_socket)
        # Our own ports are named after the rig's, and a match on one of them would be a loop.
        and (OWN_NAME in text or not port.client.startswith(OWN_NAME))
    ]
    return next(filter(None, ([port for port in possible if test(port)] for test in tests)), [])


def _folded(name: str) -> str:
    """A name copied from a web page may have no-break spaces, which look like plain ones."""
    return unicodedata.normalize("NFKC", name).casefold()


def find(address: Address, ports: Sequence[Present]) -> Present:
    match candidates(address, ports):
        case []:
            raise PortError("no such port is present; `mergebox ports` lists those that are")
        case [port]:
            return port
        case several:
            choices = " or ".join(flow_map(address_of(p, ports, address.driver)) for p in several)
            raise PortError(f"the name fits several ports; write {choices}")


def address_of(port: Present, ports: Sequence[Present], driver: str = "auto") -> Address:
    """The plainest address that means this port and no other."""
    named = Address("port", port.name, driver)
    choices = (
        named,
        replace(named, usb_serial=port.usb_serial),
        replace(named, usb_socket=port.usb_socket),
    )
    numbered = replace(named, target=port.number or port.name)
    return next((choice for choice in choices if candidates(choice, ports) == [port]), numbered)
