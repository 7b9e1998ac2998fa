"""Whatever works inside the box, beside the routes: its controls, or its side of a device."""

from collections.abc import Iterable
from typing import Protocol

from router.box.call import Call
from router.box.memory import Memory
from router.box.present import Present
from router.box.setup import Setup
from router.engine.assignment import Assignment
from router.engine.engine import Engine
from router.engine.inbound.source import Interceptor
from router.engine.rig import Rig

Interceptors = Iterable[tuple[str, int, Interceptor]]
"""Each with the input and the status byte that it is for."""


class Around(Protocol):
    """What a host may ask of the box."""

    engine: Engine
    setup: Setup
    memory: Memory
    present: Present
    calls: list[Call]

    def remember(self, memory: Memory, now: int) -> None: ...

    def act_on(self, assignment: Assignment, now: int) -> None: ...


class Host:
    """For a new setup, the box calls the first five of these, in their order."""

    def prepare(self, now: int) -> None:
        """The engine still has the old rig. Let go of what the new setup lacks."""

    def shape(self, rig: Rig) -> Rig:
        """Each rig passes here on its way to the engine."""
        return rig

    def follow(self, now: int) -> None:
        """The engine has the new rig."""

    def interceptors(self) -> Interceptors:
        return ()

    def hook_up(self) -> None:
        """Ask the ports and the calls for their other news. The box has cleared what was asked."""

    def show_song(self, now: int) -> None:
        """Another has begun, or another part."""

    def let_go(self, now: int) -> None:
        """The box is about to stop."""
