"""Reads a table of known keys, noting each problem and going on, so that all are told at once."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

from router.config.keys.rows import Row
from router.config.sections import slips
from router.config.syntax import values
from router.config.syntax.problems import BadValueError, Problem, quoted, refuse
from router.config.syntax.tree import Node, Text

T = TypeVar("T")
D = TypeVar("D")


class Problems(list[Problem]):
    @contextmanager
    def noted(self) -> Iterator[None]:
        """Skip the rest of the block if it refuses a value."""
        try:
            yield
        except BadValueError as error:
            self.append(error.problem)


class Section:
    def __init__(
        self, problems: Problems, node: Node, keys: Collection[str], where: str, example: str
    ) -> None:
        self.problems = problems
        self.line = node.line
        self.where = where
        self.nodes: dict[str, Node] = {}
        self.lines: dict[str, int] = {}
        found = len(problems)
        with problems.noted():
            pairs = values.pairs(node, example)
            for before, (key, value) in zip([None, *pairs], pairs, strict=False):
                with problems.noted():
                    word = self._word(key, value, before, keys)
                    if word in self.nodes:
                        cause = f"{quoted(word)} is already given on line {self.lines[word]}"
                        refuse(key.line, cause, "Remove one of them.")
                    self.nodes[word] = value
                    self.lines[word] = key.line
        self.is_sound = len(problems) == found  # if not, a key that seems missing may be misspelt

    def _word(
        self, key: Text, node: Node, before: tuple[Text, Node] | None, keys: Collection[str]
    ) -> str:
        try:
            return values.word(key, keys, f"a key of {self.where}")
        except BadValueError as error:
            problem = error.problem
            mend = slips.for_unknown_key(key, node, before, keys)
            if mend and "anchor" in mend and problem.mend.startswith("Did you mean"):
                mend = f"{problem.mend} If not: {mend}"
            refuse(problem.line, problem.cause, mend or problem.advice)

    def need(self, key: str, read: Callable[[Node], T], mend: str) -> T | None:
        if key not in self.nodes and self.is_sound:
            self.problems.append(Problem(self.line, f"{self.where} has no `{key}`", mend))
        return self.get(key, read, None)

    def one_of(self, keys: Collection[str], what: str) -> str:
        given = [key for key in keys if key in self.nodes]
        if len(given) != 1:
            cause = f"{self.where} has {' and '.join(given) or f'no {what}'}"
            refuse(self.line, cause, f"Give exactly one of: {', '.join(keys)}.")
        return given[0]

    def forbid(self, keys: Collection[str], why: str) -> None:
        for key in self.nodes.keys() & set(keys):
            self.problems.append(Problem(self.lines[key], f"`{key}` {why}", "Remove it."))

    def read(self, row: Row[T, D]) -> T | D:
        return self.get(row.name, row.read, row.default)

    def get(self, key: str, read: Callable[[Node], T], default: D) -> T | D:
        if key in self.nodes:
            with self.problems.noted():
                return read(self.nodes[key])
        return default
