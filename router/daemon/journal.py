"""The MIDI process's log. Its lines go to the service process, since writing one can block."""

import logging
from collections import deque

from router.common.link import Link, LogLine

_MAX_HELD = 1000


class Journal(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.link: Link | None = None
        self.dropped = 0
        self._held: deque[LogLine] = deque(maxlen=_MAX_HELD)

    def emit(self, record: logging.LogRecord) -> None:
        self.dropped += len(self._held) == _MAX_HELD
        self._held.append(LogLine(record.levelno, record.created, self.format(record)))
        self.flush()

    def flush(self) -> None:
        while self._held and self.link and self.link.send(self._held[0]):
            self._held.popleft()
