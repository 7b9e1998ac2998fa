"""Its SysEx: F0 63 20, command, device, area, address high and low, count less one, data."""

from collections.abc import Iterable
from dataclasses import dataclass

from router import __version__
from router.devices.dialogue import MalformedError
from router.devices.m3mix.registers import SIZE, from_filters
from router.engine.rig import Filter

HEADER = b"\xf0\x63\x20"
WRITE, REQUEST, REPLY = 0x13, 0x14, 0x79
DEVICE, ALL_DEVICES = 0x01, 0x7F
CONSTANTS, ROM_INFO = 5, 7
LONGEST = 9 + 2 * 128 + 1
HALVES = range(128), range(128, SIZE)  # a message carries no more than one

HEADS = tuple(
    HEADER + bytes(head) for head in ((WRITE, DEVICE), (REQUEST, DEVICE), (REQUEST, ALL_DEVICES))
)
"""How the messages that it obeys begin."""

_AS_WRITE = 0x40  # in a request's area: answer with a message that can be sent back

ROM = f"mergebox {__version__}, compatible with the EES M3 Mix".encode().ljust(128)


@dataclass(frozen=True)
class Message:
    command: int
    area: int
    address: int
    count: int
    data: bytes = b""
    as_write: bool = False


def parse(sysex: bytes) -> Message:
    if len(sysex) < 10 or sysex[-1] != 0xF7:
        raise MalformedError("it is cut short")
    command, _, area, high, low, count = sysex[3:9]
    address, count, body = high << 7 | low, count + 1, sysex[9:-1]
    as_write = command == REQUEST and bool(area & _AS_WRITE)
    area &= ~_AS_WRITE if as_write else 0x7F
    if area != CONSTANTS and (area != ROM_INFO or command == WRITE):
        raise MalformedError(f"memory area {area:02X} is reserved")
    size = SIZE if area == CONSTANTS else len(ROM)
    if address + count > size:
        raise MalformedError(f"it runs past address {size - 1}")
    expected = 0 if command == REQUEST else count * (2 if area == CONSTANTS else 1)
    if len(body) != expected:
        raise MalformedError(f"it has {len(body)} bytes of data, not {expected}")
    if area == CONSTANTS:
        if any(nibble > 0x0F for nibble in body):
            raise MalformedError("its data is not in nibbles")
        body = bytes(high << 4 | low for high, low in zip(body[::2], body[1::2], strict=True))
    return Message(command, area, address, count, body, as_write)


def answer(request: Message, memory: bytes) -> bytes:
    """ROM info cannot be written, so it has only the one form."""
    span = slice(request.address, request.address + request.count)
    if request.area == ROM_INFO:
        command, data = REPLY, ROM[span]
    else:
        command = WRITE if request.as_write else REPLY
        data = bytes(nibble for byte in memory[span] for nibble in divmod(byte, 16))
    head = (command, DEVICE, request.area, *divmod(request.address, 128), request.count - 1)
    return HEADER + bytes(head) + data + b"\xf7"


def request_for(span: range) -> bytes:
    head = (REQUEST, DEVICE, CONSTANTS, *divmod(span.start, 128), len(span) - 1)
    return HEADER + bytes(head) + b"\xf7"


def to_dump(memory: bytes) -> list[bytes]:
    """The writes that give a unit these registers."""
    asked = (Message(REQUEST, CONSTANTS, half.start, len(half), as_write=True) for half in HALVES)
    return [answer(message, memory) for message in asked]


def written(memory: bytes, message: Message) -> bytes:
    return memory[: message.address] + message.data + memory[message.address + message.count :]


def from_dump(messages: Iterable[bytes]) -> tuple[bytes, int]:
    """The registers that these leave in a new unit, and how many addresses they do not give."""
    memory, missing = from_filters(Filter(), Filter(), None), set(range(SIZE))
    heads = tuple(HEADER + bytes((command, DEVICE)) for command in (WRITE, REPLY))
    for number, sysex in enumerate(messages, 1):
        try:
            if sysex.startswith(heads) and (message := parse(sysex)).area == CONSTANTS:
                memory = written(memory, message)
                missing -= set(range(message.address, message.address + message.count))
        except MalformedError as error:
            raise MalformedError(f"message {number} is damaged: {error}") from None
    if len(missing) == SIZE:
        raise MalformedError("it holds no settings of an M3 Mix")
    return memory, len(missing)
