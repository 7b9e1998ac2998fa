"""A profile: what each control sends. It is our counterpart of the unit's Soft Profile."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from router.engine.assignment import Assignment
from router.midi import kinds

MMC = {"stop": 1, "play": 2, "forward": 4, "rewind": 5, "record": 6, "record_out": 7}
RELATIVE = ("twos_complement", "sign_bit", "offset")
SURFACE_COMMANDS = ("next_bank", "previous_bank", "mute", "solo", "shift")


@dataclass(frozen=True, slots=True)
class Profile:
    controls: Mapping[str, tuple[Assignment, ...]]  # by control, and then by strip of any bank
    banks: int = 1
    gate: tuple[Assignment, ...] = ()  # by strip: what mute and solo turn down
    is_mackie: bool = False
    shifted: Mapping[str, tuple[Assignment, ...]] = field(default_factory=dict)  # as `controls`

    @property
    def sends_midi(self) -> bool:
        sends = any(each.setting or each.on_press for each in self.assignments())
        return sends or bool(self.gate) or self.is_mackie

    def assignments(self) -> list[Assignment]:
        layers = (self.controls, self.shifted)
        return [each for layer in layers for strips in layer.values() for each in strips]


def relative_controllers(profile: Profile) -> frozenset[int]:
    """Those on which its wheels send steps."""
    wheels = (wheel for wheel in profile.assignments() if wheel.relative)
    steps = (wheel.setting.messages(1)[-3:] for wheel in wheels if wheel.setting)
    return frozenset(s[1] for s in steps if len(s) == 3 and s[0] & 0xF0 == kinds.CONTROL_CHANGE)


def mmc(command: str) -> bytes:
    return bytes((0xF0, 0x7F, 0x7F, 0x06, MMC[command], 0xF7))


def relative(form: str, steps: int) -> int:
    steps = min(max(steps, -63), 63)
    if form == "sign_bit":
        return abs(steps) | (0x40 if steps < 0 else 0)
    return steps + 64 if form == "offset" else steps % 128
