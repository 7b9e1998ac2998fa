"""Reaches the JACK server, and names its ports. It blocks, so it never runs in the MIDI process.

A virtual port `mergebox:input-NAME` has the alias `mergebox-input-NAME:NAME`. That is the name to
rely on: JACK calls the client of a second daemon `mergebox-01`, whichever starts second.
"""

import ctypes
import re
from collections.abc import Callable
from functools import cache
from itertools import count
from typing import Any

from router.engine.rig import Address
from router.ports.naming import Present, bridge_name, candidates, find
from router.ports.port import PortError

_ALIAS = re.compile(r"[^:]+-(input|output)-[^:]*:.*", re.DOTALL)
_NAME_BYTES = 200  # JACK takes 255 for a port


class NoLibraryError(PortError):
    """Looking for it again is slow, because it starts other programs."""


@cache
def library() -> Any:
    try:
        import jack
    except (ImportError, OSError) as error:
        raise NoLibraryError(f"JACK cannot be loaded ({error}); install Debian's jackd2") from None
    return jack


def open_client(name: str) -> Any:
    jack = library()
    try:
        return jack.Client(name, no_start_server=True)
    except jack.JackError:
        raise PortError("no JACK server is running") from None


def on_shutdown(client: Any, callback: Callable[..., None]) -> object:
    """Keep the result. PipeWire 0.3.65 calls only the older hook, which JACK-Client lacks."""
    client.set_shutdown_callback(callback)
    jack, hook = library(), ctypes.CFUNCTYPE(None, ctypes.c_void_p)(callback)
    address = ctypes.c_void_p(int(jack._ffi.cast("uintptr_t", client._ptr)))
    ctypes.CDLL(jack._libname).jack_on_shutdown(address, hook, None)
    return hook


def register(client: Any, direction: str, address: Address) -> Any:
    is_virtual = address.key == "virtual"
    name = address.target.encode()[:_NAME_BYTES].decode(errors="ignore") if is_virtual else "link"
    ports = client.midi_inports if direction == "input" else client.midi_outports
    port = ports.register(_unused(client, f"{client.name}:{direction}-{name}").partition(":")[2])
    if is_virtual:
        port.set_alias(_unused(client, bridge_name(direction, address.target), f":{name}"))
    return port


def _unused(client: Any, head: str, tail: str = "") -> str:
    """A name that is taken gets a number, as JACK gives one to a client."""
    for number in count():
        name = f"{head}-{number:02}{tail}" if number else head + tail
        try:
            client.get_port_by_name(name)
        except library().JackError:
            break
    return name


def peers(client: Any, direction: str) -> list[tuple[Present, str]]:
    """What an input or an output of ours could be connected to, each with JACK's name for it."""
    is_input = direction == "input"
    ports = client.get_ports(is_midi=True, is_output=is_input, is_input=not is_input)
    return [(_present(_lasting_name(port)), port.name) for port in ports]


def find_peer(address: Address, ports: list[tuple[Present, str]]) -> str:
    shown = [port for port, _ in ports]
    if not candidates(address, shown):
        shown = [_present(name) for _, name in ports]
    return ports[shown.index(find(address, shown))][1]


def _lasting_name(port: Any) -> str:
    is_ours = port.shortname.startswith(("input-", "output-"))
    return str(next(filter(_ALIAS.fullmatch, port.aliases if is_ours else ()), port.name))


def _present(name: str) -> Present:
    client, _, port = name.partition(":")
    return Present(client, port)
