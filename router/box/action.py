"""What a row of the table of actions is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import Generic, Protocol, TypeGuard, TypeVar

from router.box.levels import Levels
from router.box.memory import Memory
from router.box.present import Present
from router.box.refusal import RefusalError
from router.box.setup import Setup
from router.engine.engine import Engine

T = TypeVar("T")


class Playable(Protocol):
    """What an action may ask of the box."""

    engine: Engine
    setup: Setup
    memory: Memory
    present: Present
    levels: Levels

    def enter(self, memory: Memory, now: int) -> None: ...

    def recall(self, scene: str, now: int) -> None: ...


class Need(Enum):
    """What the config must have, with the refusal if it has not."""

    SCENES = "The config has no scenes."
    CLOCK = "The box has no clock of its own. Under `inputs:`, add `click: {tempo: 120}`."


class Order(IntEnum):
    """The order in which one press of a control does its things."""

    FIRST = 0
    SCENE = 1  # its `scene`
    PART = 2  # its `part`
    SOUNDS = 3
    SEND = 4  # its `send`
    CLOCK = 5


@dataclass(frozen=True)
class Argument(Generic[T]):
    """What a request gives with an action, as `{key: example}` in JSON."""

    key: str
    example: T
    fits: Callable[[object], TypeGuard[T]]
    words: str = ""  # what would fit; none if only the example does, and so names the action
    is_whole_body: bool = False  # it takes several keys, and is known by this one

    @property
    def body(self) -> object:
        return self.example if self.is_whole_body else {self.key: self.example}


def word(key: str, example: T) -> Argument[T]:
    def fits(value: object) -> TypeGuard[T]:
        return type(value) is type(example) and value == example

    return Argument(key, example, fits)


@dataclass(frozen=True)
class Action(Generic[T]):
    name: str  # as the config's `do` says it
    label: str  # on the panel, and in a command's help
    command: str  # `mergebox COMMAND`, and `POST /api/COMMAND`
    argument: Argument[T]
    run: Callable[[Playable, T, int], None]  # also takes the time, and may raise `RefusalError`
    need: Need | None = None
    order: Order = Order.FIRST
    counts: bool = False  # a control gives it the place of the number that was played, from 1

    @property
    def is_for_buttons(self) -> bool:
        return not self.argument.words

    def do(self, box: Playable, value: object, now: int) -> None:
        """Raises `RefusalError`."""
        has = {Need.SCENES: box.setup.rig.scenes, Need.CLOCK: box.engine.own_clock}
        if self.need and not has[self.need]:
            raise RefusalError(self.need.value)
        if not self.argument.fits(value):
            raise RefusalError(f"Give {self.argument.words}.")
        self.run(box, value, now)
