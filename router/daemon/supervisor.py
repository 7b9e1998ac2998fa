"""Keeps the service process running and answers it, without ever waiting for it."""

import asyncio
import logging
import socket
import time

from router.box.refusal import RefusalError
from router.common.link import Answer, Greeting, Link, Message, Pulse, Request
from router.common.questions import Answers
from router.daemon.journal import Journal
from router.daemon.pulse import PulseWatch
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
        answers: Answers,
    ) -> None:
        self.restarts = 0
        self.greeting = greeting
        self._listener = listener  # held here, so that commands wait out a restart
        self._journal = journal
        self._answers = answers
        self._link: Link | None = None
        self._start_afresh()

    def tell(self, message: Message) -> bool:
        return bool(self._link and self._link.send(message))

    def beat(self) -> None:
        """Ten times a second."""
        if self._link:
            self._pulse.beat()
            if self._pulse.has_stopped:
                self._service.kill()

    async def run(self) -> None:
        pause = _FIRST_PAUSE
        while True:
            started = time.monotonic()
            try:
                outcome = f"ended with status {await self._run_once()}"
            except OSError as error:
                outcome = f"cannot be started ({error.strerror})"
            if has_hung := self._pulse.has_stopped:
                outcome = "stopped answering"
            log.warning("The service process %s. MIDI flows on while it is restarted.", outcome)
            self.restarts += 1
            self._start_afresh()
            if has_hung or time.monotonic() - started > _LONGEST_PAUSE:
                pause = _FIRST_PAUSE
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _start_afresh(self) -> None:
        inherited = self.greeting.record, *self.greeting.passed
        self._service = service = Child("router.service", inherits=inherited)
        self._pulse = PulseWatch(lambda: service.state)

    async def _run_once(self) -> int | None:
        ours, theirs = socket.socketpair()
        link = Link(*await asyncio.open_connection(sock=ours))
        try:
            with theirs:
                await self._service.start(theirs, self._listener)
            link.send(self.greeting)
            self._link = self._journal.link = link
            self._journal.flush()
            while isinstance(message := await link.receive(), Request | Pulse):
                self._pulse.felt()
                if isinstance(message, Request):
                    link.send(self._answer(message))
                self._journal.flush()
        finally:
            self._link = self._journal.link = None
            link.close()
            status = await self._service.finish(_EXIT_TIME)
        return status

    def _answer(self, request: Request) -> Answer:
        try:
            return Answer(request.number, self._answers.to(request.question, request.argument))
        except RefusalError as error:
            return Answer(request.number, refusal=str(error))
