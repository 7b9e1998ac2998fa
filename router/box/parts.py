"""Stepping through a song's parts, by their place in its `order`, and on into the next song."""

from dataclasses import replace

from router.box import setlist
from router.box.memory import InSong, Memory
from router.box.setup import Setup, Song


def settled(in_song: InSong, song: Song) -> InSong:
    """In a part that the song has. If `order` was edited, at the nearest of the part's places."""
    if not song.parts:
        return replace(in_song, part=None, step=0)
    last = len(song.order) - 1
    if in_song.part not in song.parts:
        step = last if in_song.step < 0 else 0
        return replace(in_song, part=song.order[step], step=step)
    steps = _steps_of(in_song.part, song) or [min(in_song.step, last)]
    return replace(in_song, step=min(steps, key=lambda step: abs(step - in_song.step)))


def by_name(memory: Memory, song: Song, part: str) -> Memory:
    """It moves to its next place in the order. One that is left out leaves the place alone."""
    here = memory.in_song.step
    steps = _steps_of(part, song) or [here]
    step = next((step for step in steps if step >= here), steps[0])
    return memory.within_song(replace(memory.in_song, part=part, step=step))


def by_step(memory: Memory, setup: Setup, song: Song, way: int) -> Memory:
    """Past either end of the set list, nothing changes."""
    step = memory.in_song.step + way
    if 0 <= step < len(song.order):
        return memory.within_song(replace(memory.in_song, part=song.order[step], step=step))
    following = setlist.by_step(memory, setup, way)
    return following if following is memory else following.within_song(InSong(step=min(way, 0)))


def _steps_of(part: str | None, song: Song) -> list[int]:
    return [step for step, name in enumerate(song.order) if name == part]
