"""An M3 Mix's backup: all 256 registers as they were read, the reserved ones too."""

import re
from pathlib import Path

from router.config.sections.section import Section
from router.config.syntax.tree import Node
from router.devices.m3mix.registers import SIZE
from router.librarian import backup, files

_NAMES_A_DEVICE = re.compile(rb"(?m)^device:")


def render(memory: bytes) -> bytes:
    lines = [
        "# `mergebox m3mix import` shows what these bytes mean.",
        f"registers: {backup.hex_text(memory)}",
    ]
    return backup.render("m3mix", lines)


def read(path: Path) -> bytes:
    def body(top: Section) -> bytes:
        def registers(node: Node) -> bytes:
            return backup.read_hex(node, SIZE, "registers", top=0xFF)

        return top.need("registers", registers, "Back it up again.") or b""

    return backup.read(path, "m3mix", ("registers",), body)


def is_backup(path: Path) -> bool:
    """And not a dump. A pipe can be read only once, so it counts as a dump."""
    return path.is_file() and bool(_NAMES_A_DEVICE.search(files.read_bytes(path)))
