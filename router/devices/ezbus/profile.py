"""A profile: what each control sends. It is our counterpart of the unit's Soft Profile."""

from collections.abc import Mapping
from dataclasses import dataclass

from router.midi import controllers, kinds

MMC = {"stop": 1, "play": 2, "forward": 4, "rewind": 5, "record": 6, "record_out": 7}
RELATIVE = ("twos_complement", "sign_bit", "offset")
SURFACE_COMMANDS = ("next_bank", "previous_bank", "mute", "solo")
VALUE = -1  # in raw bytes, where the value goes

_SELECTORS = {
    "rpn": (controllers.RPN_MSB, controllers.RPN_LSB),
    "nrpn": (controllers.NRPN_MSB, controllers.NRPN_LSB),
}


@dataclass(frozen=True, slots=True)
class Target:
    """Something that has a value."""

    kind: str  # control_change, note, rpn, nrpn, pitch_bend, program_change or send
    channel: int = 0
    number: int = 0
    bits: int = 7
    template: tuple[int, ...] = ()

    def messages(self, value: int) -> bytes:
        high, low = divmod(value, 128)
        if self.kind == "send":
            return bytes(value if byte == VALUE else byte for byte in self.template)
        if self.kind == "note":
            return bytes((kinds.NOTE_ON | self.channel, self.number, value))
        if self.kind == "pitch_bend":
            return bytes((kinds.PITCH_BEND | self.channel, low, high))
        if self.kind == "program_change":
            return bytes((kinds.PROGRAM_CHANGE | self.channel, value))
        pairs, number = [], self.number
        if self.kind in _SELECTORS:
            pairs = list(zip(_SELECTORS[self.kind], divmod(self.number, 128), strict=True))
            number = controllers.DATA_MSB
        pairs += [(number, high), (number + 32, low)] if self.bits == 14 else [(number, value)]
        return b"".join(bytes((kinds.CONTROL_CHANGE | self.channel, *pair)) for pair in pairs)


@dataclass(frozen=True, slots=True)
class Assignment:
    """What one control does on one strip."""

    target: Target | None = None
    low: int = 0
    high: int = 127
    latching: bool = False
    relative: str | None = None
    start: int = 0  # of a wheel that accumulates
    step: int = 1
    on_press: bytes = b""
    on_release: bytes = b""
    do: str | None = None
    scene: str | None = None


@dataclass(frozen=True, slots=True)
class Profile:
    controls: Mapping[str, tuple[Assignment, ...]]  # by control, and then by strip of any bank
    banks: int = 1
    gate: tuple[Assignment, ...] = ()  # by strip: what mute and solo turn down
    is_mackie: bool = False


def relative_controllers(profile: Profile) -> frozenset[int]:
    """Those on which its wheels send steps."""
    wheels = (wheel for strips in profile.controls.values() for wheel in strips if wheel.relative)
    steps = (wheel.target.messages(1)[-3:] for wheel in wheels if wheel.target)
    return frozenset(s[1] for s in steps if len(s) == 3 and s[0] & 0xF0 == kinds.CONTROL_CHANGE)


def mmc(command: str) -> bytes:
    return bytes((0xF0, 0x7F, 0x7F, 0x06, MMC[command], 0xF7))


def relative(form: str, steps: int) -> int:
    steps = min(max(steps, -63), 63)
    if form == "sign_bit":
        return abs(steps) | (0x40 if steps < 0 else 0)
    return steps + 64 if form == "offset" else steps % 128
