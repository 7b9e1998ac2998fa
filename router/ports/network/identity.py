"""A session's SSRC and inviting port are the same at each start, so that its peers know it again.

They come from the hardware where it can be read, since two boxes flashed from one image share
every file.
"""

import hashlib
import socket
from functools import cache
from pathlib import Path

from router.engine.rig import Address

_PORTS = range(61000, 65534, 2)  # above those that Linux hands out


def ssrc_of(address: Address, port: int) -> int:
    """Never 0, which is an empty seat to Arduino's library."""
    return _number(address.target, address.listen, port) or 1


def inviting_port(address: Address, attempt: int) -> int:
    """Even: npm's rtpmidi takes an odd port for a data port, and answers it from its own."""
    return _PORTS[_number(address.target, address.connect, attempt) % len(_PORTS)]


@cache
def machine(root: Path = Path("/")) -> tuple[bytes, ...]:
    """A Pi's serial number, or else the addresses of the network cards."""
    if serial := _read(root / "sys/firmware/devicetree/base/serial-number").strip(b"0\0"):
        return (serial,)
    links = sorted(root.glob("sys/class/net/*"))
    cards = [link for link in links if (link / "device").exists()] or links
    files = [root / "etc/machine-id", *(card / "address" for card in cards)]
    return socket.gethostname().encode(), *map(_read, files)


def _number(*facts: str | int) -> int:
    return int.from_bytes(hashlib.sha256(repr((machine(), facts)).encode()).digest()[:4])


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError:
        return b""
