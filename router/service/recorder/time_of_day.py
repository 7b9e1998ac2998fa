"""The record has only a monotonic clock. Its times of day are worked out as it is read.

A Raspberry Pi starts with a wrong time, and jumps when it finds a time server. Since the present
difference is used for all, what was played before the jump gets its right time too.
"""

import ctypes
import re
import sys
import time
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path

from router.box.refusal import RefusalError

DOUBT = "The time of day may be wrong, since no time server had set the box's clock."

_SET_BY_SYSTEMD = Path("/run/systemd/timesync/synchronized")
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_TIME_ERROR = 5  # what adjtimex returns while the clock is not synchronised
_UNITS = {"ms": 0.001, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600}
_SPAN = re.compile(rf"([0-9]{{1,9}}(?:\.[0-9]+)?) ?({'|'.join(_UNITS)})")
_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")
_SINCE_1970 = re.compile(r"[0-9]{9,11}(\.[0-9]+)?")

_epoch = 0


def epoch() -> int:
    """Microseconds from the record's clock to the time of day. It moves only if that has."""
    global _epoch
    # A stall between the two readings makes one of them too small.
    found = max(time.time_ns() - time.monotonic_ns() for _ in range(3)) // 1000
    if abs(found - _epoch) > 1000:
        _epoch = found
    return _epoch


def is_trusted() -> bool:
    """The installed service may not ask the kernel, but systemd leaves a file."""
    if sys.platform != "linux":
        return True
    state = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512))
    return 0 <= state < _TIME_ERROR or _SET_BY_SYSTEMD.exists()


@cache
def boot() -> str:
    """The monotonic clock holds for as long as this does."""
    with suppress(OSError):
        return _BOOT_ID.read_text().strip()
    return ""


def read_span(
    since: str | None, until: str | None, now: float
) -> tuple[float | None, float | None]:
    """In seconds since 1970. Raises `RefusalError`.

    A time of day is the latest that has passed. But after another, it is the next.
    """
    first = None if since is None else _read(since, now)
    if until is None:
        return first, None
    is_next = first is not None and _CLOCK.fullmatch(since or "") and _CLOCK.fullmatch(until)
    last = _read(until, first + 86399 if first and is_next else now)
    if first is not None and last < first:
        raise RefusalError(f"{until!r} is before {since!r}, so nothing lies between.")
    return first, last


def _read(text: str, now: float) -> float:
    if span := _SPAN.fullmatch(text.lower()):
        return now - float(span[1]) * _UNITS[span[2]]
    if clock := _CLOCK.fullmatch(text):
        hour, minute, second = (int(part or 0) for part in clock.groups())
        then = datetime.fromtimestamp(now).replace(
            hour=hour, minute=minute, second=second, microsecond=0
        )
        return (then if then.timestamp() <= now else then - timedelta(days=1)).timestamp()
    if _SINCE_1970.fullmatch(text):
        return float(text)
    raise RefusalError(f"{text!r:.40} is no time. Write it as 21:40, or as 5min for so long ago.")
