"""What was changed while playing, and outlasts a restart or a reload.

Each setting is kept with what the YAML said at the time. Where that has changed, the YAML wins.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from router.box.setup import Setup
from router.devices.m3mix import registers


class LevelOf(NamedTuple):
    scene: str | None
    part: str | None  # if that gives the sound a volume of its own
    sound: str


class Level(NamedTuple):
    volume: int
    yaml_volume: int | None


@dataclass(frozen=True, slots=True)
class InSong:
    """What ends with the song."""

    part: str | None = None  # none until the song's parts have been looked up
    step: int = 0  # in the song's `order`, from 0; before that look-up, -1 is the last
    transpose: int = 0  # the live one
    yaml_transpose: int = 0
    muted: frozenset[str] = frozenset()
    is_request: bool = False  # it has left the position in the set list alone


@dataclass(frozen=True, slots=True)
class Memory:
    scene: str | None = None
    yaml_scene: str | None = None
    registers: bytes = b""
    yaml_registers: bytes = b""
    setlist: str | None = None
    yaml_setlist: str | None = None
    position: int = 0  # in the set list, from 1
    in_song: InSong = InSong()
    levels: Mapping[LevelOf, Level] = field(default_factory=dict)

    @property
    def is_as_written(self) -> bool:
        has_no_list = self.setlist is None and self.yaml_setlist is None
        is_untouched = not self.levels and replace(self.in_song, yaml_transpose=0) == InSong()
        is_same = (self.scene, self.registers) == (self.yaml_scene, self.yaml_registers)
        return has_no_list and is_untouched and is_same

    def within_song(self, in_song: InSong) -> "Memory":
        return replace(self, in_song=in_song)


def carry_over(memory: Memory, setup: Setup) -> tuple[Memory, list[str]]:
    """The memory for this setup, and what had to give way."""
    rig, lost = setup.rig, []
    scene, setlist, position = memory.scene, memory.setlist, memory.position
    if memory.yaml_setlist != setup.setlist or (setlist and setlist not in setup.setlists):
        if setlist not in (None, memory.yaml_setlist, setup.setlist):
            lost.append(f"the set list {setlist}")
        setlist = setup.setlist
    songs = setup.setlists.get(setlist or "", ())
    is_new_list = setlist != memory.setlist
    if (setup.names_scene and memory.yaml_scene != rig.scene) or (is_new_list and setlist):
        scene, position = rig.scene, 0
    elif scene not in rig.scenes:
        scene = songs[min(position, len(songs)) - 1] if songs and position else rig.scene
    if memory.scene not in (memory.yaml_scene, scene):
        lost.append(f"the scene {memory.scene}")
    in_song = memory.in_song if scene == memory.scene else InSong()
    in_song = replace(in_song, is_request=False) if is_new_list else in_song
    # A list may have been edited. The song stays, at the nearest of its places.
    places = [at for at, song in enumerate(songs, 1) if song == scene and not in_song.is_request]
    position = min(
        places, key=lambda place: abs(place - position), default=min(position, len(songs))
    )
    values = written = registers.from_rig(setup.m3mix, rig) if setup.m3mix else b""
    if memory.registers and written:
        values, settings = registers.rebase(memory.registers, memory.yaml_registers, written)
        lost += [f"the M3 Mix's {setting}, as written by SysEx" for setting in settings]
    elif memory.registers != memory.yaml_registers:
        lost.append("the M3 Mix's SysEx writes")
    place = setlist, setup.setlist, position
    return Memory(scene, rig.scene, values, written, *place, in_song, memory.levels), lost
