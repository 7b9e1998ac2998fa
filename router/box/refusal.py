"""How the box says no."""

from collections.abc import Collection
from itertools import islice

_MOST_LISTED = 40


class RefusalError(Exception):
    """Why a request cannot be carried out, in whole sentences."""


def listed(names: Collection[str]) -> str:
    return ", ".join(islice(names, _MOST_LISTED)) + ", and more" * (len(names) > _MOST_LISTED)


def must_be_one_of(names: Collection[str], name: str, what: str, owner: str = "The config") -> None:
    if name not in names:
        choice = f"Use one of: {listed(names)}." if names else f"{owner} has none."
        raise RefusalError(f"There is no {what} called {name!r}. {choice}")
