"""Saves a file soon after it changes, but not so often as to wear an SD card.

A save that fails is a trouble, and is tried again until it works.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

from router.common.stored import StoredFile
from router.common.troubles import Kind, Trouble, unreadable

T = TypeVar("T")

_PAUSE = 0.7
_PAUSE_AFTER_FAILURE = 2.0
_STILL_FOR = 0.6
_LONGEST_WAIT = 15.0


class Saver(Generic[T]):
    def __init__(self, file: StoredFile[T], cost: str, tell: Callable[[Trouble], None]) -> None:
        """`cost` says what the user loses while the file cannot be saved."""
        self._file, self._cost, self._tell = file, cost, tell
        self._unsaved: T | None = None
        self._moving_since: float | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._one_at_a_time = asyncio.Lock()
        self._has_work = asyncio.Event()
        self._ending = asyncio.Event()

    def save(self, value: T) -> None:
        self._unsaved, self._moving_since = value, None
        self._has_work.set()

    def save_when_still(self, value: T) -> None:
        """For what a fader changes. If it never rests, it is saved now and then all the same."""
        loop = asyncio.get_running_loop()
        self._unsaved, now = value, loop.time()
        if self._moving_since is None:
            self._moving_since = now
        if self._timer:
            self._timer.cancel()
        due = min(now + _STILL_FOR, self._moving_since + _LONGEST_WAIT)
        self._timer = loop.call_at(due, self._end_wait)

    def _end_wait(self) -> None:
        self._moving_since = None
        self._has_work.set()

    async def save_now(self, value: T) -> str | None:
        """Return why it failed."""
        self._unsaved = value
        return await self._write()

    def finish(self) -> None:
        self._ending.set()
        self._has_work.set()

    async def run(self) -> None:
        while await self._has_work.wait() and not self._ending.is_set():
            self._has_work.clear()
            pause = _PAUSE_AFTER_FAILURE if await self._write() else _PAUSE
            with suppress(TimeoutError):
                await asyncio.wait_for(self._ending.wait(), pause)
        await self._write()

    async def _write(self) -> str | None:
        async with self._one_at_a_time:
            value, self._unsaved, text = self._unsaved, None, None
            if value is None:
                return None
            try:
                if set_aside := await asyncio.to_thread(self._file.write, value):
                    self._tell(unreadable(self._file.path.name, set_aside))
            except OSError as error:
                text = (
                    f"Cannot save {self._file.path} ({error.strerror}). {self._cost} "
                    "It is tried again every few seconds."
                )
                self.save(value if self._unsaved is None else self._unsaved)
            self._tell(Trouble(Kind.SAVE_FAILED, text, self._file.path.name))
            return text
