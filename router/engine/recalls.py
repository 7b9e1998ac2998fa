"""What a rig's sounds ask of each output, and in which order.

A scene's `sounds` lead, as listed, since they may set a mode. The sounds of the routes follow. If
the last that is listed is a cue that ends with Start or Continue, that byte follows them all. Each
distinct `before` goes once, ahead of them all.
"""

from collections.abc import Iterable, Mapping
from enum import Enum
from typing import Final

from router.engine.rig import OutputSpec, Rig, Route, Sound
from router.midi.kinds import BYTES, SYSEX, starts, starts_or_stops

Recall = tuple[bytes, ...]
"""The messages that give one channel its sound, or those of one cue."""

Places = dict[int, tuple[Sound, ...]]
"""The sounds of each channel or cue."""

BEFORE: Final = -1
"""The place of what sets the whole synth up, ahead of its channels."""

FIRST_CUE: Final = 16
"""Cues are numbered on from the channels. They displace no patch, and wait for no chord."""


class Begins(Enum):
    """What begins with a change of the rig."""

    SONG = "song"
    PART = "part"
    NOTHING = "nothing"  # such as at a reload


class Wanted:
    """At one output."""

    def __init__(self, recalls: dict[int, Recall], of_scene: set[int], sounds: Places) -> None:
        self.recalls = recalls  # by channel or cue
        self.of_scene = of_scene
        self.sounds = sounds  # that make up each recall


NOTHING: Final = Wanted({}, set(), {})


def wanted_by(rig: Rig) -> dict[str, Wanted]:
    specs = {spec.name: spec for spec in rig.outputs}
    routes = rig.scenes[rig.scene] if rig.scene else ()
    played, always = _sounds_of(routes), _sounds_of(rig.routes)
    listed = list(dict.fromkeys(rig.sounds))
    cues = {sound for sound in listed if sound.is_cue and sound not in played}
    leading = _places(listed, cues, specs)
    standing = _places(always, set(), specs)
    own = _places(dict.fromkeys([*listed, *played]), cues, specs)
    volumes = volumes_of((*rig.routes, *routes)) | dict(rig.levels)
    wanted = {}
    for name in specs:
        if name not in standing and name not in own:
            wanted[name] = NOTHING
            continue
        first, of_scene = leading.get(name, {}), set(own.get(name, {}))
        sounds = first | standing.get(name, {}) | own.get(name, {})
        recalls = {place: _recall(some, place, volumes) for place, some in sounds.items()}
        if before := _before([*always, *listed, *played], name):
            recalls = {BEFORE: before} | recalls
        if _before([*listed, *played], name):
            of_scene.add(BEFORE)
        last = next(reversed(first), 0)
        if last >= FIRST_CUE and ends_with_a_start(recalls[last]):
            recalls[last], recalls[last + 1] = recalls[last][:-1], recalls[last][-1:]
            sounds[last + 1] = sounds[last]
        wanted[name] = Wanted(recalls, of_scene | {c for c in recalls if c >= FIRST_CUE}, sounds)
    return wanted


def volumes_of(routes: Iterable[Route]) -> dict[str, int]:
    """By sound, the volume that the last of these routes gives it, if any does."""
    return {r.sound.name: r.volume for r in routes if r.sound and r.volume is not None}


def channels_of(sound: Sound, output: OutputSpec) -> tuple[int, ...]:
    """An output's channel map moves a sound, as it moves its notes."""
    return output.filter.channels[sound.channel] or (sound.channel,)


def ends_with_a_start(recall: Recall) -> bool:
    return len(recall) > 0 and starts(recall[-1][0])


def has_transport(recall: Iterable[bytes]) -> bool:
    return any(starts_or_stops(message[0]) for message in recall)


def _before(sounds: list[Sound], output: str) -> Recall:
    distinct = dict.fromkeys(sound.before for sound in sounds if sound.output == output)
    return tuple(message for before in distinct for message in before)


def _sounds_of(routes: Iterable[Route]) -> dict[Sound, None]:
    return dict.fromkeys(route.sound for route in routes if route.sound)


def _places(
    sounds: Iterable[Sound], cues: set[Sound], outputs: Mapping[str, OutputSpec]
) -> dict[str, Places]:
    """By output."""
    found: dict[str, Places] = {}
    for sound in sounds:
        places = found.setdefault(sound.output, {})
        channels = channels_of(sound, outputs[sound.output])
        for place in (FIRST_CUE + len(places),) if sound in cues else channels:
            places[place] = (*places.get(place, ()), sound)
    return found


def _recall(sounds: tuple[Sound, ...], place: int, volumes: Mapping[str, int]) -> Recall:
    return tuple(
        _moved(message, sound.channel, place)
        for sound in sounds
        for volume in [volumes.get(sound.name)]
        for message in (sound.messages if volume is None else sound.at_volume(volume))
    )


def _moved(message: bytes, source: int, to: int) -> bytes:
    is_on_it = message[0] < SYSEX and message[0] & 0x0F == source
    return BYTES[message[0] & 0xF0 | to] + message[1:] if is_on_it else message
