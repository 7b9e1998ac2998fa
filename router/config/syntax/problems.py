"""What is wrong with a config file, told so that its author can mend it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NoReturn

from router.box.refusal import listed

_MAX_SHOWN = 50
_MAX_QUOTED = 60
_MOST_COMPARED = 40


@dataclass(frozen=True)
class Hint:
    """Which of the choices a word may have meant. Finding out is slow, and so waits until asked."""

    word: str
    choices: Collection[str] = field(compare=False)

    def __str__(self) -> str:
        import difflib  # only a broken file needs it, and the MIDI process keeps what it imports

        word = self.word.casefold()[:_MAX_QUOTED]
        folded = {choice.casefold(): choice for choice in self.choices}
        if close := difflib.get_close_matches(word, _likeliest(word, folded), n=1):
            return f"Did you mean {quoted(folded[close[0]])}?"
        return f"Use one of: {listed(folded.values())}." if folded else "There are none."


@dataclass(frozen=True)
class Problem:
    line: int  # 0 for the file as a whole
    cause: str
    advice: str | Hint
    file: str = ""  # if it is another than the one that was asked for

    @property
    def mend(self) -> str:
        return str(self.advice)


class ConfigError(Exception):
    def __init__(self, file: str, problems: Iterable[Problem]) -> None:
        self.problems = sorted(dict.fromkeys(problems), key=lambda p: (p.file, p.line, p.cause))
        lines = [
            f"{p.file or file}{f':{p.line}' if p.line else ''}: {p.cause}. {p.mend}"
            for p in self.problems[:_MAX_SHOWN]
        ]
        if len(self.problems) > _MAX_SHOWN:
            lines.append(f"{file}: and {len(self.problems) - _MAX_SHOWN} more.")
        super().__init__("\n".join(lines))


class BadValueError(Exception):
    """One value cannot be used. The reader notes it and goes on to the next."""

    def __init__(self, line: int, cause: str, mend: str | Hint) -> None:
        self.problem = Problem(line, cause, mend)


def refuse(line: int, cause: str, mend: str | Hint) -> NoReturn:
    raise BadValueError(line, cause, mend)


def quoted(text: str) -> str:
    """The author's text, short and safe to print."""
    return repr(text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "...")


def _likeliest(word: str, choices: Collection[str]) -> list[str]:
    """The few that are worth a close look, by the pairs of letters that they share with it."""
    pairs = set(pairwise(word))
    return sorted(choices, key=lambda choice: len(pairs ^ set(pairwise(choice))))[:_MOST_COMPARED]
