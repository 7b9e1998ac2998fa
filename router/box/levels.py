"""The live levels and mutes of the sounds that are played.

A level is remembered for its song, or for its part if that gives the sound a volume of its own. It
lasts until it is reset, or the config's value changes. A mute ends with the song.
"""

from dataclasses import replace
from functools import partial

from router.box.host import Around, Host
from router.box.memory import Level, LevelOf
from router.box.present import Layer, each_part
from router.engine.assignment import LayerName
from router.engine.inbound.pick_up import meets
from router.engine.recalls import channels_of
from router.engine.units import MILLISECOND
from router.midi.controllers import VOLUME
from router.midi.kinds import CONTROL_CHANGE

_BETWEEN_SONGS = 2 * MILLISECOND


class Levels(Host):
    """Those of its methods that take a name may raise `RefusalError`."""

    def __init__(self, box: Around) -> None:
        self._box = box
        self._unchecked: list[str | None] = []

    def set(self, name: LayerName, volume: int | None, now: int) -> None:
        """None resets it."""
        box, layer = self._box, self._box.present.layer(name)
        levels = dict(box.memory.levels)
        levels.pop(layer.level_of, None)
        if volume is not None and volume != layer.yaml_volume:
            levels[layer.level_of] = Level(volume, layer.yaml_volume)
        box.memory = replace(box.memory, levels=levels)
        box.engine.set_level(box.present.rig(box.memory), layer.sound, now)

    def fade(self, name: LayerName, before: int, position: int, now: int) -> bool:
        """A fader has moved, perhaps from `UNMOVED`. Return whether it has picked the level up."""
        present = self.heard(self._box.present.layer(name))
        if has_it := present is None or meets(before, position, present):
            self.set(name, position, now)
        return has_it

    def heard(self, layer: Layer) -> int | None:
        """The volume that its synth has, from anyone, as far as that is known."""
        output = self._box.engine.outputs[layer.sound.output]
        status = CONTROL_CHANGE | channels_of(layer.sound, output.spec)[0]
        last = output.state.last(bytes((status, VOLUME, 0))) if output.wire.up else None
        return last[2] if last else layer.volume(self._box.memory)

    def mute(self, name: LayerName, is_muted: bool | None, now: int) -> None:
        """None stands for the opposite of what it is."""
        memory = self._box.memory
        muted = memory.in_song.muted
        sound = str(name) if name in muted else self._box.present.layer(name).sound.name
        is_muted = sound not in muted if is_muted is None else is_muted
        muted = muted | {sound} if is_muted else muted - {sound}
        self._box.remember(memory.within_song(replace(memory.in_song, muted=muted)), now)

    def forget_outdated(self, scene: str | None) -> list[LevelOf]:
        """Return those of that song that the config has changed."""
        box = self._box
        levels = {of: level for of, level in box.memory.levels.items() if of.scene == scene}
        if not levels or box.setup.is_blank:
            return []
        layers = (layer for part in each_part(box.setup, scene) for layer in part.layers.values())
        written = {(layer.level_of, layer.yaml_volume) for layer in layers}
        outdated = [of for of, level in levels.items() if (of, level.yaml_volume) not in written]
        kept = {of: level for of, level in box.memory.levels.items() if of not in outdated}
        box.memory = replace(box.memory, levels=kept)
        return outdated

    def follow(self, now: int) -> None:
        """To unpack all the songs at once would hold up the clock."""
        self._unchecked = list(dict.fromkeys(of.scene for of in self._box.memory.levels))
        self._check_soon(self._unchecked, now)

    def _check_soon(self, scenes: list[str | None], now: int) -> None:
        if scenes:
            self._box.engine.call_at(now + _BETWEEN_SONGS, partial(self._check, scenes))

    def _check(self, scenes: list[str | None], now: int) -> None:
        if scenes is self._unchecked:
            self.forget_outdated(scenes.pop())
            self._check_soon(scenes, now)
