"""Reads MIDI messages in hex.

`vv` stands for a value and `nn` for a number, and parentheses add a Roland checksum.
"""

import re

from router.config.syntax import values
from router.config.syntax.problems import quoted, refuse
from router.config.syntax.tree import Node
from router.engine.assignment import CHECKSUM, NUMBER, SUM_FROM, VALUE, Template, fill, numbered
from router.midi.names import from_hex
from router.midi.parser import is_whole

_MARKS = {"vv": VALUE, "nn": NUMBER, "(": SUM_FROM, ")": CHECKSUM}


def read_bytes(node: Node, number: int | None = None) -> bytes:
    template = with_number(read_template(node), number, node)
    if VALUE in template:
        refuse(node.line, "there is no value for vv here", "Write a byte in its place.")
    return fill(template)


def with_number(template: Template, number: int | None, node: Node) -> Template:
    """`number` is what nn stands for, if anything does."""
    if number is None and NUMBER in template:
        mend = "Write a byte in its place. nn is the key, controller or program of a conversion."
        refuse(node.line, "there is no number for nn here", mend)
    return numbered(template, number or 0)


def read_template(node: Node) -> Template:
    text = " ".join(values.text(item) for item in values.items(node))
    try:
        template = _template(text)
    except ValueError:
        refuse(
            node.line,
            f"{quoted(text)} is not hex",
            _as_decimal(text) or 'Write bytes like "B0 07 64".',
        )
    if not re.fullmatch(r"([^()]|\([^()]+\))*+", text):
        mend = "Put one pair around the address and the data: F0 41 10 42 12 ( 40 00 04 7F ) F7."
        refuse(node.line, f"the parentheses in {quoted(text)} do not pair up", mend)
    if not _is_whole(template):
        mend = "Begin each with its status byte, give all its data, and end a SysEx with F7."
        refuse(node.line, f"{quoted(text)} is not whole MIDI messages", _as_decimal(text) or mend)
    return template


def _template(text: str) -> Template:
    parts = re.split(r"(\bvv\b|\bnn\b|[()])", text.lower())
    return tuple(
        byte for part in parts for byte in ([_MARKS[part]] if part in _MARKS else from_hex(part))
    )


def _is_whole(template: Template) -> bool:
    return bool(template) and is_whole(fill(numbered(template, 0)))


def _as_decimal(text: str) -> str | None:
    """The mend, if the bytes make sense once each number from 80 to 127 is taken for decimal."""
    first, *rest = text.split() or [""]
    slips = [
        word for word in rest if word.isascii() and word.isdigit() and 80 <= int(word[:4]) < 128
    ]
    meant = " ".join([first, *(f"{int(word):02X}" if word in slips else word for word in rest)])
    try:
        if slips and len(meant) < 60 and _is_whole(_template(meant)):
            slip = f"{slips[0]} is written {int(slips[0]):02X}"
            return f"Each byte is in hex, where {slip}. Write `{meant}`."
    except ValueError:
        pass
    return None
