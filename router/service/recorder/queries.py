"""Reads what a client asks of the monitor or of `history`, from the control socket or a URL."""

import time
from collections.abc import Iterable
from typing import Any

from router.box.refusal import RefusalError, listed
from router.midi.kinds import KINDS
from router.service.recorder.history import Query
from router.service.recorder.lines import Wish
from router.service.recorder.time_of_day import read_span

_CHOICES = {
    "direction": ("input", "output"),
    "kind": tuple(KINDS),
    "channel": tuple(str(channel) for channel in range(1, 17)),
}
_FLAGS = ("all", "trouble")
_WORDS = ("port", *_CHOICES, *_FLAGS, "since", "until", "incident", "next")


def wish_of(argument: Any) -> Wish:
    try:
        return Wish(**{key: frozenset(choice) for key, choice in argument.items()})
    except (AttributeError, TypeError):
        raise RefusalError("That is no argument for monitor.") from None


def query_of(argument: Any) -> Query:
    try:
        since, until = (None if t is None else float(t) for t in argument["span"])
        incident = None if argument["incident"] is None else int(argument["incident"])
        bookmark = None if argument["next"] is None else str(argument["next"])
        return Query(wish_of(argument["wish"]), since, until, incident, bookmark)
    except (LookupError, TypeError, ValueError, OverflowError):
        raise RefusalError("That is no argument for history.") from None


def query_in_url(pairs: Iterable[tuple[str, str]]) -> Query:
    given: dict[str, list[str]] = {word: [] for word in _WORDS}
    for word, value in pairs:
        if word not in (*_WORDS, "token"):
            raise RefusalError(f"There is no {word!r:.40}. Use one of: {listed(_WORDS)}.")
        if value not in _CHOICES.get(word, [value]):
            raise RefusalError(f"{value!r:.40} is no {word}. Use one of: {listed(_CHOICES[word])}.")
        given.setdefault(word, []).append(value)
    since, until, incident, bookmark = ([None, *given[word]][-1] for word in _WORDS[-4:])
    if incident is not None and not (
        incident.isascii() and incident.isdigit() and len(incident) < 9
    ):
        raise RefusalError(f"{incident!r:.40} is not the number of an incident.")
    wish = Wish(
        frozenset(given["port"]),
        frozenset(given["direction"]),
        frozenset(given["kind"]),
        frozenset(map(int, given["channel"])),
        frozenset(flag for flag in _FLAGS if given[flag]),
    )
    number = None if incident is None else int(incident)
    return Query(wish, *read_span(since, until, time.time()), number, bookmark)
