"""The song and the part that are played now, and the rig that follows from them.

A large config keeps its songs packed. These are unpacked once, and not again for each new level.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from router.box import setlist
from router.box.memory import LevelOf, Memory
from router.box.refusal import RefusalError, listed
from router.box.setup import Part, Setup, Song
from router.engine.assignment import LayerName
from router.engine.recalls import ends_with_a_start, volumes_of
from router.engine.rig import Rig, Sound


@dataclass(frozen=True, slots=True)
class Layer:
    """A sound that some route plays."""

    sound: Sound
    level_of: LevelOf  # under which a live level is remembered
    yaml_volume: int | None

    def volume(self, memory: Memory) -> int | None:
        level = memory.levels.get(self.level_of)
        return level.volume if level and level.yaml_volume == self.yaml_volume else self.yaml_volume


class Present:
    def __init__(self, setup: Setup, scene: str | None) -> None:
        self.setup, self.scene = setup, scene
        self.song = setup.songs.get(scene or "", Song())
        self._routes = setup.rig.scenes[scene] if scene else ()
        self.enter_part(None)

    def enter_part(self, name: str | None) -> None:
        self.part_name, self.part = name, self.song.parts[name] if name else Part()
        routes = *self.setup.rig.routes, *self._routes, *self.part.routes
        volumes, of_part = volumes_of(routes), volumes_of(self.part.routes)
        sounds = {route.sound.name: route.sound for route in routes if route.sound}
        self.layers = {
            sound: Layer(
                sounds[sound],
                LevelOf(self.scene, name if sound in of_part else None, sound),
                volumes.get(sound, sounds[sound].volume),
            )
            for sound in sounds
        }

    @property
    def text(self) -> str | None:
        return self.song.text if self.part.text is None else self.part.text

    def yaml_transpose(self, memory: Memory) -> int:
        return self.song.transpose + setlist.transpose_of_entry(memory, self.setup)

    def transpose(self, memory: Memory) -> int:
        return self.yaml_transpose(memory) + memory.in_song.transpose

    def layer(self, name: LayerName) -> Layer:
        """Raises `RefusalError`."""
        if isinstance(name, int) and 1 <= name <= len(self.layers):
            return list(self.layers.values())[name - 1]
        if isinstance(name, str) and name in self.layers:
            return self.layers[name]
        choice = f"Use one of: {listed(self.layers)}." if self.layers else "No route plays a sound."
        raise RefusalError(f"The sound {name!r} is not played now. {choice}")

    def rig(self, memory: Memory) -> Rig:
        levels = {
            name: volume
            for name, layer in self.layers.items()
            if (volume := layer.volume(memory)) not in (None, layer.yaml_volume)
        }
        return replace(
            self.setup.rig,
            scenes={self.scene: self._routes + self.part.routes} if self.scene else {},
            scene=self.scene,
            part=self.part_name,
            sounds=self._listed_sounds(),
            tempo=self.part.tempo or self.song.tempo,
            transpose=self.transpose(memory),
            levels=levels,
            muted=memory.in_song.muted,
        )

    def _listed_sounds(self) -> tuple[Sound, ...]:
        """The song's lead. But a cue of the song that starts something still comes last."""
        own, added = self.song.sounds, self.part.sounds
        starts = [s for s in own if added and s.is_cue and ends_with_a_start(s.messages)]
        return (*(sound for sound in own if sound not in starts), *added, *starts)


def each_part(setup: Setup, scene: str | None) -> Iterator[Present]:
    """That song in each of its parts, one after the other. Nothing if the config lacks it."""
    if scene in setup.rig.scenes or (scene is None and not setup.rig.scenes):
        present = Present(setup, scene)
        for part in present.song.parts or [None]:
            present.enter_part(part)
            yield present
