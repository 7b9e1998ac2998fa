"""Opens a session's two UDP ports, and says who may use them."""

import ipaddress
import socket
from collections.abc import Callable
from contextlib import ExitStack, suppress

from router.config.syntax.hosts import Listen, host_and_port
from router.engine.rig import Address
from router.midi.rtp.peer import Place
from router.ports.network.identity import inviting_port
from router.ports.port import PortError

_TRIES = 16
_VOICE = 0xB8  # Wi-Fi and switches send packets of this class first
_BUFFER = 1 << 20  # the kernel gives what it allows


def open_pair(address: Address) -> tuple[socket.socket, socket.socket]:
    """The control port, and the data port, which is the next one."""
    place = host_and_port(address.listen) or _own_end(host_and_port(address.connect))
    for attempt in range(1 if place.port else _TRIES):
        number = place.port or inviting_port(address, attempt)
        try:
            with ExitStack() as opened:
                control = opened.enter_context(_bound(place.host, number))
                data = _bound(place.host, number + 1)
                opened.pop_all()
                return control, data
        except (OSError, OverflowError) as error:
            reason = getattr(error, "strerror", error)
    ports = f"ports {place.port} and {place.port + 1}" if place.port else "two ports"
    raise PortError(f"{ports} of {place.host} cannot be opened ({reason})")


def peer_of(address: Address) -> Place | None:
    """Whom it invites, if that is given in numbers. Raises `PortError`."""
    peer = host_and_port(address.connect)
    try:
        return _place_of(peer.host, peer.port) if peer and peer.is_numeric else None
    except OSError:
        raise PortError(f"{address.connect} is on no interface of this machine") from None


def allowance(address: Address) -> Callable[[str], bool]:
    """With no `allow`, the config has already kept the session to loopback, or to one host."""
    networks = [ipaddress.ip_network(network) for network in address.allow]

    def allows(host: str) -> bool:
        peer = ipaddress.ip_address(host)
        peer = getattr(peer, "ipv4_mapped", None) or peer
        return not networks or any(peer in network for network in networks)

    return allows


def _own_end(peer: Listen | None) -> Listen:
    is_v6, is_near = peer and ":" in peer.host, peer and peer.is_loopback
    near, far = ("::1", "::") if is_v6 else ("127.0.0.1", "0.0.0.0")
    return Listen(near if is_near else far, 0)


def _bound(host: str, port: int) -> socket.socket:
    bound = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
    try:
        bound.setblocking(False)
        with suppress(OSError):
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER)
            bound.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, _VOICE)
        bound.bind(_place_of(host, port))
    except (OSError, OverflowError):
        bound.close()
        raise
    return bound


def _place_of(host: str, port: int) -> Place:
    """A host in numbers, spelt as a socket spells it, and with its interface. Raises `OSError`."""
    if ":" not in host:
        return host, port
    return socket.getaddrinfo(host.encode(), port, flags=socket.AI_NUMERICHOST)[0][4]
