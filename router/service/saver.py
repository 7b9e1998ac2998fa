"""Saves the box's memory soon after it changes, but not so often as to wear an SD card."""

import asyncio
import logging
from contextlib import suppress
from pathlib import Path

from router.box.memory import Memory
from router.daemon.state import write_state

_PAUSE = 0.7

log = logging.getLogger(__name__)


class Saver:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._unsaved: Memory | None = None
        self._changed = asyncio.Event()
        self._ending = asyncio.Event()
        self._has_complained = False

    def save(self, memory: Memory) -> None:
        self._unsaved = memory
        self._changed.set()

    def finish(self) -> None:
        self._ending.set()
        self._changed.set()

    async def run(self) -> None:
        while self._unsaved or not self._ending.is_set():
            await self._changed.wait()
            memory, self._unsaved = self._unsaved, None
            if not self._ending.is_set():
                self._changed.clear()
            if memory:
                await self._write(memory)
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._ending.wait(), _PAUSE)

    async def _write(self, memory: Memory) -> None:
        try:
            await asyncio.to_thread(write_state, self._path, memory)
        except OSError as error:
            if not self._has_complained:
                text = "Cannot save %s (%s). The scene and SysEx writes will not outlast a restart."
                log.warning(text, self._path, error.strerror)
            self._has_complained = True
        else:
            self._has_complained = False
