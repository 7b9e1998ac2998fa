"""Its SysEx: F0 00 01 39 01, device ID, opcode, data."""

import unicodedata
from dataclasses import dataclass
from enum import IntEnum

from router.devices.dialogue import MalformedError, one_of

HEADER = b"\xf0\x00\x01\x39\x01"
ALL = 0x7F
INQUIRY = b"\xf0\x7e\x7f\x06\x01\xf7"
HEADS = (HEADER, b"\xf0\x7e")

MIXES, MIX_SIZE, SOFT_PROFILE_SIZE, UNIQUE_ID_SIZE = 32, 280, 3000, 36
LONGEST = len(HEADER) + 3 + SOFT_PROFILE_SIZE
COLUMNS, CELLS = 20, 40
NO_UNDERSCORE = CELLS
MASTER_LED, NO_LEDS = 8, 9
ENUMERATION_TIME = 0.635  # 5 ms for each of 127 units

_IDENTITY = b"\x06\x02\x00\x01\x39\x01\x00"  # an inquiry's reply, from the EZbus family
_STAND_INS = str.maketrans("[]{}\\|_~^", "()()//--'")


class Op(IntEnum):
    SET_DEVICE_ID = 0x01
    UNIQUE_ID_REQUEST = 0x02
    UNIQUE_ID = 0x03
    USE_FIXED_PROFILE = 0x04
    SOFT_PROFILE = 0x05
    SET_LEDS = 0x06
    SET_LCD = 0x07
    EDIT_BUFFER_REQUEST = 0x10
    EDIT_BUFFER = 0x11
    MIX_REQUEST = 0x12
    MIX = 0x13


_SIZES = {
    Op.SET_DEVICE_ID: 1,
    Op.UNIQUE_ID: UNIQUE_ID_SIZE,
    Op.SOFT_PROFILE: SOFT_PROFILE_SIZE,
    Op.SET_LEDS: 1,
    Op.EDIT_BUFFER: MIX_SIZE,
    Op.MIX_REQUEST: 1,
    Op.MIX: 1 + MIX_SIZE,
}


@dataclass(frozen=True)
class Message:
    unit: int
    op: Op
    data: bytes = b""

    def __bytes__(self) -> bytes:
        return HEADER + bytes((self.unit, self.op)) + self.data + b"\xf7"


def parse(sysex: bytes) -> Message | None:
    """None if it is another device's."""
    if not sysex.startswith(HEADER):
        return None
    if len(sysex) < 8 or sysex[-1] != 0xF7:
        raise MalformedError("it is cut short")
    op, data = one_of(Op, sysex[6], "opcode"), sysex[7:-1]
    size = max(len(data), 2) if op is Op.SET_LCD else _SIZES.get(op, 0)
    if len(data) != size:
        raise MalformedError(f"it has {len(data)} bytes of data, not {size}")
    return Message(sysex[5], op, data)


def identity(unit: int, version: int, revision: int) -> bytes:
    numbers = (version & 0x7F, version >> 7, revision & 0x7F, revision >> 7)
    return bytes((0xF0, 0x7E, unit, *_IDENTITY, 0x01, 0x00, *numbers, 0xF7))


def parse_identity(sysex: bytes) -> tuple[int, str] | None:
    """The device ID, and the software's version and revision."""
    if sysex[:2] != b"\xf0\x7e" or sysex[3:10] != _IDENTITY or len(sysex) != 17:
        return None
    return sysex[2], f"{sysex[13] << 7 | sysex[12]}.{sysex[15] << 7 | sysex[14]}"


def set_leds(unit: int, select: int, v_button: int) -> bytes:
    return bytes(Message(unit, Op.SET_LEDS, bytes((v_button << 4 | select,))))


def set_text(unit: int, text: str, start: int = 0, underscore: int = NO_UNDERSCORE) -> bytes:
    return bytes(Message(unit, Op.SET_LCD, bytes((underscore, start)) + showable(text).encode()))


def showable(text: str) -> str:
    """The display has only 20H to 5AH and 60H to 7AH."""
    letters = unicodedata.normalize("NFKD", text).translate(_STAND_INS)
    bare = (letter for letter in letters if not unicodedata.combining(letter))
    return "".join(c if " " <= c <= "Z" or "`" <= c <= "z" else "?" for c in bare)
