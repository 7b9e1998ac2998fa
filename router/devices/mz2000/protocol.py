"""Its SysEx: F0 44 7E 02 00, device ID, message type, body. A pair has its low seven bits first.

A packet's words and its option bits have no known meaning. They are carried as they are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Self

from router.devices.dialogue import MalformedError, checksum, one_of
from router.devices.mz2000.sets import titled
from router.devices.mz2000.values import BOUNDS_SIZE, Values, elements
from router.devices.mz2000.values import from_sevens as from_sevens
from router.devices.mz2000.values import to_sevens as to_sevens
from router.midi.names import spans

HEADER = b"\xf0\x44\x7e\x02\x00"
DEFAULT_DEVICE, ALL = 0x10, 0x7F
LONGEST = 256
MOST_WORDS = 64
GAP = 0.02  # between one-way packets

_SET_SIZE = 9
_PARAMETER, _IS_ARRAY = 0x20, 0x40


class Type(IntEnum):
    SYSTEM_CONTROL = 0x00
    SYSTEM_REQUEST = 0x01
    PARAMETER_CHANGE = 0x40  # IPC
    PARAMETER_REQUEST = 0x41  # IPR
    ONE_WAY_PACKET = 0x42  # BDS
    ONE_WAY_REQUEST = 0x43  # BDR
    HANDSHAKE_PACKET = 0x44  # HDS
    HANDSHAKE_REQUEST = 0x45  # HDR
    ACKNOWLEDGE = 0x46  # HDA
    REJECT = 0x47  # HDJ
    ERROR = 0x48  # HDE
    NO_OPERATION = 0x4F


@dataclass(frozen=True)
class Message:
    device: int
    type: Type
    body: bytes = b""

    def __bytes__(self) -> bytes:
        return HEADER + bytes((self.device, self.type)) + self.body + b"\xf7"


class SetAddress(NamedTuple):
    category: int
    type: int
    mdev: int
    section: int
    number: int

    @classmethod
    def parse(cls, data: bytes) -> Self:
        if len(data) < _SET_SIZE:
            raise MalformedError("it names no parameter set")
        return cls(data[0] & 0x0F, *(_from_pair(data, at) for at in range(1, _SET_SIZE, 2)))

    def __bytes__(self) -> bytes:
        return bytes((self.category,)) + b"".join(map(_pair, self[1:]))

    def __str__(self) -> str:
        return "/".join(map(str, self))


@dataclass(frozen=True)
class Packet:
    body: bytes  # with its checksum

    def __post_init__(self) -> None:
        count = self.body[12] if self.body[12:] else 0
        if count > MOST_WORDS or len(self.body) != 14 + 3 * count:
            raise MalformedError(f"{len(self.body)} bytes are not a packet of {count} words")
        if checksum(self.body):
            raise MalformedError("its checksum is wrong")

    @classmethod
    def of(cls, address: SetAddress, offset: int, words: Sequence[int]) -> Self:
        body = bytes(address) + to_sevens(offset, 3)[::-1] + bytes((len(words),))
        body += b"".join(to_sevens(word, 3) for word in words)
        return cls(body + bytes((checksum(body),)))

    @property
    def address(self) -> SetAddress:
        return SetAddress.parse(self.body)

    @property
    def offset(self) -> int:
        return from_sevens(self.body[9:12][::-1])

    @property
    def words(self) -> list[int]:
        return [from_sevens(self.body[at : at + 3]) for at in range(13, len(self.body) - 1, 3)]

    @property
    def end(self) -> int:
        return self.offset + self.body[12]


@dataclass(frozen=True)
class Parameter:
    address: SetAddress
    number: int
    blocks: bytes = b"\0"
    is_array: bool = False

    @classmethod
    def parse(cls, body: bytes) -> tuple[Self, bytes]:
        """Also return what follows: any array bounds, and any data."""
        end = 13 + (body[12] >> 2 & 0x0F) + 1 if body[12:] else 14
        if len(body) < end or body[0] != _PARAMETER:
            raise MalformedError("it names no parameter")
        number = (body[12] & 3) << 14 | _from_pair(body, 10)
        is_array = bool(body[12] & _IS_ARRAY)
        return cls(SetAddress.parse(body[1:]), number, body[13:end], is_array), body[end:]

    def split(self, rest: bytes) -> tuple[bytes, bytes]:
        """What follows it, as the bounds and the data."""
        if self.is_array and not rest:
            raise MalformedError("its array has no bounds")
        size = BOUNDS_SIZE if self.is_array else 0
        return rest[:size], rest[size:]

    def __bytes__(self) -> bytes:
        flags = _IS_ARRAY * self.is_array | len(self.blocks) - 1 << 2 | self.number >> 14
        place = bytes(self.address) + _pair(self.number)
        return bytes((_PARAMETER, *place, flags)) + self.blocks

    def __str__(self) -> str:
        kind, blocks = "array" if self.is_array else "parameter", ",".join(map(str, self.blocks))
        return f"{kind} {self.number}, block {blocks} of set {titled(self.address)}"


def parse(sysex: bytes) -> Message:
    if len(sysex) < 8:
        raise MalformedError("it has no message type")
    if len(sysex) > LONGEST:
        raise MalformedError(f"it is longer than {LONGEST} bytes")
    return Message(sysex[5], one_of(Type, sysex[6], "message type"), sysex[7:-1])


def bulk_request(address: SetAddress) -> bytes:
    return bytes(address) + _pair(1)


def requested(body: bytes) -> tuple[SetAddress, int]:
    """The first set of a bulk request, and how many it asks for."""
    if len(body) != _SET_SIZE + 2:
        raise MalformedError(f"it has {len(body)} bytes of data, not {_SET_SIZE + 2}")
    return SetAddress.parse(body), _from_pair(body, _SET_SIZE)


def explain(sysex: bytes) -> str:
    message = parse(sysex)
    kind, body = message.type, message.body
    parts = [f"device {'all' if message.device == ALL else message.device}"]
    parts.append(kind.name.lower().replace("one_way", "one-way").replace("_", " "))
    if kind in (Type.ONE_WAY_PACKET, Type.HANDSHAKE_PACKET):
        packet = Packet(body)
        parts.append(f"set {titled(packet.address)}")
        parts.append(f"{len(packet.words)} words at offset {packet.offset}")
    elif kind in (Type.ONE_WAY_REQUEST, Type.HANDSHAKE_REQUEST):
        first, count = requested(body)
        parts.append(f"set {titled(first)}, count {count}")
    elif kind in (Type.PARAMETER_CHANGE, Type.PARAMETER_REQUEST):
        parts.append(_access(kind, *Parameter.parse(body)))
    elif (kind, body) == (Type.SYSTEM_CONTROL, b"\x00\x20\x00"):
        parts.append("save the MIDI set-up")
    elif body:
        parts.append(body.hex(" ").upper())
    return ", ".join(parts)


def _access(kind: Type, parameter: Parameter, rest: bytes) -> str:
    bounds, data = parameter.split(rest)
    span = elements(bounds)
    what = f"{parameter}, elements {spans(span) or 'none'}" if bounds else str(parameter)
    if kind is Type.PARAMETER_CHANGE:
        return f"{what}: {Values.parse(data, len(span))}"
    return f"{what}: {data.hex(' ').upper()}" if data else what


def _pair(number: int) -> bytes:
    return to_sevens(number, 2)


def _from_pair(data: bytes, at: int) -> int:
    return from_sevens(data[at : at + 2])
