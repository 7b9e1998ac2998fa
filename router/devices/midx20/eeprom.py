"""Where each setting lies in its 256 bytes. A setting is read and written in place."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

SIZE, BLOCK = 256, 32
MOST_BYTES = 24  # that a switch sends

MARKS = {0: 242, 241: 66}
"""The size of the structure, and the pattern that ends it."""

Value = int | bytes


class Form(Enum):
    FLAG = auto()
    WORD = auto()
    CHANNEL = auto()
    DIGITS = auto()  # hundreds, tens and ones
    BYTES = auto()  # a count, and room for `MOST_BYTES`


@dataclass(frozen=True)
class Setting:
    path: tuple[str, ...]
    at: int
    form: Form
    top: int = 1
    words: tuple[str, ...] = ()

    @property
    def end(self) -> int:
        return self.at + {Form.DIGITS: 3, Form.BYTES: 1 + MOST_BYTES}.get(self.form, 1)

    def read(self, image: bytes) -> Value | None:
        """None if its bytes make no sense to us."""
        first, *rest = data = image[self.at : self.end]
        if self.form is Form.BYTES:
            return bytes(rest[:first]) if first <= MOST_BYTES else None
        if self.form is Form.DIGITS:
            first = int("".join(map(str, data))) if max(data) <= 9 else self.top + 1
        return first if first <= self.top else None

    def write(self, image: bytearray, value: Value) -> None:
        if isinstance(value, bytes):
            data = bytes((len(value),)) + value
        else:
            data = bytes(map(int, f"{value:03}")) if self.form is Form.DIGITS else bytes((value,))
        image[self.at : self.at + len(data)] = data

    def show(self, value: Value) -> str:
        if isinstance(value, bytes):
            return value.hex(" ").upper() or "none"
        if self.form is Form.FLAG:
            return "true" if value else "false"
        return self.words[value] if self.words else str(value + (self.form is Form.CHANNEL))


_MODES = ("send_to_device", "both_ways_device", "receive_from_controller", "both_ways_controller")
_SWITCH_MODES = (
    *("latched_controller", "momentary_controller", "fixed_program", "previous_program"),
    *("next_program", "start", "continue", "stop"),
)


def _settings() -> Iterator[Setting]:
    yield Setting(("merge",), 1, Form.FLAG)
    yield Setting(("mode",), 2, Form.WORD, 3, _MODES)
    yield Setting(("lower_mustang_channel",), 3, Form.CHANNEL, 15)
    yield Setting(("upper_mustang_channel",), 4, Form.CHANNEL, 15)
    for socket, base in (("ctrl1", 5), ("ctrl2", 123)):
        yield Setting((socket, "expression", "channel"), base, Form.CHANNEL, 15)
        yield Setting((socket, "expression", "controller"), base + 1, Form.DIGITS, 127)
        for contact, at in (("tip", base + 4), ("ring", base + 61)):
            for step, flag in enumerate(("latching", "invert", "repeat")):
                yield Setting((socket, contact, flag), at + step, Form.FLAG)
            yield Setting((socket, contact, "mode"), at + 3, Form.WORD, 7, _SWITCH_MODES)
            yield Setting((socket, contact, "number"), at + 4, Form.DIGITS, 128)
            yield Setting((socket, contact, "press"), at + 7, Form.BYTES)
            yield Setting((socket, contact, "release"), at + 32, Form.BYTES)


SETTINGS = tuple(_settings())


def is_sound(image: bytes) -> bool:
    return all(image[at] == mark for at, mark in MARKS.items())


def changed(image: bytes, values: dict[Setting, Value]) -> bytes:
    new = bytearray(image)
    for setting, value in values.items():
        setting.write(new, value)
    return bytes(new)
