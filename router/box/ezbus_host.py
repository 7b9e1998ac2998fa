"""Keeps a `Desk` for each EZbus of the setup. One that a reload leaves as it was plays on."""

from router.box.ezbus_desk import Desk
from router.box.host import Around, Host, Interceptors
from router.devices.ezbus.surface import Layers


class EzbusHost(Host):
    def __init__(self, box: Around, layers: Layers) -> None:
        self.desks: list[Desk] = []
        self._box, self._layers = box, layers

    def prepare(self, now: int) -> None:
        for desk in self.desks:
            if desk.spec not in self._box.setup.ezbus:
                desk.close(now)

    def follow(self, now: int) -> None:
        specs = self._box.setup.ezbus
        before = {desk.spec.input: desk for desk in self.desks}
        kept = {name: desk for name, desk in before.items() if desk.spec in specs}
        self.desks = [
            kept.get(spec.input) or Desk(spec, self._box, self._layers, now) for spec in specs
        ]
        for desk in self.desks:
            if desk.spec.input not in kept:
                if desk.spec.input in before:
                    desk.inherit(before[desk.spec.input])
                desk.greet(now)
            desk.show_song(now)

    def interceptors(self) -> Interceptors:
        return [interceptor for desk in self.desks for interceptor in desk.interceptors]

    def hook_up(self) -> None:
        engine = self._box.engine
        for desk in self.desks:
            if desk.spec.input in engine.sources:
                engine.sources[desk.spec.input].on_loss.append(desk.lose)
        for name, output in engine.outputs.items():
            output.on_open += [desk.greet for desk in self.desks if desk.spec.output == name]
            output.on_open += [desk.meet_daw for desk in self.desks if name in desk.spec.to]
        for call in self._box.calls:
            call.on_send += [d.overhear for d in self.desks if d.spec.output == call.ends.output]

    def show_song(self, now: int) -> None:
        for desk in self.desks:
            desk.show_song(now)

    def let_go(self, now: int) -> None:
        for desk in self.desks:
            desk.let_go(now)
