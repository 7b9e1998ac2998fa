"""The description of a rig: its ports, its routes and the merge settings.

Channels are 0 to 15 here, as on the wire. The config reader converts from a person's 1 to 16.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from router.engine.assignment import Assignment
from router.midi.controllers import VOLUME
from router.midi.gestures import PEDALS, is_volume, picks_patch
from router.midi.kinds import (
    CHANNELS,
    CONTROL_CHANGE,
    MTC,
    NOTE_OFF,
    NOTE_ON,
    PROGRAM_CHANGE,
    SYSEX,
)
from router.midi.time_code import FULL_FRAME

DIN_RATE = 3125  # bytes a second: 31,250 baud, ten bits a byte
DIN_BAUD = 31250
SENSING_TIMEOUT = 0.33  # the MIDI spec promises a message every 300 ms
UNLIMITED = math.inf
SLOWEST, FASTEST = 20, 300  # beats a minute, of the box's own clock

NOTE_OFF_FORMS = {"as_played": 0, "zero_velocity": NOTE_ON, "note_off": NOTE_OFF}
"""The kind of status with which releases leave; 0 leaves it as it was."""

SAME_CHANNELS = tuple((channel,) for channel in CHANNELS)


SAME_NUMBERS = tuple((number,) for number in range(128))
SAME_VELOCITIES = bytes(range(128))


@dataclass(frozen=True, slots=True)
class Shape:
    """What a route does to keys and controllers, as tables by the number that is played."""

    notes: tuple[tuple[int, ...], ...] = SAME_NUMBERS
    velocities: bytes = SAME_VELOCITIES  # 0 drops the note
    controllers: tuple[tuple[int, ...], ...] = SAME_NUMBERS
    chords: tuple[tuple[int, ...], ...] | None = None  # the intervals that each key plays


class Hears(Enum):
    """What a conversion takes its value from."""

    MESSAGE = "message"  # one message of its kind
    VELOCITY = "velocity"  # of any key
    KEY = "key"  # each key's own velocity or pressure, because what is made names the key
    PAIR = "pair"  # both halves of a 14-bit controller
    NRPN = "nrpn"
    RPN = "rpn"


@dataclass(frozen=True, slots=True)
class Conversion:
    """Turns one kind of message into another."""

    kind: int  # its status on channel 1; NOTE_ON for a note
    makes: tuple[tuple[int, Assignment], ...]  # by the number that is heard; else under 0
    is_button: bool
    keeps: bool = False  # the message itself goes on too
    stays_on_channel: bool = True
    hears: Hears = Hears.MESSAGE
    within: tuple[int, int] | None = None  # the positions that make the two ends of the range


@dataclass(frozen=True, slots=True)
class Filter:
    """A mask and then a channel map, as found on an input, a route or an output."""

    block: frozenset[int] = frozenset()  # status bytes
    channels: tuple[tuple[int, ...], ...] = SAME_CHANNELS
    shape: Shape | None = None  # only on a route
    skips_input: bool = False  # on a route: it applies in place of the input's filter
    only_playing: bool = False  # on a route to a sound: nothing that would change the sound passes
    conversions: tuple[Conversion, ...] = ()  # on a route; they act after its `block`
    keeps_full_frame: bool = False  # `only` has one of mtc and sysex, and so `block` has the other
    pick_up: frozenset[int] = frozenset()  # on a route: these wait to meet the output's value
    latch: str | None = None  # on a route that latches: its sound, or "", to tell it from another
    fixed_pitch: bool | None = None  # on a route: the key spares it; by default, on channel 10
    is_muted: bool = False  # on a route: it takes no new notes

    def apply(self, status: int) -> tuple[int, ...]:
        """The status bytes under which a message leaves this place."""
        if status == FULL_FRAME:
            passes = self.keeps_full_frame or self.block.isdisjoint((MTC, SYSEX))
            return (status,) if passes and not self.only_playing else ()
        if status in self.block or (self.only_playing and status & 0xF0 in (PROGRAM_CHANGE, SYSEX)):
            return ()
        if status >= SYSEX:
            return (status,)
        return tuple(status & 0xF0 | channel for channel in self.channels[status & 0x0F])


@dataclass(frozen=True, slots=True)
class Address:
    """Where a port is. The engine leaves this to the drivers."""

    key: str  # port, virtual, serial, device, network or tempo
    target: str
    driver: str = "auto"
    baud: int = DIN_BAUD
    usb_serial: str = ""
    usb_socket: str = ""
    listen: str = ""  # for a network session: HOST:PORT
    connect: str = ""  # or else HOST:PORT, or an announced name
    allow: tuple[str, ...] = ()  # networks
    peer_timeout: float = 1.8  # seconds
    journal: bool = True
    gaps: str = "release"  # or ignore

    @property
    def place(self) -> "Address":
        """Without the keys that a reload can change while the port stays open."""
        if self.key != "network":
            return self
        return Address(self.key, self.target, listen=self.listen, connect=self.connect)

    def __str__(self) -> str:
        if self.key == "tempo":
            return "the box's own clock"
        usb = {"usb_serial": self.usb_serial, "usb_socket": self.usb_socket}
        return ", ".join([f"{self.key} {self.target}", *(f"{k} {v}" for k, v in usb.items() if v)])


@dataclass(frozen=True, slots=True)
class InputSpec:
    name: str
    address: Address
    filter: Filter = Filter()
    raw: bool = False
    release_after: float = 0.0  # seconds; 0 leaves each note to its own release
    sensing_timeout: float = SENSING_TIMEOUT  # seconds; 0 for never
    relative: frozenset[int] = frozenset()  # the controllers of endless knobs
    mpe: bool = False
    tempo: float = 0.0  # beats a minute, if this is the box's own clock
    follow: bool = False  # that clock takes the tempo of another input that is the clock master
    carry: frozenset[int] = frozenset()  # the controllers whose values go along to a new song
    steady: float | None = None  # seconds after its stamp; 0 ignores stamps, None heeds later ones

    def __post_init__(self) -> None:
        _make_bool(self, "raw", "mpe", "follow")


@dataclass(frozen=True, slots=True)
class BusyAfter:
    """For how many seconds a synth is deaf."""

    program_change: float = 0.0  # on that channel
    sysex: float = 0.0


@dataclass(frozen=True, slots=True)
class OutputSpec:
    name: str
    address: Address
    filter: Filter = Filter()
    raw: bool = False
    rate: float | None = None  # bytes a second; None leaves it to what the port turns out to be
    clock: str | None = None  # the one input whose timing passes; None for AutoClock
    running_status: bool = False
    sysex_gap: float = 0.0  # seconds
    note_off: str = "as_played"  # one of NOTE_OFF_FORMS
    clock_rivals: tuple[str, ...] = ()  # inputs that compete for its clock, routed here or not
    first_program: int = 0  # what the config calls its program 0
    clock_divide: int = 1
    steady: float = 0.0  # seconds for which a tick may be held, to even the clock out
    delay: float = 0.0  # seconds
    busy_after: BusyAfter = BusyAfter()
    pedals: frozenset[int] = frozenset(PEDALS)  # the others of those four are plain switches there

    def __post_init__(self) -> None:
        _make_bool(self, "raw", "running_status")


def _make_bool(spec: object, *flags: str) -> None:
    """A program may give 1 for True, which the compiled engine would refuse."""
    for flag in flags:
        object.__setattr__(spec, flag, bool(getattr(spec, flag)))


@dataclass(frozen=True, slots=True)
class Sound:
    """A patch on one channel of one output."""

    name: str
    output: str
    channel: int
    messages: tuple[bytes, ...]  # that recall it
    is_cue: bool = False  # it names no channel, and sends nothing on one: an effect, or a light
    before: tuple[bytes, ...] = ()  # a mode or a reset, which goes ahead of its output's recalls

    @property
    def volume(self) -> int | None:
        return next((m[2] for m in reversed(self.messages) if self._is_volume(m)), None)

    def at_volume(self, volume: int) -> tuple[bytes, ...]:
        """Its messages. One that it did not have follows its bank and program."""
        setting = bytes((CONTROL_CHANGE | self.channel, VOLUME, volume))
        if self.volume is not None:
            return tuple(setting if self._is_volume(m) else m for m in self.messages)
        at = max((n for n, m in enumerate(self.messages, 1) if picks_patch(m)), default=0)
        return (*self.messages[:at], setting, *self.messages[at:])

    def _is_volume(self, message: bytes) -> bool:
        return is_volume(message) and message[0] & 0x0F == self.channel


@dataclass(frozen=True, slots=True)
class Route:
    inputs: Sequence[str]
    outputs: Sequence[str]
    filter: Filter = Filter()
    sound: Sound | None = None  # it is recalled as the route begins to apply
    volume: int | None = None  # in the place of its sound's


@dataclass(frozen=True, slots=True)
class MergeSettings:
    buffer: int = 64
    sysex_timeout: float = 0.5
    clock_timeout: float = 0.5
    sysex_limit: int = 4 * 1024 * 1024


class Change(Enum):
    """What becomes of a held note or pedal when its route goes."""

    HOLD = "hold"  # it stays until it is released
    CUT = "cut"
    SILENCE = "silence"  # it is cut, with All Notes Off and All Sound Off where that hurts nobody


@dataclass(frozen=True, slots=True)
class Rig:
    inputs: Sequence[InputSpec]
    outputs: Sequence[OutputSpec]
    routes: tuple[Route, ...]
    merge: MergeSettings = MergeSettings()
    auto_connect: bool = False
    scenes: Mapping[str, tuple[Route, ...]] = field(default_factory=dict)
    scene: str | None = None
    scene_change: Change = Change.HOLD
    sounds: tuple[Sound, ...] = ()  # recalled with the scene, though no route plays them
    tempo: float | None = None  # that the scene gives the box's own clock
    transpose: int = 0  # the key, in semitones
    part: str | None = None  # of the scene, which has been given that part's routes and sounds
    levels: Mapping[str, int] = field(default_factory=dict)  # by sound, the live ones
    muted: frozenset[str] = frozenset()  # sounds

    @property
    def live_routes(self) -> tuple[Route, ...]:
        return self.routes + (self.scenes[self.scene] if self.scene else ())

    @property
    def all_routes(self) -> tuple[Route, ...]:
        return (*self.routes, *(route for routes in self.scenes.values() for route in routes))
