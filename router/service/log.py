"""Writes both processes' log, from a thread, so that an unread pipe holds up no command."""

import logging
import os
import queue
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_MAX_WAITING = 1000
_SYSLOG_LEVELS = {logging.INFO: 6, logging.WARNING: 4}


def printable(text: str) -> str:
    """Names come from devices and files, and must not move a terminal's cursor."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class Writer(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.dropped = 0
        self._lines: queue.Queue[str] = queue.Queue(_MAX_WAITING)

    def emit(self, record: logging.LogRecord) -> None:
        if "JOURNAL_STREAM" in os.environ:  # the journal adds the time, and reads this prefix
            prefix = f"<{_SYSLOG_LEVELS.get(record.levelno, 3)}>"
        else:
            clock = time.strftime("%H:%M:%S", time.localtime(record.created))
            prefix = f"{clock} {record.levelname.lower():7} "
        first, *others = map(printable, self.format(record).split("\n"))
        try:
            self._lines.put_nowait(f"\n{prefix}    ".join([prefix + first, *others]) + "\n")
        except queue.Full:
            self.dropped += 1

    def write_lines(self) -> None:
        while line := self._lines.get():
            with suppress(OSError):
                os.write(2, line.encode(sys.getfilesystemencoding(), "backslashreplace"))

    def finish(self) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait("")


writer = Writer()


@contextmanager
def to_stderr() -> Iterator[None]:
    logging.basicConfig(level=logging.INFO, format="%(message)s", handlers=[writer])
    thread = threading.Thread(target=writer.write_lines, daemon=True)
    thread.start()
    try:
        yield
    finally:
        writer.finish()
        thread.join(timeout=0.5)
