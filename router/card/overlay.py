"""Builds the device tree overlay that plain Debian lacks: it gives GPIO 14 and 15 the good UART.

Bluetooth is turned off. The mini UART takes its pins, so a console there stays out of the way.
The format is chapter 5 of the Devicetree Specification.
"""

import struct
from collections.abc import Mapping

NAME = "mergebox-din"

_Node = Mapping[str, "_Node | str | bytes"]
_BEGIN_NODE, _END_NODE, _PROPERTY, _END = 1, 2, 3, 9
_LINK = b"\xff" * 4  # the firmware fills it in, as __fixups__ says

_TREE: _Node = {
    "compatible": "brcm,bcm2835",
    "fragment@0": {"target": _LINK, "__overlay__": {"status": "disabled"}},
    "fragment@1": {"target": _LINK, "__overlay__": {"pinctrl-0": _LINK}},
    "fragment@2": {"target": _LINK, "__overlay__": {"pinctrl-0": _LINK}},
    "__fixups__": {
        "bt": "/fragment@0:target:0",
        "uart0": "/fragment@1:target:0",
        "uart0_gpio14": "/fragment@1/__overlay__:pinctrl-0:0",
        "uart1": "/fragment@2:target:0",
        "uart1_gpio32": "/fragment@2/__overlay__:pinctrl-0:0",
    },
}


def overlay() -> bytes:
    names = bytearray()
    nodes = _node("", _TREE, names) + _words(_END)
    reserved = bytes(16)  # an empty list of memory
    reserved_at = 40
    nodes_at = reserved_at + len(reserved)
    names_at = nodes_at + len(nodes)
    places = names_at + len(names), nodes_at, names_at, reserved_at
    return _words(0xD00DFEED, *places, 17, 16, 0, len(names), len(nodes)) + reserved + nodes + names


def _node(name: str, node: _Node, names: bytearray) -> bytes:
    data = _words(_BEGIN_NODE) + _padded(f"{name}\0".encode())
    for key, value in node.items():
        if isinstance(value, str | bytes):
            raw = f"{value}\0".encode() if isinstance(value, str) else value
            data += _words(_PROPERTY, len(raw), len(names)) + _padded(raw)
            names += f"{key}\0".encode()
        else:
            data += _node(key, value, names)
    return data + _words(_END_NODE)


def _words(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}I", *numbers)


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)
