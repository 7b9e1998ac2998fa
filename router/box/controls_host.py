"""Keeps a `Binding` for each control of the setup. One that has not changed keeps its state."""

from router.box import setlist
from router.box.controls import Binding, Fade
from router.box.footswitch import Act, Footswitch
from router.box.host import Around, Host, Interceptors
from router.box.setup import Control
from router.engine.own import OwnPlayer


class ControlsHost(Host):
    def __init__(self, box: Around, act: Act, fade: Fade) -> None:
        self.bindings: list[Binding] = []
        self._box, self._act, self._fade = box, act, fade
        self._player = OwnPlayer(box.engine, "controls", has_buttons=True)

    def prepare(self, now: int) -> None:
        controls = self._box.setup.controls
        if controls == tuple(binding.control for binding in self.bindings):
            return
        before, kept = {binding.control: binding for binding in self.bindings}, set(controls)
        for binding in self.bindings:
            if binding.control not in kept:
                binding.let_go(now)
        self.bindings = [before.get(control) or self._bind(control) for control in controls]

    def interceptors(self) -> Interceptors:
        return [interceptor for binding in self.bindings for interceptor in binding.interceptors]

    def hook_up(self) -> None:
        for binding in self.bindings:
            if source := self._box.engine.sources.get(binding.control.trigger.input):
                source.on_loss.append(binding.lose)
                source.on_pad_end.append(binding.end_pad)

    def let_go(self, now: int) -> None:
        for binding in self.bindings:
            binding.let_go(now)

    def _bind(self, control: Control) -> Binding:
        switch = Footswitch(control, self._act, self._box.engine, self._player)
        return Binding(control, switch, self._box.engine.sources, self._song_count, self._fade)

    def _song_count(self) -> int:
        return len(setlist.running_order(self._box.memory, self._box.setup))
