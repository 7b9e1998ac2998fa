"""The M3 Mix's 256 bytes of settings, as filters.

Each of its three places has 64 bytes: a mask of system messages at 1, masks of channel messages
from 2, and a channel map from 16. A set bit blocks. Channel 1 is bit 0 of the lower byte.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from router.engine.rig import SAME_CHANNELS, Filter, Rig, Route
from router.midi.kinds import CHANNEL_KINDS, CHANNELS, KINDS, MTC, SYSEX

SIZE = 256
XTRA, MAPPER = 1, 2  # the bits of address 0
PLACES = {"in1": 64, "in2": 128, "xtra": 192}
FREE = slice(32, 64)
POSITIONS = ("in1", "both", "in2")

SYSTEM_KINDS = (
    *("sysex", "mtc", "song_select", "tune_request"),
    *("clock", "active_sensing", "reset", "undefined"),
)
_PARTS = {"block": (1, 14), "channels": (16, 48)}


@dataclass(frozen=True, slots=True)
class M3Mix:
    in1: str
    in2: str
    out_a: str
    out_b: str
    xtra: Filter | None = None

    def scenes(self, alone: Filter | None = None) -> dict[str, tuple[Route, ...]]:
        """`alone` is Out A's own filter, for when it has just one input."""
        own = replace(alone, skips_input=True) if alone else Filter()
        return {
            "in1": (Route((self.in1,), (self.out_a,), own),),
            "both": (Route((self.in1, self.in2), (self.out_a,)),),
            "in2": (Route((self.in2,), (self.out_a,), own),),
        }

    @property
    def route(self) -> Route:
        return Route((self.in1, self.in2), (self.out_b,))


def from_rig(unit: M3Mix, rig: Rig) -> bytes:
    inputs = {spec.name: spec.filter for spec in rig.inputs}
    return from_filters(inputs[unit.in1], inputs[unit.in2], unit.xtra)


def from_filters(in1: Filter, in2: Filter, xtra: Filter | None) -> bytes:
    memory = bytearray(SIZE)
    memory[0] = XTRA if xtra else 0
    for base, place in zip(PLACES.values(), (in1, in2, xtra or Filter()), strict=True):
        memory[base + 1] = sum(
            1 << n for n, k in enumerate(SYSTEM_KINDS) if KINDS[k] <= place.block
        )
        masks = [{status & 0x0F for status in KINDS[k] & place.block} for k in CHANNEL_KINDS]
        memory[base + 2 : base + 14] = b"".join(_word(mask) for mask in masks)
        memory[base + 16 : base + 48] = b"".join(_word(set(to)) for to in place.channels)
        memory[0] |= MAPPER if place.channels != SAME_CHANNELS else 0
    return bytes(memory)


def stored_filter(memory: bytes, place: str) -> Filter:
    """Whether or not the globals turn it on."""
    base = PLACES[place]
    block = {s for n, k in enumerate(SYSTEM_KINDS) if memory[base + 1] >> n & 1 for s in KINDS[k]}
    for number, kind in enumerate(CHANNEL_KINDS):
        channels = _channels(memory, base + 2 + 2 * number)
        block |= {status for status in KINDS[kind] if status & 0x0F in channels}
    return Filter(frozenset(block), tuple(_channels(memory, base + 16 + 2 * c) for c in CHANNELS))


def live_filter(memory: bytes, place: str) -> Filter:
    stored = stored_filter(memory, place)
    return stored if memory[0] & MAPPER else Filter(stored.block)


def apply(unit: M3Mix, memory: bytes, rig: Rig) -> Rig:
    filters = {unit.in1: live_filter(memory, "in1"), unit.in2: live_filter(memory, "in2")}
    inputs = tuple(
        replace(s, filter=_with_timing(filters[s.name], s.filter)) if s.name in filters else s
        for s in rig.inputs
    )
    alone = _with_timing(live_filter(memory, "xtra"), unit.xtra) if memory[0] & XTRA else None
    # It has one clock master, so Out A must hear both inputs' timing wherever the switch stands.
    rivals = unit.in1, unit.in2
    outputs = tuple(
        replace(s, clock_rivals=rivals) if s.name == unit.out_a else s for s in rig.outputs
    )
    return replace(rig, inputs=inputs, outputs=outputs, scenes=unit.scenes(alone))


def _with_timing(live: Filter, written: Filter | None) -> Filter:
    """One bit blocks all timing. A config that blocks only a part of it has that part added.

    Nor can the bits tell that `only` has let a Full Frame pass.
    """
    if written and (live.block ^ written.block).isdisjoint((MTC, SYSEX)):
        live = replace(live, keeps_full_frame=written.keeps_full_frame)
    part = written.block & KINDS["clock"] if written else frozenset()
    return live if part == KINDS["clock"] else replace(live, block=live.block | part)


def rebase(memory: bytes, old: bytes, new: bytes) -> tuple[bytes, list[str]]:
    """`memory` grew from the YAML `old`, which is now `new`. Where that differs, it wins.

    Also return the settings whose SysEx writes were given up.
    """
    merged, lost, flags = bytearray(memory), [], old[0] ^ new[0]
    for name, part, needs in _settings():
        if old[part] != new[part]:
            lost += [name] if memory[part] not in (old[part], new[part]) else []
            merged[part] = new[part]
            flags |= needs & new[0]
    merged[0] = memory[0] & ~flags | new[0] & flags
    lost += ["globals"] if (memory[0] ^ old[0]) & (memory[0] ^ merged[0]) else []
    return bytes(merged), lost


def _settings() -> Iterator[tuple[str, slice, int]]:
    """The name and bytes of each, and the globals that it needs."""
    for place, base in PLACES.items():
        for key, (start, end) in _PARTS.items():
            needs = (XTRA if place == "xtra" else 0) | (MAPPER if key == "channels" else 0)
            yield f"{key} of {place}", slice(base + start, base + end), needs


def _word(channels: set[int]) -> bytes:
    return sum(1 << channel for channel in channels).to_bytes(2, "little")


def _channels(memory: bytes, at: int) -> tuple[int, ...]:
    word = int.from_bytes(memory[at : at + 2], "little")
    return tuple(channel for channel in CHANNELS if word >> channel & 1)
