"""Its SysEx: F0 6F 10 02, 11 to it or 12 from it, command, data low nibble first, checksum."""

from dataclasses import dataclass
from enum import IntEnum

from router.devices.dialogue import MalformedError, checksum, one_of
from router.devices.midx20.eeprom import BLOCK, SETTINGS

HEADER = b"\xf0\x6f\x10\x02"


class Direction(IntEnum):
    REQUEST = 0x11
    ANSWER = 0x12


Way = Direction  # programs may know it by this name, as they do `Message.way`


class Command(IntEnum):
    VERSION = 0x01
    READ = 0x0D
    WRITE = 0x0E


_SIZES = {
    Direction.REQUEST: {Command.VERSION: 0, Command.READ: 1, Command.WRITE: 1 + BLOCK},
    Direction.ANSWER: {Command.VERSION: 4, Command.READ: 1 + BLOCK, Command.WRITE: 1},
}


@dataclass(frozen=True)
class Message:
    way: Direction
    command: Command
    data: bytes = b""  # of the EEPROM: an address, and any block

    def __bytes__(self) -> bytes:
        body = bytes((self.command, *(n for byte in self.data for n in (byte & 0x0F, byte >> 4))))
        return HEADER + bytes((self.way, *body, checksum(body), 0xF7))


def parse(sysex: bytes) -> Message:
    if len(sysex) < 8:
        raise MalformedError("it has no command")
    direction, command = (
        one_of(Direction, sysex[4], "direction"),
        one_of(Command, sysex[5], "command"),
    )
    nibbles, size = sysex[6:-2], 2 * _SIZES[direction][command]
    if len(nibbles) != size:
        raise MalformedError(f"it has {len(nibbles)} bytes of data, not {size}")
    if checksum(sysex[5:-1]):
        raise MalformedError("its checksum is wrong")
    if max(nibbles, default=0) > 0x0F:
        raise MalformedError("its data is not in nibbles")
    pairs = zip(nibbles[::2], nibbles[1::2], strict=True)
    return Message(direction, command, bytes(high << 4 | low for low, high in pairs))


def version(data: bytes) -> str:
    return f"{data[2]}.{data[3]}"


def explain(sysex: bytes) -> str:
    message = parse(sysex)
    data, is_request = message.data, message.way is Direction.REQUEST
    if message.command is Command.VERSION:
        return "request for the firmware version" if is_request else f"firmware {version(data)}"
    span = f"EEPROM {data[0]} to {data[0] + BLOCK - 1}"
    if not data[1:]:
        return f"request for {span}" if is_request else f"{span} was written"
    image = bytes(data[0]) + data[1:]
    found = ((s, s.read(image)) for s in SETTINGS if data[0] <= s.at and s.end <= len(image))
    told = (f"{' '.join(s.path)} = {s.show(value)}" for s, value in found if value is not None)
    return ", ".join([f"write {span}" if is_request else span, *told])
