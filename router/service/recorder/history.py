"""Gives the record, or an incident's part of it, in pieces of a bounded size.

Each piece ends with a bookmark for the next. That also carries the difference between the record's
clock and the time of day, so the distances hold if the time jumps between two pieces.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from router.box.refusal import RefusalError
from router.engine.record.events import DamagedError, Event, PageReader
from router.engine.record.words import PAGE_WORDS
from router.service.recorder.archive import Archive
from router.service.recorder.lines import Lines, Wish, change_line

MOST_EVENTS = 4000  # that one piece is made from

_MOST_BYTES = 64 * 1024  # of SysEx
_GAP = "Some of the record is missing here."

Places = Iterator[tuple[int, Event | None]]
"""Events, each with a number that rises. None stands for a gap."""


@dataclass(frozen=True)
class Query:
    wish: Wish
    since: float | None = None
    until: float | None = None
    incident: int | None = None  # 1 is the latest
    bookmark: str | None = None


def read_bookmark(query: Query, epoch: int) -> tuple[int, int]:
    """The place to go on from, and the epoch."""
    if query.bookmark is None:
        return 0, epoch
    if not (found := re.fullmatch(r"([0-9]{1,18})_(-?[0-9]{1,17})", query.bookmark)):
        raise RefusalError("That is not the `next` of an earlier piece.")
    return int(found[1]), int(found[2])


def in_the_record(archive: Archive, start: int, since: float, clock: Callable[[], int]) -> Places:
    """`since` is on the record's clock."""
    pages = archive.pages()
    first = start // PAGE_WORDS or max((n for n in pages if pages[n] < since), default=0)
    before = first - 1 if start else None
    for number in (number for number in pages if number >= first):
        try:
            events = archive.read(PageReader(number), clock)
        except DamagedError:
            events = None
        if events is not None:
            if before not in (None, number - 1):
                yield number * PAGE_WORDS, None
            before = number
            yield from ((at, e) for at, e in enumerate(events, number * PAGE_WORDS) if at >= start)


def piece(places: Places, query: Query, epoch: int) -> dict[str, Any]:
    lines, found, following = Lines(epoch), [], None
    count = size = latest = 0
    has_gap = False
    for place, event in places:
        if event is None:
            has_gap = True
            continue
        time = (epoch + event.at) / 1e6
        if query.until is not None and time > query.until:
            break
        if has_gap and (query.since is None or time >= query.since):
            found += [*lines.take(), change_line(time, "gap", _GAP)]
        fill, has_gap = max(count / MOST_EVENTS, size / _MOST_BYTES), False
        # It ends between two routings, and if it can, not within a SysEx that has a fate to tell.
        if fill >= 1 or (fill >= 0.5 and event.at != latest and not lines.awaits_a_sysex):
            following = f"{place}_{epoch}"
            break
        if query.since is None or time >= query.since:
            lines.add(event)
            count, size, latest = count + 1, size + len(event.data), event.at
    return {"events": list(filter(query.wish.admits, found + lines.take())), "next": following}
