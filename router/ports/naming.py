"""Finds the port that a config means. A name that fits several is reported, never guessed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from router.ports.port import PortError

OWN_NAME = "mergebox"


@dataclass(frozen=True)
class Present:
    """A port that exists now."""

    client: str
    port: str
    number: str = ""  # ALSA's `20:0`, which may differ after each boot
    hardware: bool = False

    @property
    def name(self) -> str:
        return f"{self.client}:{self.port}" if self.client else self.port


def find(wanted: str, ports: Sequence[Present]) -> Present:
    """By number, else by the whole name, else by a unique part of it, in any letter case."""
    text = wanted.casefold()
    tests: list[Callable[[Present], bool]] = [
        lambda p: text in (p.number, p.name.casefold(), f"{p.name} {p.number}".casefold()),
        lambda p: text in (p.port.casefold(), p.client.casefold()),
        lambda p: text in p.name.casefold(),
    ]
    # Our own ports are named after the rig's, and a match on one of them would be a loop.
    others = [p for p in ports if OWN_NAME in text or not p.client.startswith(OWN_NAME)]
    for test in tests:
        matches = [port for port in others if test(port)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            names = ", ".join(repr(port.name) for port in matches)
            raise PortError(f"the name fits several ports: {names}; give more of it")
    raise PortError("no port has that name; `mergebox ports` lists those present")
