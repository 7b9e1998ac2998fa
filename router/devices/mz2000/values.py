"""A parameter's data: a size byte, which is the bits less one, then each number, low bits first.

An array's data follows its bounds, which are the first element and a count. The element's number
has its high seven bits first, unlike every other pair.
"""

from dataclasses import dataclass
from typing import Self

from router.devices.dialogue import MalformedError
from router.midi.names import counted

MOST_BITS = 32
LAST_ELEMENT, MOST_ELEMENTS = 0x3FFF, 0x7F
BOUNDS_SIZE = 3


@dataclass(frozen=True)
class Values:
    bits: int
    numbers: tuple[int, ...]

    def __post_init__(self) -> None:
        for number in self.numbers:
            if number >> self.bits:
                raise MalformedError(f"{number} does not fit in {counted(self.bits, 'bit')}")

    @classmethod
    def parse(cls, data: bytes, count: int = 1) -> Self:
        if not data or data[0] >= MOST_BITS:
            raise MalformedError("its value has no size byte")
        bits, rest = data[0] + 1, data[1:]
        step = _bytes_for(bits)
        if len(rest) != count * step:
            needed = f"{counted(count * step, 'byte')} of data"
            raise MalformedError(f"its size byte {data[0]:02X} asks for {needed}, not {len(rest)}")
        return cls(bits, tuple(from_sevens(rest[n * step :][:step]) for n in range(count)))

    def __bytes__(self) -> bytes:
        step = _bytes_for(self.bits)
        return bytes((self.bits - 1,)) + b"".join(to_sevens(n, step) for n in self.numbers)

    def __str__(self) -> str:
        return f"{' '.join(map(str, self.numbers))} ({counted(self.bits, 'bit')})"


def bounds(elements: range) -> bytes:
    return bytes((*divmod(elements.start, 128), len(elements)))


def elements(bounds: bytes) -> range:
    """A parameter that is no array has no bounds, and one element."""
    if not bounds:
        return range(1)
    if len(bounds) != BOUNDS_SIZE:
        raise MalformedError(f"its array's bounds are not {BOUNDS_SIZE} bytes")
    first = bounds[0] << 7 | bounds[1]
    return range(first, first + bounds[2])


def to_sevens(number: int, count: int) -> bytes:
    return bytes(number >> 7 * place & 0x7F for place in range(count))


def from_sevens(data: bytes) -> int:
    return sum(byte << 7 * place for place, byte in enumerate(data))


def _bytes_for(bits: int) -> int:
    return (bits + 6) // 7
