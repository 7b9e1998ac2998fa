"""What a rig's sounds ask of each output, and in which order.

A scene's `sounds` lead, as listed, since they may set a mode. The sounds of the routes follow. If
the last that is listed is a cue that ends with Start or Continue, that byte follows them all. Each
distinct `before` goes once, ahead of them all.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from router.engine.rig import OutputSpec, Rig, Route, Sound
from router.midi.kinds import BYTES, CONTINUE, START, SYSEX, starts_or_stops

Recall = tuple[bytes, ...]
"""The messages that give one channel its sound, or those of one cue."""

BEFORE = -1
"""The place of what sets the whole synth up, ahead of its channels."""

FIRST_CUE = 16
"""Cues are numbered on from the channels. They displace no patch, and wait for no chord."""


@dataclass
class Wanted:
    """At one output."""

    recalls: dict[int, Recall] = field(default_factory=dict)  # by channel or cue
    of_scene: set[int] = field(default_factory=set)


def wanted_by(rig: Rig) -> dict[str, Wanted]:
    specs = {spec.name: spec for spec in rig.outputs}
    played = _sounds_of(rig.scenes[rig.scene] if rig.scene else ())
    listed = list(dict.fromkeys(rig.sounds))
    cues = {sound for sound in listed if sound.is_cue and sound not in played}
    leading = _recalls(listed, cues, specs)
    standing = _recalls(_sounds_of(rig.routes), set(), specs)
    own = _recalls(dict.fromkeys([*listed, *played]), cues, specs)
    wanted = {}
    for name in specs:
        first, of_scene = leading.get(name, {}), own.get(name, {})
        recalls = first | standing.get(name, {}) | of_scene
        if before := _before([*_sounds_of(rig.routes), *listed, *played], name):
            recalls = {BEFORE: before} | recalls
        if _before([*listed, *played], name):
            of_scene[BEFORE] = before
        last = next(reversed(first), 0)
        if last >= FIRST_CUE and recalls[last] and recalls[last][-1][0] in (START, CONTINUE):
            recalls[last], recalls[last + 1] = recalls[last][:-1], recalls[last][-1:]
        wanted[name] = Wanted(recalls, {c for c in recalls if c in of_scene or c >= FIRST_CUE})
    return wanted


def has_transport(recall: Iterable[bytes]) -> bool:
    return any(starts_or_stops(message[0]) for message in recall)


def _before(sounds: list[Sound], output: str) -> Recall:
    distinct = dict.fromkeys(sound.before for sound in sounds if sound.output == output)
    return tuple(message for before in distinct for message in before)


def _sounds_of(routes: Iterable[Route]) -> dict[Sound, None]:
    return dict.fromkeys(route.sound for route in routes if route.sound)


def _recalls(
    sounds: Iterable[Sound], cues: set[Sound], outputs: Mapping[str, OutputSpec]
) -> dict[str, dict[int, Recall]]:
    """By output and channel. An output's channel map moves a sound, as it moves its notes."""
    found: dict[str, dict[int, Recall]] = {}
    for sound in sounds:
        places = outputs[sound.output].filter.channels[sound.channel] or (sound.channel,)
        channels = found.setdefault(sound.output, {})
        for channel in (FIRST_CUE + len(channels),) if sound in cues else places:
            moved = tuple(_moved(message, sound.channel, channel) for message in sound.messages)
            channels[channel] = channels.get(channel, ()) + moved
    return found


def _moved(message: bytes, source: int, to: int) -> bytes:
    is_on_it = message[0] < SYSEX and message[0] & 0x0F == source
    return BYTES[message[0] & 0xF0 | to] + message[1:] if is_on_it else message
