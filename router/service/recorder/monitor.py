"""Follows the record as it is written, for each watcher. A slow one loses lines."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from router.box.refusal import RefusalError
from router.common.questions import WATCH
from router.common.record_file import RecordFile
from router.engine.record.events import DamagedError, Event, PageReader
from router.engine.record.words import PAGE_WORDS
from router.service.midi_process import MidiProcess
from router.service.recorder import time_of_day
from router.service.recorder.lines import Line, Lines, Wish

MOST_WATCHERS = 16
_MOST_LINES = 4096
_POLL = 0.04
_MOST_PAGES = 4  # in one poll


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
    def __init__(self, midi: MidiProcess, file: RecordFile) -> None:
        self._midi, self._file = midi, file
        self._watchers: set[Watcher] = set()
        self._polling: asyncio.Task[None] | None = None
        self._begun = asyncio.Lock()
        self._reader, self._lines, self._messages = PageReader(0), Lines(0), 0

    @asynccontextmanager
    async def watch(self, wish: Wish) -> AsyncIterator[Watcher]:
        """Nothing that passes after it is entered goes unseen. Raises `RefusalError`."""
        if len(self._watchers) >= MOST_WATCHERS:
            raise RefusalError(f"{MOST_WATCHERS} monitors are open already. Close one.")
        self._watchers.add(watcher := Watcher(wish))
        try:
            async with self._begun:
                if not self._polling:
                    self._skip_to(*await self._midi.ask(WATCH, None))
                    self._polling = asyncio.create_task(self._poll())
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
                lines, missed = self._read_to(*await self._midi.ask(WATCH, None))
                for watcher in self._watchers:
                    watcher.give(lines, missed)

    def _read_to(self, page: int, word: int, messages: int) -> tuple[list[Line], int]:
        """With how many messages there was no time for."""
        self._lines.epoch = time_of_day.epoch()
        for number in range(self._reader.number, page + 1)[:_MOST_PAGES]:
            for event in self._read(number, word if number == page else PAGE_WORDS):
                self._lines.add(event)
        lines = [line for line in self._lines.take() if line["event"] != "change"]
        missed = messages - self._messages - sum(line["event"] == "message" for line in lines)
        if missed or self._reader.number != page:
            self._skip_to(page, word, messages)
        self._messages = messages
        return lines, missed

    def _skip_to(self, page: int, word: int, messages: int) -> None:
        self._read(page, word)
        self._lines, self._messages = Lines(0), messages

    def _read(self, number: int, end: int) -> list[Event]:
        if number != self._reader.number:
            self._reader = PageReader(number)
        with suppress(DamagedError):
            if page := self._file.page(number):
                return self._reader.read(page, end)
        return []
