"""Reads a host and a port, for HTTP and for network MIDI."""

import ipaddress
import re
from dataclasses import dataclass

from router.config.syntax import values
from router.config.syntax.problems import quoted, refuse
from router.config.syntax.tree import Node


@dataclass(frozen=True)
class Listen:
    host: str = "127.0.0.1"
    port: int = 9863

    @property
    def is_loopback(self) -> bool:
        if self.is_numeric:
            return ipaddress.ip_address(self.host).is_loopback
        return self.host.lower() == "localhost"

    @property
    def is_numeric(self) -> bool:
        try:
            ipaddress.ip_address(self.host)
        except ValueError:
            return False
        return True

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def host_and_port(text: str) -> Listen | None:
    """A port alone is on loopback."""
    match = re.fullmatch(r"(?:(?:\[([^]]+)]|([\w.-]{1,253})):)?(\d{1,5})", text, re.ASCII)
    if not (match and 0 < int(match[3]) < 65536):
        return None
    place = Listen(match[1] or match[2] or Listen.host, int(match[3]))
    is_name = re.fullmatch(r"([\w-]{1,63}\.)*[A-Za-z][\w-]{0,62}", place.host)
    return place if is_name or place.is_numeric else None


def needs_lookup(connect: str) -> bool:
    place = host_and_port(connect)
    return bool(connect) and not (place and place.is_numeric)


def read_listen(node: Node, usual_port: int) -> Listen:
    value = values.text(node)
    if not (place := host_and_port(value)):
        here, all_over = f"127.0.0.1:{usual_port}", f"0.0.0.0:{usual_port}"
        mend = f'Write it like "{here}", or "{all_over}" for other machines too.'
        refuse(node.line, f"{quoted(value)} is not an address and port", mend)
    return place
