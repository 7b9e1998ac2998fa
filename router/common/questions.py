"""What the service process may ask the MIDI process: each with what it takes, and what it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from router.box.call import Ends
from router.box.memory import Memory
from router.box.setup import Setup
from router.common.link import Report
from router.common.packing import Slice
from router.common.troubles import Trouble
from router.config.load import Config
from router.ports.network.report import Places

A = TypeVar("A")
R = TypeVar("R")


@dataclass(frozen=True)
class Question(Generic[A, R]):
    name: str
    is_command: bool = True  # it may change what a report says


class Answers:
    def __init__(self) -> None:
        self._by_name: dict[str, Callable[[Any], object]] = {}

    def add(self, question: Question[A, R], answer: Callable[[A], R]) -> None:
        self._by_name[question.name] = answer

    def to(self, name: str, argument: object) -> object:
        """Raises `RefusalError`."""
        return self._by_name[name](argument)


REPORT = Question[None, Report]("report", is_command=False)
ACT = Question[tuple[str, object], None]("act")  # the name of an action, and its value
SLICE = Question[Slice, None]("slice", is_command=False)
LOAD = Question[Config, list[str]]("load")
LOAD_FAILED = Question[str, None]("load_failed")
TROUBLE = Question[Trouble, None]("trouble")
LOOKUPS = Question[dict[str, Places], list[str]]("lookups", is_command=False)
REGISTERS = Question[bool, tuple[Setup, Memory]]("registers")  # whether to reset them first
WATCH = Question[None, tuple[int, int, int]]("watch", is_command=False)  # where the tape ends
OPEN_CALL = Question[Ends, int]("open")
EXCHANGE = Question[tuple[int, bytes], dict[str, Any]]("exchange", is_command=False)
CLOSE_CALL = Question[tuple[int, bool], None]("close")
