"""Stepping through the scenes: by position in a set list, or else in the config's order.

A position counts from 1. It is 0 until a song of the list has been entered.
"""

from collections.abc import Sequence
from dataclasses import replace

from router.box.memory import InSong, Memory
from router.box.setup import Setup


def running_order(memory: Memory, setup: Setup) -> Sequence[str]:
    return setup.setlists.get(memory.setlist or "") or list(setup.rig.scenes)


def by_name(memory: Memory, setup: Setup, scene: str) -> Memory:
    """It moves to its next place in the list. One that is not listed leaves the position alone."""
    songs = setup.setlists.get(memory.setlist or "", ())
    places = [place for place, song in enumerate(songs, 1) if song == scene] or [memory.position]
    position = next((place for place in places if place >= memory.position), places[0])
    return replace(memory, scene=scene, position=position, in_song=InSong())


def by_request(memory: Memory, scene: str) -> Memory:
    """It leaves the position alone, even if the list has it."""
    return replace(memory, scene=scene, in_song=InSong(is_request=True))


def by_number(memory: Memory, setup: Setup, number: int) -> Memory:
    """Past either end, nothing changes."""
    songs = running_order(memory, setup)
    if not 1 <= number <= len(songs):
        return memory
    scene, position = songs[number - 1], number if memory.setlist else 0
    if (scene, position) == (memory.scene, memory.position):
        return memory
    return replace(memory, scene=scene, position=position, in_song=InSong())


def by_step(memory: Memory, setup: Setup, step: int) -> Memory:
    """A set list stops at its ends. The scenes alone go round."""
    if memory.setlist:
        return by_number(memory, setup, memory.position + step)
    scenes = list(setup.rig.scenes)
    if memory.scene not in scenes:
        return memory
    scene = scenes[(scenes.index(memory.scene) + step) % len(scenes)]
    return replace(memory, scene=scene, in_song=InSong())


def next_scene(memory: Memory, setup: Setup) -> str | None:
    following = by_step(memory, setup, 1)
    return None if following is memory else following.scene


def transpose_of_entry(memory: Memory, setup: Setup) -> int:
    """A request has none."""
    keys = setup.setlist_keys.get(memory.setlist or "", {})
    if memory.position not in keys:
        return 0
    is_entry = running_order(memory, setup)[memory.position - 1] == memory.scene
    return keys[memory.position] if is_entry else 0


def picked(memory: Memory, setup: Setup, setlist: str | None) -> Memory:
    """A list begins at its first song."""
    memory = replace(memory, setlist=setlist, position=0)
    return by_number(memory, setup, 1) if setlist else memory
