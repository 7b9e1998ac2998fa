"""What is wrong with a config file, told so that its author can mend it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NoReturn

_MAX_SHOWN = 50
_MAX_QUOTED = 60


@dataclass(frozen=True, order=True)
class Problem:
    line: int  # 0 for the file as a whole
    cause: str
    mend: str
    file: str = ""  # if it is another than the one that was asked for


class ConfigError(Exception):
    def __init__(self, file: str, problems: Iterable[Problem]) -> None:
        self.problems = sorted(set(problems), key=lambda problem: (problem.file, problem))
        lines = [
            f"{p.file or file}{f':{p.line}' if p.line else ''}: {p.cause}. {p.mend}"
            for p in self.problems[:_MAX_SHOWN]
        ]
        if len(self.problems) > _MAX_SHOWN:
            lines.append(f"{file}: and {len(self.problems) - _MAX_SHOWN} more.")
        super().__init__("\n".join(lines))


class BadValueError(Exception):
    """One value cannot be used. The reader notes it and goes on to the next."""

    def __init__(self, line: int, cause: str, mend: str) -> None:
        self.problem = Problem(line, cause, mend)


def refuse(line: int, cause: str, mend: str) -> NoReturn:
    raise BadValueError(line, cause, mend)


def quoted(text: str) -> str:
    """The author's text, short and safe to print."""
    return repr(text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "...")


def suggestion(word: str, choices: Iterable[str]) -> str:
    import difflib  # only a broken file needs it, and the MIDI process keeps what it imports

    folded = {choice.casefold(): choice for choice in choices}
    if close := difflib.get_close_matches(word.casefold()[:_MAX_QUOTED], folded, n=1):
        return f"Did you mean {quoted(folded[close[0]])}?"
    return f"Use one of: {', '.join(folded.values())}." if folded else "There are none."
