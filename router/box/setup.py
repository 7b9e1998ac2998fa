"""All that a config says about playing."""

from dataclasses import dataclass, field

from router.devices.ezbus.profile import Profile
from router.devices.m3mix.registers import M3Mix
from router.engine.rig import Rig

COMMANDS = ("panic", "super_panic", "next_scene", "previous_scene", "scene_by_number")


@dataclass(frozen=True, slots=True)
class Action:
    do: str | None = None
    scene: str | None = None
    send: bytes = b""
    to: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Trigger:
    kind: str  # note, control_change, program_change, message or gpio
    numbers: frozenset[int] = frozenset()
    input: str = ""
    channels: frozenset[int] = frozenset(range(16))
    message: bytes = b""


@dataclass(frozen=True, slots=True)
class Control:
    trigger: Trigger
    action: Action


@dataclass(frozen=True, slots=True)
class Gpio:
    chip: str | None = None
    panic_button: int | None = None
    switch: dict[str, int | None] = field(default_factory=dict)  # each scene's line, if it has one
    input_leds: dict[str, int] = field(default_factory=dict)
    output_leds: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class DeskSpec:
    input: str
    output: str | None
    profile: Profile
    profile_name: str
    to: tuple[str, ...]
    feedback: str | None


@dataclass(frozen=True, slots=True)
class Setup:
    rig: Rig
    m3mix: M3Mix | None = None
    controls: tuple[Control, ...] = ()
    gpio: Gpio = field(default_factory=Gpio)
    desks: tuple[DeskSpec, ...] = ()

    @property
    def buttons(self) -> list[int]:
        """The GPIO lines that are read."""
        bound = [n for c in self.controls if c.trigger.kind == "gpio" for n in c.trigger.numbers]
        lines = (self.gpio.panic_button, *self.gpio.switch.values(), *bound)
        return sorted({line for line in lines if line is not None})

    @property
    def leds(self) -> list[int]:
        return sorted([*self.gpio.input_leds.values(), *self.gpio.output_leds.values()])
