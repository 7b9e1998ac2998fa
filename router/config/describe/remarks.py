"""What a config may say, but probably does not mean. `mergebox check` prints these as notes."""

from collections.abc import Iterator

from router.box.setup import Setup, Song
from router.engine.rig import Route, Shape, Sound
from router.midi.names import note_name


def remarks(setup: Setup) -> Iterator[str]:
    yield from _ports(setup)
    yield from _sounds(setup)
    for source in [source.name for source in setup.rig.inputs if source.tempo]:
        if any(source in route.inputs and route.filter.only_playing for route in setup.all_routes):
            yield f"a route to a sound carries no clock, so give {source} a route with `to`."
    yield from dict.fromkeys(remark for route in setup.all_routes for remark in _conversions(route))
    listed = {song for songs in setup.setlists.values() for song in songs}
    yield from (
        f"no set list has the scene {name}."
        for name in setup.rig.scenes
        if listed and name not in listed
    )


def _sounds(setup: Setup) -> Iterator[str]:
    rig = setup.rig
    standing = [route.sound for route in rig.routes if route.sound]
    used = set(standing)
    yield from (f"the routes have {clash}" for clash in _clashes(standing, []))
    for scene, routes in rig.scenes.items():
        unplayed = setup.songs.get(scene, Song()).sounds
        sounds = [*(s for s in unplayed if not s.is_cue), *(r.sound for r in routes if r.sound)]
        used.update(sounds, unplayed)
        yield from (f"the scene {scene} has {clash}" for clash in _clashes(sounds, standing))
    yield from (
        f"nothing uses the sound {sound.name}." for sound in setup.sounds if sound not in used
    )


def _conversions(route: Route) -> Iterator[str]:
    sound, shape, title = (
        route.sound,
        route.filter.shape or Shape(),
        f"a conversion from {', '.join(route.inputs)}",
    )
    for conversion in route.filter.conversions:
        for setting in (makes.setting for _, makes in conversion.makes if makes.setting):
            names_a_channel = not conversion.stays_on_channel and setting.kind != "send"
            if sound and names_a_channel and setting.channel != sound.channel:
                played = f"{sound.name} on channel {sound.channel + 1}"
                yield f"{title} names channel {setting.channel + 1}, but its route plays {played}."
            if setting.kind == "note" and not shape.notes[setting.number]:
                yield f"{title} makes {note_name(setting.number)}, which its `notes` leave out."


def _clashes(sounds: list[Sound], standing: list[Sound]) -> Iterator[str]:
    places: dict[tuple[str, int], list[str]] = {(s.output, s.channel): [] for s in sounds}
    for sound in dict.fromkeys([*standing, *sounds]):
        places.get((sound.output, sound.channel), []).append(sound.name)
    for (output, channel), names in places.items():
        if len(names) > 1:
            where = f"channel {channel + 1} of {output}"
            yield f"{' and '.join(names)} on the same {where}, so {names[-1]} is recalled last."


def _ports(setup: Setup) -> Iterator[str]:
    rig, routes = setup.rig, setup.all_routes
    read = {control.trigger.input for control in setup.controls}
    read |= {name for unit in setup.ezbus for name in (unit.input, unit.feedback) if name}
    played = {name for control in setup.controls for name in control.effect.to}
    played |= {name for unit in setup.ezbus for name in (*unit.to, unit.output) if name}
    played |= {sound.output for sound in setup.listed_sounds}
    for source in rig.inputs:
        if source.name not in read and not any(source.name in route.inputs for route in routes):
            yield f"no route starts at {source.name}."
    for output in rig.outputs:
        players = {name for r in routes if output.name in r.outputs for name in r.inputs}
        if not (players or output.name in played or rig.auto_connect):
            yield f"no route leads to {output.name}."
        elif output.clock and output.clock not in players:
            yield f"{output.name} takes its clock from {output.clock}, but no route joins them."
