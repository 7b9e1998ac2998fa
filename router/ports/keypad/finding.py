"""Finds the keypad that a config means, in sysfs, so that no other is opened.

Only what is on USB or Bluetooth and has a key that we can name is a keypad. That leaves out power
buttons, mice and a television's remote control. A name that fits several is never guessed.
"""

import os
import re
import struct
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from router.box.keypad.keys import NAMES
from router.config.writing import text
from router.ports.port import PortError

SYSFS = Path("/sys/class/input")
DEVICES = Path("/dev/input")

_BUSES = (0x03, 0x05)  # USB and Bluetooth
_WORD = 8 * struct.calcsize("L")  # sysfs prints a bitmap in the longs of the process that reads it
# The kernel makes a node for each role of a device, and adds the role to its name.
_ROLES = re.compile(r"( (keyboard|keypad|mouse|consumer control))+$")
_POWER_KEYS = " System Control"
_WHOLE_NAME = re.compile(r"(.*?) ?\(([0-9a-f]{4}:[0-9a-f]{4})\)")

Model = tuple[str, str]
"""A name with no role, and the numbers of the maker and the product."""


@dataclass(frozen=True)
class Node:
    path: Path
    name: bytes
    serial: str  # such as `input7`: the path is used again for another device, and this is not


@dataclass(frozen=True)
class Keypad:
    """Two of one model count as one, so a spare needs no change to the config."""

    model: Model
    nodes: tuple[Node, ...]

    @property
    def name(self) -> str:
        """It means this keypad and no other, whatever is plugged in later."""
        names = (_readable(node.name).removesuffix(" Consumer Control") for node in self.nodes)
        return f"{min(names, key=len)} ({self.model[1]})".lstrip()


def present() -> tuple[Keypad, ...]:
    """This may block."""
    try:
        return _keypads(SYSFS, frozenset(os.listdir(SYSFS)))  # noqa: PTH208
    except OSError:
        return ()


def find(name: str, keypads: Sequence[Keypad]) -> Keypad:
    match _candidates(_folded(name), keypads):
        case []:
            raise PortError("no such keypad is present; `mergebox ports` lists those that are")
        case [keypad]:
            return keypad
        case several:
            choices = " or ".join(text(keypad.name) for keypad in several)
            raise PortError(f"the name fits several keypads; write {choices}")


def _candidates(name: str, keypads: Sequence[Keypad]) -> list[Keypad]:
    if whole := _WHOLE_NAME.fullmatch(name):
        return [k for k in keypads if k.model == (_ROLES.sub("", whole[1]), whole[2])]
    named = {k: {k.model[0], *(_folded(_readable(n.name)) for n in k.nodes)} for k in keypads}
    return [k for k in keypads if name in named[k]] or [
        k for k in keypads if any(name in own for own in named[k])
    ]


@lru_cache(maxsize=1)
def _keypads(sysfs: Path, entries: frozenset[str]) -> tuple[Keypad, ...]:
    """Each plug changes the entries, so their files are read only then."""
    models: dict[Model, list[Node]] = {}
    for entry in sorted(entry for entry in entries if entry.startswith("event")):
        with suppress(OSError, ValueError):  # it is being unplugged
            device = sysfs / entry / "device"
            name = (device / "name").read_bytes().removesuffix(b"\n")
            if _has_our_keys(device) and not _readable(name).endswith(_POWER_KEYS):
                numbers = [(device / "id" / n).read_text().strip() for n in ("vendor", "product")]
                model = _ROLES.sub("", _folded(_readable(name))), ":".join(numbers)
                node = Node(DEVICES / entry, name, device.readlink().name)
                models.setdefault(model, []).append(node)
    return tuple(Keypad(model, tuple(nodes)) for model, nodes in sorted(models.items()))


def _has_our_keys(device: Path) -> bool:
    if int((device / "id/bustype").read_text(), 16) not in _BUSES:
        return False
    words = reversed((device / "capabilities/key").read_text().split())
    keys = sum(int(word, 16) << place * _WORD for place, word in enumerate(words))
    return any(keys >> code & 1 for code in NAMES)


def _readable(name: bytes) -> str:
    """A device chooses its own name, and a config and a terminal must be able to take it."""
    letters = unicodedata.normalize("NFC", name.decode(errors="replace"))
    return " ".join("".join(c if c.isprintable() else " " for c in letters).split())


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
