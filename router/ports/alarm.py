"""One timer, finer than the loop's own, which rounds to a millisecond and may fire early."""

import asyncio
import ctypes
import os
import struct
import sys
import time
from collections.abc import Callable
from typing import Final

from router.engine.units import NEVER, SECOND

_TFD_TIMER_ABSTIME: Final = 1
_itimerspec: Final = struct.Struct("4l").pack  # its interval, and then its first time


class Alarm:
    """Calls `ring` at `at` on the monotonic clock. `ring` must set it again."""

    def __init__(self, ring: Callable[[], None]) -> None:
        self.at = NEVER
        self._ring = ring
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._fd = -1
        if sys.platform == "linux":  # Python has timerfd only from 3.13
            libc = ctypes.PyDLL(None)
            self._set_time = libc.timerfd_settime
            self._fd = libc.timerfd_create(time.CLOCK_MONOTONIC, os.O_NONBLOCK | os.O_CLOEXEC)
        if self._fd >= 0:
            self._loop.add_reader(self._fd, ring)

    def set(self, at: int) -> None:
        self.at = at
        if self._fd >= 0:  # setting it also clears it, so it need never be read
            at = max(at, 1)
            once = _itimerspec(0, 0, at // SECOND, at % SECOND)
            self._set_time(self._fd, _TFD_TIMER_ABSTIME, once, None)
            return
        if self._timer:
            self._timer.cancel()
        self._timer = self._loop.call_later((at - time.monotonic_ns()) / SECOND, self._ring)

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._fd >= 0:
            self._loop.remove_reader(self._fd)
            os.close(self._fd)
