"""Keeps the service process running and answers it, without ever waiting for it."""

import asyncio
import logging
import socket
import time
from collections.abc import Callable

from router.daemon.journal import Journal
from router.daemon.link import Greeting, Link, Report, Request
from router.ports.child import Child

_FIRST_PAUSE = 0.1
_LONGEST_PAUSE = 5.0
_EXIT_TIME = 5.0

log = logging.getLogger(__name__)


class Supervisor:
    def __init__(
        self,
        greeting: Greeting,
        listener: socket.socket,
        journal: Journal,
        answer: Callable[[Request], Report],
    ) -> None:
        self.restarts = 0
        self._greeting = greeting
        self._listener = listener  # held here, so that commands wait out a restart
        self._journal = journal
        self._answer = answer

    async def run(self) -> None:
        pause = _FIRST_PAUSE
        while True:
            started = time.monotonic()
            try:
                outcome = f"ended with status {await self._run_once()}"
            except OSError as error:
                outcome = f"cannot be started ({error.strerror})"
            log.warning("The service process %s. MIDI flows on while it is restarted.", outcome)
            self.restarts += 1
            if time.monotonic() - started > _LONGEST_PAUSE:
                pause = _FIRST_PAUSE
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    async def _run_once(self) -> int | None:
        ours, theirs = socket.socketpair()
        link = Link(*await asyncio.open_connection(sock=ours))
        service = Child("router.service")
        try:
            with theirs:
                await service.start(theirs, self._listener)
            link.send(self._greeting)
            self._journal.link = link
            self._journal.flush()
            while isinstance(request := await link.receive(), Request):
                link.send(self._answer(request))
                self._journal.flush()
        finally:
            self._journal.link = None
            link.close()
            status = await service.finish(_EXIT_TIME)
        return status
