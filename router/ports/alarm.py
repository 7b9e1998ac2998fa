"""One timer, finer than the loop's own, which rounds to a millisecond and may fire early."""

import asyncio
import ctypes
import os
import sys
import time
from collections.abc import Callable
from typing import Final

from router.engine.units import NEVER, SECOND

_TFD_TIMER_ABSTIME: Final = 1


class Alarm:
    """Calls `ring` at `at` on the monotonic clock. `ring` must set it again."""

    def __init__(self, ring: Callable[[], None]) -> None:
        self.at = NEVER
        self._ring = ring
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._fd = -1
        if sys.platform == "linux":  # Python has timerfd only from 3.13
            self._libc = ctypes.PyDLL(None, use_errno=True)
            self._times = (ctypes.c_long * 4)()  # struct itimerspec
            flags = os.O_NONBLOCK | os.O_CLOEXEC
            self._fd = self._libc.timerfd_create(time.CLOCK_MONOTONIC, flags)
        if self._fd >= 0:
            self._loop.add_reader(self._fd, ring)

    def set(self, at: int) -> None:
        self.at = at
        if self._fd >= 0:  # setting it also clears it, so it need never be read
            self._times[2], self._times[3] = divmod(max(at, 1), SECOND)
            self._libc.timerfd_settime(self._fd, _TFD_TIMER_ABSTIME, self._times, None)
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
