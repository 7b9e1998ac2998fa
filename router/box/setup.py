"""All that a config says about playing."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from router.devices.ezbus.profile import Profile
from router.devices.m3mix.registers import M3Mix
from router.engine.assignment import LayerName
from router.engine.rig import Rig, Route, Sound


@dataclass(frozen=True, slots=True)
class Effect:
    """What one press of a control does. Its `do` names a row of the table of actions."""

    do: str | None = None
    scene: str | None = None
    send: bytes = b""
    to: tuple[str, ...] = ()
    program_step: int = 0  # 1 or -1, from the program that each output was last sent
    channel: int = 0  # of that program
    part: str | None = None
    level: LayerName | None = None  # its trigger is then a fader
    mute: LayerName | None = None


@dataclass(frozen=True, slots=True)
class Trigger:
    kind: str  # note, control_change, program_change, message, gpio or keypad
    numbers: frozenset[int] = frozenset()
    input: str = ""
    channels: frozenset[int] = frozenset(range(16))
    message: bytes = b""
    keypad: str = ""
    keys: tuple[int, ...] = ()  # of the keypad, in the order written


@dataclass(frozen=True, slots=True)
class Control:
    trigger: Trigger
    effect: Effect
    release: bytes = b""  # sent to the effect's outputs
    toggle: bool = False  # every second press stands for the release
    repeat: bool = False
    invert: bool = False
    latching: bool = False  # the switch stays where it is put, so each move is a press
    bank_from: int | None = None  # the controller that counts the songs in banks


@dataclass(frozen=True, slots=True)
class Gpio:
    chip: str | None = None
    panic_button: int | None = None
    switch: dict[str, int | None] = field(default_factory=dict)  # each scene's line, if it has one
    input_leds: dict[str, int] = field(default_factory=dict)
    output_leds: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class EzbusSpec:
    input: str
    output: str | None
    profile: Profile
    profile_name: str
    to: tuple[str, ...]
    feedback: str | None


@dataclass(frozen=True, slots=True)
class Part:
    """What a verse or a chorus adds to its song."""

    routes: tuple[Route, ...] = ()
    sounds: tuple[Sound, ...] = ()
    text: str | None = None
    tempo: float | None = None


@dataclass(frozen=True, slots=True)
class Song:
    """What a scene has beside its routes."""

    sounds: tuple[Sound, ...] = ()  # that no route plays
    text: str | None = None
    tempo: float | None = None
    transpose: int = 0
    parts: Mapping[str, Part] = field(default_factory=dict)
    order: tuple[str, ...] = ()  # of its parts; some may come twice, and some not at all


@dataclass(frozen=True, slots=True)
class Setup:
    rig: Rig
    m3mix: M3Mix | None = None
    controls: tuple[Control, ...] = ()
    gpio: Gpio = field(default_factory=Gpio)
    ezbus: tuple[EzbusSpec, ...] = ()
    names_scene: bool = False  # otherwise the rig's starting scene is merely the first
    is_blank: bool = False  # there is no config to play, so its outputs are open only for a panic
    songs: Mapping[str, Song] = field(default_factory=dict)  # by scene; not each has one
    setlists: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    setlist: str | None = None  # the one to start in
    sounds: tuple[Sound, ...] = ()  # all that the config declares, for `check`
    # By set list and position, the entries that have a `transpose`.
    setlist_keys: Mapping[str, Mapping[int, int]] = field(default_factory=dict)

    @property
    def all_routes(self) -> tuple[Route, ...]:
        parts = (part for song in self.songs.values() for part in song.parts.values())
        return (*self.rig.all_routes, *(route for part in parts for route in part.routes))

    @property
    def listed_sounds(self) -> list[Sound]:
        """Those under `sounds` of any song or part."""
        songs = list(self.songs.values())
        of_parts = (
            sound for song in songs for part in song.parts.values() for sound in part.sounds
        )
        return [*(sound for song in songs for sound in song.sounds), *of_parts]

    @property
    def buttons(self) -> list[int]:
        """The GPIO lines that are read."""
        bound = [n for c in self.controls if c.trigger.kind == "gpio" for n in c.trigger.numbers]
        lines = (self.gpio.panic_button, *self.gpio.switch.values(), *bound)
        return sorted({line for line in lines if line is not None})

    @property
    def keypads(self) -> list[str]:
        return [*dict.fromkeys(c.trigger.keypad for c in self.controls if c.trigger.keypad)]

    @property
    def leds(self) -> list[int]:
        return sorted([*self.gpio.input_leds.values(), *self.gpio.output_leds.values()])
