"""The MIDI process, as the service process sees it."""

import asyncio
import itertools
import logging
import time
from collections.abc import AsyncIterator

from router.box.refusal import RefusalError
from router.common.link import Answer, Link, LogLine, Message, Pulse, Report, Request
from router.common.questions import REPORT, TROUBLE, A, Question, R
from router.common.troubles import Trouble
from router.service import log

FRESH = 0.05  # however hard HTTP asks, the MIDI process is asked at most this often

_ANSWER_TIME = 1.0
_PULSE_EVERY = 1.0


class NoAnswerError(RefusalError):
    def __init__(self, *, may_follow: bool = False) -> None:
        late = ", but may still do this when it wakes" if may_follow else ""
        super().__init__(f"The MIDI process does not answer{late}. See its log, or restart it.")


class MidiProcess:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._numbers = itertools.count()
        self._waiting: dict[int, asyncio.Future[Answer]] = {}
        self._one_at_a_time = asyncio.Lock()
        self._latest: Report | None = None
        self._asked_at = 0.0

    async def listen(self) -> AsyncIterator[Message]:
        """Yields what is neither a log line nor an answer, until the MIDI process has gone."""
        while message := await self._link.receive():
            if isinstance(message, LogLine):
                record = {"levelno": message.level, "msg": message.text, "created": message.time}
                name = logging.getLevelName(message.level)
                log.writer.handle(logging.makeLogRecord({**record, "levelname": name}))
            elif isinstance(message, Answer):
                waiting = self._waiting.get(message.number)
                if waiting and not waiting.done():
                    waiting.set_result(message)
            else:
                yield message

    async def pulse(self) -> None:
        while True:
            self._link.send(Pulse())
            await asyncio.sleep(_PULSE_EVERY)

    def tell(self, trouble: Trouble) -> None:
        """Its answer is not waited for."""
        self._link.send(Request(next(self._numbers), TROUBLE.name, trouble))

    async def report(self, max_age: float = 0.0) -> Report:
        """However many ask, the MIDI process is disturbed once in `max_age` seconds."""
        oldest = time.monotonic() - max_age
        try:
            async with asyncio.timeout(_ANSWER_TIME), self._one_at_a_time:
                if not (self._latest and self._latest.routing) or self._asked_at < oldest:
                    asked_at = time.monotonic()
                    report = await self.ask(REPORT, None)
                    self._latest, self._asked_at = report, asked_at
                return self._latest
        except TimeoutError:
            raise NoAnswerError from None

    async def ask(self, question: Question[A, R], argument: A) -> R:
        """Raises `RefusalError`."""
        number = next(self._numbers)
        if question.is_command:
            self._latest = None
        if not self._link.send(Request(number, question.name, argument)):
            raise NoAnswerError
        self._waiting[number] = asyncio.get_running_loop().create_future()
        try:
            async with asyncio.timeout(_ANSWER_TIME):
                answer = await self._waiting[number]
        except TimeoutError:
            raise NoAnswerError(may_follow=question.is_command) from None
        finally:
            del self._waiting[number]
        if answer.refusal:
            raise RefusalError(answer.refusal)
        value: R = answer.value
        return value
