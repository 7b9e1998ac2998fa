"""Its SysEx: F0 00 01 30 0B, device ID, version, command, data.

The manual allows a checksum before the F7, but does not define it. So one byte more is let pass.

A unit that was never given an ID sends FF for it, in the header and among the global parameters.
To MIDI that is System Reset, so most receivers take it out. `parse` reads a reply either way.
"""

from dataclasses import dataclass
from enum import IntEnum

from router.devices.dialogue import MalformedError, one_of
from router.devices.echoplex.parameters import DEVICE_ID, GROUPS, NO_ID, Group

HEADER = b"\xf0\x00\x01\x30\x0b"
VERSION = 1
ALL_DEVICES = 0x7F
GLOBAL_SET = 0x7F  # the set that global parameters name; in a local request, it crashes the unit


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
_NO_ID = bytes((NO_ID,))
_DATA_WITHOUT_ID = tuple(bytes((VERSION, command)) for command in DATA.values())
_INFO_WITHOUT_ID = bytes((VERSION, Command.INFO, VERSION))  # unit 1 begins so too, but is longer
_INFO_WITHOUT_ID_SIZE = 2 + _SIZES[Command.INFO] + 1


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

    @property
    def crashes(self) -> bool:
        return self.command is Command.LOCAL_REQUEST and self.data[2] == GLOBAL_SET


def parse(sysex: bytes) -> Message:
    device, sysex = device_of(sysex), sysex.replace(_NO_ID, b"")
    rest = sysex[len(HEADER) + (device != NO_ID) : -1]
    if len(rest) < 2:
        raise MalformedError("it has no command")
    if rest[0] > VERSION:  # 0 stands for the unit's own
        raise MalformedError(f"version {rest[0]} is unknown")
    command, data = one_of(Command, rest[1], "command"), rest[2:]
    size = _SIZES.get(command, 0) + (data[1] if command in DATA.values() and data[1:] else 0)
    if device == NO_ID and command is Command.GLOBAL_DATA and data[1:]:
        at = 3 + DEVICE_ID.index - data[0]
        data = data[:at] + _NO_ID + data[at:] if 3 <= at < size else data
    # With a byte missing, one too many is more likely a shifted value than a checksum.
    if len(data) not in (size, size + (device != NO_ID)):
        raise MalformedError(f"it has {len(data)} bytes of data, not {size}")
    return Message(device, command, data[:size])


def device_of(sysex: bytes) -> int:
    """Where the ID is missing, the command stands in the version's place."""
    rest = sysex[len(HEADER) :].replace(_NO_ID, b"")
    has_no_id = rest.startswith(_DATA_WITHOUT_ID) or (
        rest.startswith(_INFO_WITHOUT_ID) and len(rest) == _INFO_WITHOUT_ID_SIZE
    )
    return NO_ID if has_no_id or not rest else rest[0]


def answers_to(unit: int, asked: int) -> bool:
    """A unit with no ID is known to answer to 1."""
    return asked in (ALL_DEVICES, 1 if unit == NO_ID else unit)


def explain(sysex: bytes) -> str:
    message = parse(sysex)
    device = "no device ID" if message.device == NO_ID else f"device {message.device}"
    return f"{device}, {_meaning(message)}"


def explain_info(data: bytes) -> str:
    """The order of the memory size's bytes is not given."""
    return f"version {data[0]}, memory size bytes {data[1:].hex(' ').upper()}"


def _meaning(message: Message) -> str:
    command, data = message.command, message.data
    if command is Command.INFO:
        return f"info: {explain_info(data)}"
    if command not in _GROUP_OF:
        return "request for " + ("info" if command is Command.INFO_REQUEST else "all parameters")
    number = data[0] if command in RESET.values() else data[2]
    is_global = message.group is Group.GLOBAL and number == GLOBAL_SET
    place = "the global parameters" if is_global else f"set {number}"
    if command in RESET.values():
        return f"reset the {message.group.value} parameters" + ("" if is_global else f" of {place}")
    known = GROUPS[message.group]
    titles = [known[n].title if n in known else f"parameter {n}" for n in message.indexes]
    if command in REQUEST.values():
        warning = ", which crashes the unit" if message.crashes else ""
        return f"request from {place}{warning}: {', '.join(titles)}"
    codes = zip(message.indexes, data[3:], strict=True)
    values = (known[n].show(code) if n in known else code for n, code in codes)
    return f"{place}: " + ", ".join(f"{t} = {v}" for t, v in zip(titles, values, strict=True))
