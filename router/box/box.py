"""Holds the setup and the memory, and gives the engine the rig that follows from the two."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from router.box import setlist
from router.box.action import Order
from router.box.actions import ACTIONS
from router.box.call import Call
from router.box.controls_host import ControlsHost
from router.box.ezbus_host import EzbusHost
from router.box.m3mix_host import M3MixHost
from router.box.memory import Memory, carry_over
from router.box.refusal import RefusalError
from router.box.setup import Effect, Setup, Song
from router.engine.assignment import Assignment
from router.engine.engine import Engine
from router.engine.rig import Change, Rig


class Box:
    """`load` must follow."""

    def __init__(self, memory: Memory) -> None:
        self.engine = Engine(Rig((), (), ()))
        self.setup = Setup(Rig((), (), ()))
        self.memory = memory
        self.song = Song()  # of the present scene
        self.calls: list[Call] = []
        self.m3mix, self.ezbus = M3MixHost(self), EzbusHost(self)
        self.controls = ControlsHost(self, self.act)
        # A message meets them in this order, and they let go in the other.
        self._hosts = self.m3mix, self.controls, self.ezbus

    def load(self, setup: Setup, now: int) -> list[str]:
        """Held notes carry on. Return what of the memory had to give way to the YAML."""
        self.setup = setup
        self.memory, lost = (self.memory, []) if setup.is_blank else carry_over(self.memory, setup)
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
        """Its place in the set list, and its song."""
        before, self.memory = self.memory, memory
        if memory.scene != before.scene:
            self._apply(now, self.setup.rig.scene_change)
            for host in self._hosts:
                host.show_song(now)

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
        if row := ACTIONS.get(effect.do or ""):
            value = place + 1 if row.counts else row.argument.example
            steps.append((row.order, partial(row.do, self, value)))
        for _, step in sorted(steps, key=lambda step: step[0]):
            with suppress(RefusalError):  # a switch has nobody to tell
                step(now)

    def act_on(self, assignment: Assignment, now: int) -> None:
        self.act(Effect(assignment.do, assignment.scene), now)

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

    def _apply(self, now: int, change: Change) -> None:
        self.song = self.setup.songs.get(self.scene or "", Song())
        rig = replace(
            self.setup.rig, scene=self.scene, sounds=self.song.sounds, tempo=self.song.tempo
        )
        for host in self._hosts:
            rig = host.shape(rig)
        self.engine.apply(rig, now, change)
