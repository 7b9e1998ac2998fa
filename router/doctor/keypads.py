"""Checks the keypads that a config names, when no daemon can tell. It opens none."""

import os

from router.ports.keypad.finding import find, present
from router.ports.keypad.reader import NO_PERMISSION
from router.ports.port import PortError


def look_for(name: str) -> tuple[str | None, str | None]:
    """Return the keypad's whole name, and why it cannot be used."""
    try:
        keypad = find(name, present())
    except PortError as error:
        return None, str(error)
    if all(os.access(node.path, os.R_OK) for node in keypad.nodes):
        return keypad.name, None
    return keypad.name, f"{NO_PERMISSION} with `sudo usermod -aG input $USER`, and log in again"
