"""The newest incidents, in memory and in the state directory.

Their files are numbered, since the time of day may step back. One that cannot be written stays in
memory, and is tried again.
"""

import asyncio
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from router.common.stored import UnreadableError
from router.common.troubles import Kind, Trouble, unreadable
from router.service.recorder.incident import Incident, incident_file

MOST_INCIDENTS = 20

_PAUSE = 10.0  # between two writes, for the sake of an SD card
_FOLDER = "incidents"


def stored_incidents(state_dir: Path) -> dict[int, Path]:
    """By their numbers, the oldest first."""
    found = {}
    with suppress(OSError):
        for path in (state_dir / _FOLDER).iterdir():
            if named := re.fullmatch(r"incident-([0-9]{1,15})\.json", path.name):
                found[int(named[1])] = path
    return dict(sorted(found.items()))


class Shelf:
    def __init__(
        self, state_dir: Path, tell: Callable[[Trouble], None], saved: Callable[[Incident], None]
    ) -> None:
        self.incidents: list[Incident] = []  # the oldest first
        self.unsaved: list[Incident] = []
        self._state_dir, self._tell, self._saved = state_dir, tell, saved
        self._has_work, self._ending = asyncio.Event(), asyncio.Event()

    async def load(self) -> None:
        stored = await asyncio.to_thread(stored_incidents, self._state_dir)
        for path in list(stored.values())[-MOST_INCIDENTS:]:
            try:
                if incident := await asyncio.to_thread(incident_file(path).read):
                    self.incidents.append(incident)
            except UnreadableError as error:
                self._tell(unreadable(path.name, str(error)))

    def add(self, incident: Incident) -> None:
        """A process that was killed may have saved it, and not said so."""
        if all((incident.boot, incident.at) != (had.boot, had.at) for had in self.incidents):
            self.incidents = [*self.incidents, incident][-MOST_INCIDENTS:]
            self.unsaved = [*self.unsaved, incident][-MOST_INCIDENTS:]
            self._has_work.set()

    def finish(self) -> None:
        self._ending.set()
        self._has_work.set()

    async def run(self) -> None:
        """At the end, the power may go next. So then there is no pause."""
        while not self._ending.is_set():
            if self.unsaved:
                await self._save_oldest()
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._ending.wait(), _PAUSE)
            else:
                self._has_work.clear()
                await self._has_work.wait()
        while self.unsaved and await self._save_oldest():
            pass

    async def _save_oldest(self) -> bool:
        incident, text = self.unsaved[0], None
        try:
            await asyncio.to_thread(self._write, incident)
        except OSError as error:
            text = (
                f"Cannot save an incident in {self._state_dir / _FOLDER} ({error.strerror}). "
                "`mergebox why` has it until the power goes. It is tried again every few seconds."
            )
        else:
            self.unsaved = [other for other in self.unsaved if other is not incident]
            self._saved(incident)
        self._tell(Trouble(Kind.SAVE_FAILED, text, _FOLDER))
        return text is None

    def _write(self, incident: Incident) -> None:
        stored = stored_incidents(self._state_dir)
        name = f"incident-{max(stored, default=0) + 1:06}.json"
        incident_file(self._state_dir / _FOLDER / name).write(incident)
        for path in list(stored.values())[: 1 - MOST_INCIDENTS]:
            with suppress(OSError):
                path.unlink()
