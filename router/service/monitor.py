"""Turns the MIDI process's record into lines, for each watcher. A slow one loses lines."""

import asyncio
import time
from collections import defaultdict, deque
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any

from router.box.refusal import RefusalError
from router.common.questions import WATCH
from router.devices.reading import Reader
from router.engine.units import SECOND
from router.engine.watch import Fate, Record
from router.midi.parser import is_sysex
from router.service.midi_process import MidiProcess

Line = dict[str, Any]

MOST_WATCHERS = 16
_MOST_LINES = 4096
_POLL = 0.04
_CHATTER = ("F8", "FE", "F1")  # clock ticks, Active Sensing and time code


@dataclass(frozen=True)
class Wish:
    """What a watcher wants to see. An empty choice means all."""

    ports: frozenset[str] = frozenset()
    directions: frozenset[str] = frozenset()
    kinds: frozenset[str] = frozenset()
    channels: frozenset[int] = frozenset()
    flags: frozenset[str] = frozenset()  # all, trouble

    def admits(self, line: Line) -> bool:
        fates = [*line.get("held", ()), *line.get("dropped", ())]
        ports = {line["port"], *(fate["port"] for fate in fates)}
        if self.ports and ports.isdisjoint(self.ports):
            return False
        if self.directions and line["direction"] not in self.directions:
            return False
        if line["event"] != "message":
            return True
        is_chatter = line["hex"].startswith(_CHATTER) and not ("all" in self.flags or self.kinds)
        return (
            (not self.kinds or line["kind"] in self.kinds)
            and (not self.channels or line["channel"] in self.channels)
            and bool(fates or line["fault"] if "trouble" in self.flags else not is_chatter)
        )


class Watcher:
    def __init__(self, wish: Wish) -> None:
        self._wish = wish
        self._lines: deque[Line] = deque()
        self._missed = 0
        self._has_news = asyncio.Event()

    def give(self, lines: list[Line], missed: int) -> None:
        for line in filter(self._wish.admits, lines):
            if self._missed or len(self._lines) >= _MOST_LINES:
                self._missed += 1
            else:
                self._lines.append(line)
        self._missed += missed
        if self._lines or self._missed:
            self._has_news.set()

    async def take(self) -> list[Line]:
        await self._has_news.wait()
        return self.take_now(_MOST_LINES)

    def take_now(self, most: int) -> list[Line]:
        lines, missed = list(self._lines), self._missed + max(len(self._lines) - most, 0)
        self._lines, self._missed = deque(), 0
        self._has_news.clear()
        notice = {"event": "missed", "time": time.time(), "count": missed}
        return lines[:most] + [notice] * bool(missed)


class Monitor:
    def __init__(self, midi: MidiProcess) -> None:
        self._midi = midi
        self._watchers: set[Watcher] = set()
        self._polling: asyncio.Task[None] | None = None
        self._readers: dict[tuple[str, str], Reader] = defaultdict(Reader)
        self._fates: dict[str, list[Fate]] = defaultdict(list)  # of each input's SysEx so far

    @asynccontextmanager
    async def watch(self, wish: Wish) -> AsyncIterator[Watcher]:
        """Nothing that passes after it is entered goes unseen. Raises `RefusalError`."""
        if len(self._watchers) >= MOST_WATCHERS:
            raise RefusalError(f"{MOST_WATCHERS} monitors are open already. Close one.")
        self._watchers.add(watcher := Watcher(wish))
        try:
            if not self._polling:
                self._polling = asyncio.create_task(self._poll())
                self._forget()
                await self._midi.ask(WATCH, None)  # what an earlier watcher left is of no use
            yield watcher
        finally:
            self._watchers.remove(watcher)
            if self._polling and not self._watchers:
                self._polling.cancel()
                self._polling = None

    async def _poll(self) -> None:
        while True:
            await asyncio.sleep(_POLL)
            with suppress(RefusalError):
                record = await self._midi.ask(WATCH, None)
                lines = list(self._lines(record))
                for watcher in self._watchers:
                    watcher.give(lines, record.missed)
                if record.missed:  # or a SysEx with a hole in it would be called damaged
                    self._forget()

    def _forget(self) -> None:
        self._readers.clear()
        self._fates.clear()

    def _lines(self, record: Record) -> Iterator[Line]:
        now = time.time()
        epoch = now - time.monotonic()
        for at, direction, port, piece, fates in record.events:
            is_long = is_sysex(piece)
            if is_long and fates:
                self._fates[port] = list(dict.fromkeys((*self._fates[port], *fates)))
            head = {"event": "message", "time": round(epoch + at / SECOND, 6), "port": port}
            for reading in self._readers[direction, port].take(piece):
                its = self._fates.pop(port, []) if is_long and direction == "input" else fates
                outcome = {
                    what: [
                        {"port": where, "reason": why} for fate, where, why in its if fate == what
                    ]
                    for what in ("held", "dropped")
                }
                yield head | {"direction": direction} | reading | outcome
        for direction, port, reason, count in record.drops:
            head = {"event": "dropped", "time": round(now, 6), "port": port, "direction": direction}
            yield head | {"reason": reason, "count": count}
