"""Which ports `auto_connect` and `init` take for instruments, and what they call them."""

import re

from router.ports.naming import Present

_DAW_PORT = re.compile(r"\b(DAW|MCU|HUI)\b")
# Linux marks these as control ports too: the keys of Roland's A-PRO and A-Series, an MPD16's pads.
_PLAYED_ALL_THE_SAME = re.compile(r" (Keyboard|MIDI|\d)$")
_GROUP = re.compile(r"Group \d+( \(.*)?")  # as Linux names the ports of a MIDI 2.0 device


def why_no_instrument(port: Present) -> str | None:
    if port.card is None and not port.says_hardware:
        return "it is a program's port, or Midi Through"
    if port.says_control and not _PLAYED_ALL_THE_SAME.search(port.port):
        return "Linux knows it as a control or editor port"
    if word := _DAW_PORT.search(port.port.removeprefix(port.client)):
        return f"the {word[0]} in its name marks a port for controlling a DAW"
    return None


def title(port: Present) -> str:
    return f"{port.client} {port.port}" if _GROUP.fullmatch(port.port) else port.port
