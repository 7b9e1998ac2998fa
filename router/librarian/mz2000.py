"""An MZ-2000's backup: each parameter set's packets as they came, with their checksums."""

import re
from pathlib import Path

from router.config.syntax import values
from router.config.syntax.problems import quoted, refuse
from router.config.syntax.tree import Node
from router.devices.dialogue import MalformedError
from router.devices.mz2000.jobs import Sets
from router.devices.mz2000.protocol import Packet, SetAddress
from router.devices.mz2000.sets import NAMED, name_of
from router.librarian import backup

FORM = "CATEGORY/TYPE/MDEV/SECTION/NUMBER"


def render(sets: Sets) -> bytes:
    lines = [f"sets:  # by {FORM}"]
    for address, packets in sets.items():
        lines.append(f"  {address}:" + (f"  # {name}" if (name := name_of(address)) else ""))
        lines += [f"    - {backup.hex_text(packet.body)}" for packet in packets]
        lines.append("    - end")
    return backup.render("mz2000", lines)


def read(path: Path) -> Sets:
    return backup.read(path, "mz2000", ("sets",), lambda top: backup.sets(top, _address, _packets))


def address(text: str) -> SetAddress:
    """Raises `ValueError`, with what would do."""
    if named := NAMED.get(text.lower()):
        return SetAddress(*named.address)
    if not re.fullmatch(r"[0-9]{1,9}(/[0-9]{1,9}){4}", text):
        raise ValueError(f"Write a set as {FORM}, or name one of: {', '.join(NAMED)}.")
    found = SetAddress(*map(int, text.split("/")))
    for name, value in found._asdict().items():
        if value > (top := 15 if name == "category" else 16383):
            raise ValueError(f"Give a {name} from 0 to {top}.")
    return found


def _address(node: Node) -> SetAddress:
    text = values.text(node)
    try:
        return address(text)
    except ValueError as error:
        refuse(node.line, f"{quoted(text)} is not a set", str(error))


def _packets(where: SetAddress, node: Node) -> list[Packet]:
    packets: list[Packet] = []
    *items, last = values.items(node) or [node]
    if not values.says(last, "end"):
        refuse(last.line, f"set {where} is cut short", "Remove it, or back it up again.")
    for item in items:
        what = f"packet {len(packets) + 1} of set {where}"
        try:
            packet = Packet(backup.read_hex(item, None, what))
        except MalformedError as error:
            refuse(item.line, f"{what} is damaged: {error}", "Undo the change.")
        if (packet.address, packet.offset) != (where, packets[-1].end if packets else 0):
            refuse(item.line, f"{what} does not belong here", "Undo the change.")
        packets.append(packet)
    if not packets:
        refuse(node.line, f"set {where} is empty", "Remove it, or back it up again.")
    return packets
