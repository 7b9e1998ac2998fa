"""Its SysEx: F0 00 01 30 0B, device ID, version, command, data.

The manual allows a checksum before the F7, but does not define it. So one byte more is let pass.
"""

from dataclasses import dataclass
from enum import IntEnum

from router.devices.dialogue import MalformedError, one_of
from router.devices.echoplex.parameters import GROUPS, Group

HEADER = b"\xf0\x00\x01\x30\x0b"
VERSION = 1


class Command(IntEnum):
    INFO_REQUEST = 0x00
    INFO = 0x01
    GLOBAL_REQUEST = 0x10
    GLOBAL_DATA = 0x11
    LOCAL_REQUEST = 0x12
    LOCAL_DATA = 0x13
    ALL_REQUEST = 0x14
    GLOBAL_RESET = 0x20
    LOCAL_RESET = 0x21


REQUEST = {Group.GLOBAL: Command.GLOBAL_REQUEST, Group.LOCAL: Command.LOCAL_REQUEST}
DATA = {Group.GLOBAL: Command.GLOBAL_DATA, Group.LOCAL: Command.LOCAL_DATA}
RESET = {Group.GLOBAL: Command.GLOBAL_RESET, Group.LOCAL: Command.LOCAL_RESET}

_GROUP_OF = {command: g for table in (REQUEST, DATA, RESET) for g, command in table.items()}
_SIZES = {
    Command.INFO: 4,
    **dict.fromkeys((*REQUEST.values(), *DATA.values()), 3),
    **dict.fromkeys(RESET.values(), 1),
}


@dataclass(frozen=True)
class Message:
    device: int
    command: Command
    data: bytes = b""  # of parameters: the first index, the count, the set, and any values

    def __bytes__(self) -> bytes:
        return HEADER + bytes((self.device, VERSION, self.command)) + self.data + b"\xf7"

    @property
    def group(self) -> Group:
        return _GROUP_OF[self.command]

    @property
    def indexes(self) -> range:
        return range(self.data[0], self.data[0] + self.data[1])


def parse(sysex: bytes) -> Message:
    if len(sysex) < 9:
        raise MalformedError("it has no command")
    if sysex[6] > VERSION:  # 0 stands for the unit's own
        raise MalformedError(f"version {sysex[6]} is unknown")
    command, data = one_of(Command, sysex[7], "command"), sysex[8:-1]
    size = _SIZES.get(command, 0) + (data[1] if command in DATA.values() and data[1:] else 0)
    if len(data) not in (size, size + 1):
        raise MalformedError(f"it has {len(data)} bytes of data, not {size}")
    return Message(sysex[5], command, data[:size])


def explain(sysex: bytes) -> str:
    message = parse(sysex)
    return f"device {message.device}, {_meaning(message)}"


def explain_info(data: bytes) -> str:
    """The order of the memory size's bytes is not given."""
    return f"version {data[0]}, memory size bytes {data[1:].hex(' ').upper()}"


def _meaning(message: Message) -> str:
    command, data = message.command, message.data
    if command is Command.INFO:
        return f"info: {explain_info(data)}"
    if command not in _GROUP_OF:
        return "request for " + ("info" if command is Command.INFO_REQUEST else "all parameters")
    if command in RESET.values():
        return f"reset the {message.group.value} parameters of set {data[0]}"
    known = GROUPS[message.group]
    titles = [known[n].title if n in known else f"parameter {n}" for n in message.indexes]
    if command in REQUEST.values():
        return f"request from set {data[2]}: {', '.join(titles)}"
    codes = zip(message.indexes, data[3:], strict=True)
    values = (known[n].show(code) if n in known else code for n, code in codes)
    return f"set {data[2]}: " + ", ".join(f"{t} = {v}" for t, v in zip(titles, values, strict=True))
