"""Tells back the sounds, the songs with their parts, and the set lists."""

from collections.abc import Iterator

from router.box.setup import Part, Setup, Song
from router.config.describe.routes import FirstPrograms, routes_in_words, sound_in_words
from router.midi.names import step_in_words


def gig_in_words(setup: Setup, firsts: FirstPrograms) -> Iterator[str]:
    if setup.sounds:
        yield from ("Sounds", *(f"  {sound_in_words(sound, firsts)}" for sound in setup.sounds))
    for name, routes in setup.rig.scenes.items():
        song = setup.songs.get(name, Song())
        title = f"Scene {name}{' (at the start)' * (name == setup.rig.scene)}{_key(song.transpose)}"
        yield from _part(title, Part(routes, song.sounds, song.text, song.tempo), firsts)
        for part_name, part in song.parts.items():
            yield from (f"  {line}" for line in _part(f"Part {part_name}", part, firsts))
        if song.parts:
            yield f"  Order: {', '.join(song.order)}"
    for name in setup.setlists:
        yield f"Set list {name}{' (at the start)' * (name == setup.setlist)}"
        yield from _entries(setup, name)


def _part(title: str, part: Part, firsts: FirstPrograms) -> Iterator[str]:
    title += f", at {part.tempo:g} BPM" if part.tempo else ""
    yield f"{title}: {part.text}" if part.text else title
    yield from routes_in_words(part.routes, firsts)
    yield from (f"  {sound.name} is recalled on {sound.output}" for sound in part.sounds)


def _entries(setup: Setup, setlist: str) -> Iterator[str]:
    steps = setup.setlist_keys.get(setlist, {})
    for place, name in enumerate(setup.setlists[setlist], 1):
        step = steps.get(place, 0)
        own = setup.songs.get(name, Song()).transpose if step else 0
        total = f" ({step_in_words(own + step)} with the song's own key)" if own else ""
        yield f"  {place}. {name}{_key(step)}{total}"


def _key(semitones: int) -> str:
    return f", {step_in_words(semitones)}" if semitones else ""
