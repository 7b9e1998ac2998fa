"""Follows the record with a ledger, and finds its incidents. It runs in a thread.

At each new page it leaves a checkpoint beside the archive. So the next service process, after a
crash, knows of a key that was struck hours ago, and need not read those hours again.
"""

import os
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from router import __version__
from router.common.record_file import CHECKPOINT_BYTES, MAPPED_BYTES, Field, RecordFile
from router.engine.record.events import DamagedError, Event, PageReader
from router.engine.record.words import News
from router.service.recorder.archive import Archive
from router.service.recorder.incident import (
    CAUSES,
    SPAN,
    Incident,
    incident_of,
    is_incident,
    packed,
)
from router.service.recorder.ledger import Ledger

_NOT_HIDDEN_FOR = 60_000_000  # microseconds
_MOST_PAGES = 24  # of one incident
_PAGES_AT_ONCE = 16


class IncidentFinder:
    def __init__(self, file: RecordFile, first: int) -> None:
        self.first, self.archive = first, Archive(file, first)
        self.damaged_pages = 0
        self._file = file
        self.ledger, self._reader, self._latest = Ledger(), PageReader(first), -_NOT_HIDDEN_FOR
        self._restore()

    @property
    def page(self) -> int:
        """The one that it reads."""
        return self._reader.number

    def advance(
        self, clock: Callable[[], int], *, may_forget: bool
    ) -> tuple[list[tuple[Incident, int]], bool]:
        """Return the new incidents, each with its page, and whether there is more to read.

        Unless it `may_forget`, the next process will find those that are not saved yet.
        """
        found: list[tuple[Incident, int]] = []
        for _ in range(_PAGES_AT_ONCE):
            number = self._reader.number
            is_full = number < self._file.newest_page
            for event in self._read(clock):
                if event.kind == "change" and (incident := self._incident(event)):
                    found.append((incident, number))
                self.ledger.follow(event)
            if not is_full:
                return found, False
            self._reader = PageReader(self._page_after(number))
            if may_forget and not found:
                self._save_checkpoint()
        return found, True

    def with_events(self, incident: Incident, page: int) -> Incident:
        events: list[Event] = []
        for number in range(page, max(page - _MOST_PAGES, self.first - 1), -1):
            with suppress(DamagedError):
                events[:0] = (
                    PageReader(number).read(data) if (data := self.archive.page(number)) else []
                )
            if events and events[0].at < incident.at - SPAN:
                break
        events = [event for event in events if 0 <= incident.at - event.at <= SPAN]
        while events and (events[-1].kind, events[-1].detail) != ("change", incident.cause):
            events.pop()
        return replace(incident, packed=packed(events))

    def _read(self, clock: Callable[[], int]) -> list[Event]:
        try:
            if (events := self.archive.read(self._reader, clock, chatter=False)) is not None:
                return events
        except DamagedError:
            self.damaged_pages += 1
        self.ledger.miss()
        return []

    def _page_after(self, number: int) -> int:
        if self._file.page(number + 1):
            return number + 1
        later = min((n for n in self.archive.pages() if n > number), default=number + 1)
        if later > number + 1:
            self.ledger.miss()
        return later

    def _incident(self, event: Event) -> Incident | None:
        if not is_incident(event, self.ledger):
            return None
        event = event._replace(at=max(event.at, self._latest + 1))  # each is known by its time
        incident, header = incident_of(event, self.ledger), self._file.header
        is_empty = event.detail == News.PANIC and not incident.sounding
        if is_empty and event.at - self._latest < _NOT_HIDDEN_FOR:
            return None
        self._latest = event.at
        if event.at > header[Field.FOUND_UNTIL]:
            header[Field.FOUND_UNTIL] = event.at
            header[Field.INCIDENTS + CAUSES.index(News(event.detail))] += 1
        return incident if event.at > header[Field.SAVED_UNTIL] else None

    def _save_checkpoint(self) -> None:
        state = pickle.dumps((self._reader.number, self._latest, self.ledger))
        data = zlib.compress(self._stamp() + state, 1)
        if len(data) <= CHECKPOINT_BYTES:
            with suppress(OSError):
                os.pwrite(self._file.fd, data, MAPPED_BYTES)

    def _restore(self) -> None:
        """Only this user can write the file, and zlib has a checksum."""
        with suppress(zlib.error, pickle.PickleError, AttributeError, ImportError):
            data = zlib.decompress(os.pread(self._file.fd, CHECKPOINT_BYTES, MAPPED_BYTES))
            if data.startswith(self._stamp()):
                number, latest, ledger = pickle.loads(data.removeprefix(self._stamp()))
                if number <= self._file.newest_page:
                    self._reader, self._latest, self.ledger = PageReader(number), latest, ledger

    def _stamp(self) -> bytes:
        return f"{__version__} {self.first}\n".encode()
