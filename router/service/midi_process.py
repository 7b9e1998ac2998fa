"""The MIDI process, as the service process sees it."""

import asyncio
import itertools
import logging
import time

from router.daemon.link import Link, LogLine, Report, Request
from router.service import log

_ANSWER_TIME = 1.0


class NoAnswerError(Exception):
    def __init__(self) -> None:
        super().__init__("the MIDI process does not answer")


class MidiProcess:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._numbers = itertools.count()
        self._waiting: dict[int, asyncio.Future[Report]] = {}
        self._one_at_a_time = asyncio.Lock()
        self._latest: Report | None = None
        self._asked_at = 0.0

    async def listen(self) -> None:
        """Returns when the MIDI process has gone."""
        while message := await self._link.receive():
            if isinstance(message, LogLine):
                record = {"levelno": message.level, "msg": message.text, "created": message.time}
                name = logging.getLevelName(message.level)
                log.writer.handle(logging.makeLogRecord({**record, "levelname": name}))
            elif isinstance(message, Report):
                waiting = self._waiting.get(message.number)
                if waiting and not waiting.done():
                    waiting.set_result(message)

    async def report(self, max_age: float = 0.0) -> Report:
        """However many ask, the MIDI process is disturbed once in `max_age` seconds."""
        oldest = time.monotonic() - max_age
        try:
            async with asyncio.timeout(_ANSWER_TIME), self._one_at_a_time:
                if not (self._latest and self._latest.routing) or self._asked_at < oldest:
                    asked_at = time.monotonic()
                    self._latest = await self.ask("report")
                    self._asked_at = asked_at
                return self._latest
        except TimeoutError:
            raise NoAnswerError from None

    async def ask(self, action: str) -> Report:
        number = next(self._numbers)
        if not self._link.send(Request(number, action)):
            raise NoAnswerError
        self._waiting[number] = asyncio.get_running_loop().create_future()
        try:
            async with asyncio.timeout(_ANSWER_TIME):
                return await self._waiting[number]
        except TimeoutError:
            raise NoAnswerError from None
        finally:
            del self._waiting[number]
