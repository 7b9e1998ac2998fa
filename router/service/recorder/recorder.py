"""Looks after the record, and answers `why` and `history`. Its work is done in a thread."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic_ns
from typing import Any

from router.box.refusal import RefusalError
from router.common.record_file import Field, RecordFile, Writer, claim
from router.common.troubles import Kind, Trouble, unreadable
from router.midi.names import counted
from router.service.recorder import history, time_of_day, wording
from router.service.recorder.evidence import evidence
from router.service.recorder.finder import IncidentFinder
from router.service.recorder.history import Query
from router.service.recorder.incident import CAUSES, Incident
from router.service.recorder.shelf import MOST_INCIDENTS, Shelf

_POLL = 0.25
_MOST_READERS = 8
_IS_OFF = "The config says `history: off`, so nothing is recorded."
_DAMAGED = "A part of the record is damaged, and is left out."


class Recorder:
    def __init__(self, file: RecordFile, state_dir: Path, tell: Callable[[Trouble], None]) -> None:
        self.file, self._state_dir, self._tell = file, state_dir, tell
        self._shelf = Shelf(state_dir, tell, self._note_saved)
        self._finder: IncidentFinder | None = None
        self._is_ours, self._ending = asyncio.Event(), asyncio.Event()
        self._one_at_a_time = asyncio.Lock()
        self._readers = self._damaged_pages = 0
        self._problem: str | None = None

    @property
    def counts(self) -> dict[str, int]:
        """Of incidents, by cause."""
        return dict(zip(CAUSES, self.file.header[Field.INCIDENTS :], strict=False))

    async def run(self) -> None:
        while not claim(self.file.fd, Writer.SERVICE):  # the last run's has yet to end
            if self._ending.is_set():
                return
            await asyncio.sleep(_POLL / 5)
        await self._shelf.load()
        self._is_ours.set()
        saving = asyncio.create_task(self._shelf.run())
        while not self._ending.is_set():
            await self._catch_up()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._ending.wait(), _POLL)
        await self._catch_up()
        self._shelf.finish()
        await saving

    def finish(self) -> None:
        self._ending.set()

    async def incidents(self) -> dict[str, Any]:
        """The latest first."""
        await self._catch_up()
        latest = enumerate(reversed(self._shelf.incidents), 1)
        told = [wording.as_json(incident, number) for number, incident in latest]
        return {"incidents": told, "is_recording": self._finder is not None}

    async def why(self, number: Any) -> dict[str, Any]:
        """With no number, the latest if there is one. Raises `RefusalError`."""
        if not isinstance(number, int | None):
            raise RefusalError("That is no argument for why.")
        await self._catch_up()
        count = len(self._shelf.incidents)
        told = (
            wording.as_json(self._incident(number or 1), number or 1) if number or count else None
        )
        return {"incident": told, "count": count, "is_recording": self._finder is not None}

    async def evidence(self, config: Path) -> dict[str, Any]:
        await self._catch_up()
        return await asyncio.to_thread(evidence, config, self._state_dir, self._shelf.incidents)

    async def history(self, query: Query) -> dict[str, Any]:
        """Raises `RefusalError`."""
        if self._readers >= _MOST_READERS:
            raise RefusalError(f"{_MOST_READERS} are reading the record already. Try again.")
        self._readers += 1
        try:
            await self._catch_up()
            async with self._one_at_a_time:
                return await asyncio.to_thread(self._piece, query)
        finally:
            self._readers -= 1

    def _piece(self, query: Query) -> dict[str, Any]:
        if query.incident is not None:
            incident = self._incident(query.incident)
            time, is_trusted = incident.time_of_day()
            start, epoch = history.read_bookmark(query, round(time * 1e6) - incident.at)
            try:
                found = history.piece(enumerate(incident.events()[start:], start), query, epoch)
            except (ValueError, TypeError, LookupError):
                raise RefusalError("What was played before that incident is damaged.") from None
            return found | {"time_is_trusted": is_trusted, "song": None}
        if not self._finder:
            raise RefusalError(_IS_OFF)
        start, epoch = history.read_bookmark(query, time_of_day.epoch())
        since = (query.since or 0) * 1e6 - epoch
        places = history.in_the_record(self._finder.archive, start, since, monotonic_ns)
        about = {
            "time_is_trusted": time_of_day.is_trusted(),
            "song": self._finder.ledger.song_at(since),
        }
        return history.piece(places, query, epoch) | about

    def _incident(self, number: int) -> Incident:
        if not 1 <= number <= len(self._shelf.incidents):
            there = counted(len(self._shelf.incidents), "incident")
            raise RefusalError(f"There is no incident {number}. The box has {there}.")
        return self._shelf.incidents[-number]

    async def _catch_up(self) -> None:
        await self._is_ours.wait()
        await asyncio.shield(self._read_on())  # what the thread finds must reach the shelf

    async def _read_on(self) -> None:
        async with self._one_at_a_time:
            found, problem = await asyncio.to_thread(self._find, not self._shelf.unsaved)
            for incident in found:
                self._shelf.add(incident)
        if problem != self._problem:
            self._problem = problem
            self._tell(Trouble(Kind.SAVE_FAILED, problem, "record"))
        if self._finder and self._finder.damaged_pages > self._damaged_pages:
            self._damaged_pages = self._finder.damaged_pages
            self._tell(unreadable("record", _DAMAGED))

    def _find(self, may_forget: bool) -> tuple[list[Incident], str | None]:
        """Up to where the record ends now, however fast it grows."""
        first, newest = self.file.header[Field.KEPT_FROM], self.file.newest_page
        if not first or (self._finder and self._finder.first != first):
            self._finder = None
            self.file.erase_archive()
        if not first:
            return [], None
        finder = self._finder = self._finder or IncidentFinder(self.file, first)
        found: list[tuple[Incident, int]] = []
        problem, has_more = None, True
        while has_more and finder.page <= newest:
            try:
                finder.archive.catch_up()
            except OSError as error:
                problem = f"The record keeps only its last minutes in /dev/shm ({error.strerror})."
            new, has_more = finder.advance(monotonic_ns, may_forget=may_forget and not found)
            found = (found + new)[-MOST_INCIDENTS:]
        return [finder.with_events(incident, page) for incident, page in found], problem

    def _note_saved(self, incident: Incident) -> None:
        self.file.header[Field.SAVED_UNTIL] = incident.at
