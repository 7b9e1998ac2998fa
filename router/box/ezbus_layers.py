"""An EZbus's hold on the sounds that are played now, and what its display says of them."""

from router.box.controls import Fade
from router.box.host import Around
from router.box.levels import Levels
from router.box.present import Layer
from router.box.refusal import RefusalError
from router.devices.ezbus import display
from router.engine.assignment import Assignment, LayerName
from router.engine.inbound.pick_up import UNMOVED


class EzbusLayers:
    """Each method returns a row for the display."""

    def __init__(self, box: Around, levels: Levels, fade: Fade) -> None:
        self._box, self._levels, self._fade = box, levels, fade

    def slide(self, name: LayerName, before: int | None, position: int, now: int) -> str:
        """A fader that is first seen one step from the level has just left it."""
        if not (layer := self._layer(name)):
            return self.describe(name)
        level = self._levels.heard(layer)
        if before is None:
            before = level if level is not None and abs(level - position) <= 1 else UNMOVED
        if self._fade(name, before, position, now) or level is None:
            return self._row(layer, str(position))
        return self._row(layer, f"{'up' if position < level else 'down'} to {level}")

    def describe(self, name: LayerName) -> str:
        if layer := self._layer(name):
            level = self._levels.heard(layer)
            return self._row(layer, "" if level is None else str(level), unmuted="on")
        return f"No sound {name}" if isinstance(name, int) else display.about(name, "not played")

    def outcome(self, button: Assignment) -> str:
        """It is empty if the top row tells what the button has done."""
        if button.mute is not None:
            return self.describe(button.mute)
        if button.do and button.do.startswith("transpose"):
            key = self._box.present.transpose(self._box.memory)
            return f"Key {key:+}" if key else "Key 0"
        return ""

    def _layer(self, name: LayerName) -> Layer | None:
        try:
            return self._box.present.layer(name)
        except RefusalError:
            return None

    def _row(self, layer: Layer, level: str, unmuted: str = "") -> str:
        name = layer.sound.name
        state = "muted" if name in self._box.memory.in_song.muted else unmuted
        return display.about(name, f"{level} {state}".strip())
