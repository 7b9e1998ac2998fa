"""Holds the setup and the memory, and gives the engine the rig that follows from the two."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from router.box import parts, setlist
from router.box.action import Order
from router.box.actions import ACTIONS
from router.box.call import Call
from router.box.controls_host import ControlsHost
from router.box.ezbus_host import EzbusHost
from router.box.ezbus_layers import EzbusLayers
from router.box.levels import Levels
from router.box.m3mix_host import M3MixHost
from router.box.memory import Memory, carry_over
from router.box.present import Present
from router.box.refusal import RefusalError
from router.box.setup import Effect, Setup
from router.engine.assignment import Assignment, LayerName
from router.engine.engine import Engine
from router.engine.rig import Change, Rig


class Box:
    """`load` must follow."""

    def __init__(self, memory: Memory) -> None:
        self.engine = Engine(Rig((), (), ()))
        self.setup = Setup(Rig((), (), ()))
        self.memory = memory
        self.present = Present(self.setup, None)
        self.calls: list[Call] = []
        self.m3mix, self.levels = M3MixHost(self), Levels(self)
        self.ezbus = EzbusHost(self, EzbusLayers(self, self.levels, self.fade))
        self.controls = ControlsHost(self, self.act, self.fade)
        # A message meets them in this order, and they let go in the other.
        self._hosts = self.m3mix, self.controls, self.ezbus, self.levels

    def load(self, setup: Setup, now: int) -> list[str]:
        """Held notes carry on. Return what of the memory had to give way to the YAML."""
        self.setup = setup
        lost = self._carry_over()
        for host in reversed(self._hosts):
            host.prepare(now)
        self._apply(now, Change.HOLD)
        for host in self._hosts:
            host.follow(now)
        self.hook_up()
        return lost

    @property
    def scene(self) -> str | None:
        """While the setup is blank, the memory keeps its scene for the config that will come."""
        return None if self.setup.is_blank else self.memory.scene

    def let_go(self, now: int) -> None:
        """Before a stop. The engine releases voices, but not the buttons of a raw output."""
        for host in reversed(self._hosts):
            host.let_go(now)

    def recall(self, scene: str, now: int) -> None:
        if scene != self.memory.scene:
            self.enter(setlist.by_name(self.memory, self.setup, scene), now)

    def enter(self, memory: Memory, now: int) -> None:
        """Its place in the set list, its song, its part and its key."""
        before = self.memory
        if memory is before or self.setup.is_blank:
            return
        if memory.scene != before.scene:
            self.present = Present(self.setup, memory.scene)
        self._settle(memory)
        if (memory.scene, self.memory.in_song.part) != (before.scene, before.in_song.part):
            self._apply(now, self.setup.rig.scene_change)
            if self.present.part.tempo and self.engine.own_clock:
                self.engine.own_clock.generator.set_tempo(self.present.part.tempo, now)
            for host in self._hosts:
                host.show_song(now)
        elif self.memory.in_song != before.in_song:
            self._apply(now, Change.HOLD)

    def remember(self, memory: Memory, now: int) -> None:
        """One that changes the rig within its song."""
        self.memory = memory
        self._apply(now, Change.HOLD)

    def act(
        self, effect: Effect, now: int, place: int = 0, send: Callable[[int], None] | None = None
    ) -> None:
        """First the song changes, then it sends, and then it works the clock.

        `place` is which of its trigger's numbers was played.
        """
        steps: list[tuple[Order, Callable[[int], None]]] = [(Order.SEND, send)] if send else []
        if effect.scene:
            steps.append((Order.SCENE, partial(self.recall, effect.scene)))
        if effect.part:
            steps.append((Order.PART, partial(ACTIONS["part"].do, self, effect.part)))
        if effect.mute is not None:
            steps.append((Order.SOUNDS, partial(self.levels.mute, effect.mute, None)))
        if row := ACTIONS.get(effect.do or ""):
            value = place + 1 if row.counts else row.argument.example
            steps.append((row.order, partial(row.do, self, value)))
        for _, step in sorted(steps, key=lambda step: step[0]):
            with suppress(RefusalError):  # a switch has nobody to tell
                step(now)

    def fade(self, layer: LayerName, before: int, position: int, now: int) -> bool:
        """Return whether the fader has the level. It has none if that sound is not played now."""
        with suppress(RefusalError):
            return self.levels.fade(layer, before, position, now)
        return False

    def act_on(self, assignment: Assignment, now: int) -> None:
        self.act(Effect(assignment.do, assignment.scene, mute=assignment.mute), now)

    def hook_up(self) -> None:
        """Follows each change of the setup, or of the calls."""
        sources = self.engine.sources
        for source in sources.values():
            source.interceptors, source.on_loss, source.on_pad_end = {}, [], []
            source.act = self.act_on
        for output in self.engine.outputs.values():
            output.on_open = []
        for call in self.calls:
            call.on_send = []
        for name, status, interceptor in (
            *(ear for call in self.calls for ear in call.ears),
            *(interceptor for call in self.calls for interceptor in call.interceptors),
            *(interceptor for host in self._hosts for interceptor in host.interceptors()),
        ):
            if name in sources:
                sources[name].interceptors.setdefault(status, []).append(interceptor)
        for host in reversed(self._hosts):
            host.hook_up()

    def _carry_over(self) -> list[str]:
        if self.setup.is_blank:
            self.present = Present(self.setup, None)
            return []
        memory, lost = carry_over(self.memory, self.setup)
        self.present, had = Present(self.setup, memory.scene), memory.in_song
        if had.transpose and had.yaml_transpose != self.present.yaml_transpose(memory):
            memory = memory.within_song(replace(had, transpose=0))
            lost.append(f"the live key, {had.transpose:+}")
        self._settle(memory)
        if had.part not in (None, self.memory.in_song.part):
            lost.append(f"the part {had.part}")
        outdated = self.levels.forget_outdated(memory.scene)
        return lost + [f"the live level of {of.sound}" for of in outdated]

    def _settle(self, memory: Memory) -> None:
        """It is in the present song."""
        in_song = parts.settled(memory.in_song, self.present.song)
        written = self.present.yaml_transpose(memory)
        self.memory = memory.within_song(replace(in_song, yaml_transpose=written))
        if in_song.part != self.present.part_name:
            self.present.enter_part(in_song.part)

    def _apply(self, now: int, change: Change) -> None:
        rig = self.present.rig(self.memory)
        for host in self._hosts:
            rig = host.shape(rig)
        self.engine.apply(rig, now, change)
