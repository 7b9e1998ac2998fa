"""The remarks on sounds, songs, parts and levels."""

from collections.abc import Iterable, Iterator

from router.box.present import each_part
from router.box.setup import Setup, Song
from router.engine.assignment import LayerName
from router.engine.rig import Route, Sound
from router.midi.names import counted


def on_sounds(setup: Setup) -> Iterator[str]:
    rig = setup.rig
    standing = _recalled((), rig.routes)
    yield from (f"the routes have {clash}" for clash in _clashes(standing, []))
    for scene, routes in rig.scenes.items():
        song = setup.songs.get(scene, Song())
        own = list(_clashes(_recalled(song.sounds, routes), standing))
        yield from (f"{_place(scene, None)} has {clash}" for clash in own)
        for name, part in song.parts.items():
            sounds = _recalled((*song.sounds, *part.sounds), (*routes, *part.routes))
            added = (clash for clash in _clashes(sounds, standing) if clash not in own)
            yield from (f"{_place(scene, name)} has {clash}" for clash in added)
    used = {sound.name for sound in (*setup.listed_sounds, *_recalled((), setup.all_routes))}
    yield from (f"nothing uses the sound {s.name}." for s in setup.sounds if s.name not in used)


def on_orders(setup: Setup) -> Iterator[str]:
    for scene, song in setup.songs.items():
        for part in (part for part in song.parts if part not in song.order):
            yield f"`order` leaves out {_place(scene, part)}, so no step leads there."
    listed = {song for songs in setup.setlists.values() for song in songs}
    yield from (
        f"no set list has the scene {name}."
        for name in setup.rig.scenes
        if listed and name not in listed
    )


def on_levels(setup: Setup) -> Iterator[str]:
    most = 0
    with_volume: dict[str, str] = {}  # by sound, the first such place
    without: dict[str, str] = {}
    for now in (part for scene in setup.rig.scenes or [None] for part in each_part(setup, scene)):
        most = max(most, len(now.layers))
        for name, layer in now.layers.items():
            if layer.yaml_volume is None:
                without.setdefault(name, _place(now.scene, now.part_name))
            else:
                with_volume.setdefault(name, _place(now.scene, layer.level_of.part))
    for key, wanted in dict.fromkeys(_levels_and_mutes(setup)):
        idle = f"`{key}: {wanted}` does nothing, because"
        if isinstance(wanted, int) and wanted > most:
            played = f"no song or part plays more than {counted(most, 'sound')}"
            yield f"{idle} {played if most else 'no route plays a sound'}."
        elif isinstance(wanted, str) and wanted not in with_volume and wanted not in without:
            yield f"{idle} no route plays that sound."
    for name in (name for name in with_volume if name in without):
        stays = f"{with_volume[name]} sets the volume of {name}, and {without[name]} keeps that"
        yield f"{stays}. Give the sound a `volume` to return to."


def _levels_and_mutes(setup: Setup) -> Iterator[tuple[str, LayerName]]:
    """Each that some song should reach, with its key."""
    for effect in (control.effect for control in setup.controls):
        if effect.level:
            yield "level", effect.level
        if effect.mute:
            yield "mute", effect.mute
    for each in (each for desk in setup.ezbus for each in desk.profile.assignments()):
        for key, name in {"level": each.level, "mute": each.mute}.items():
            if isinstance(name, str):  # a spare strip is no mistake
                yield key, name


def _place(scene: str | None, part: str | None) -> str:
    return f"the part {part} of {scene}" if part else f"the scene {scene}"


def _recalled(listed: Iterable[Sound], routes: Iterable[Route]) -> list[Sound]:
    """Those that take a channel, in the order of their recall."""
    return [*(s for s in listed if not s.is_cue), *(r.sound for r in routes if r.sound)]


def _clashes(sounds: list[Sound], standing: list[Sound]) -> Iterator[str]:
    places: dict[tuple[str, int], list[str]] = {(s.output, s.channel): [] for s in sounds}
    for sound in dict.fromkeys([*standing, *sounds]):
        places.get((sound.output, sound.channel), []).append(sound.name)
    for (output, channel), names in places.items():
        if len(names) > 1:
            where = f"channel {channel + 1} of {output}"
            yield f"{' and '.join(names)} on the same {where}, so {names[-1]} is recalled last."
