"""Tells systemd how we are, without ever waiting for it. Run otherwise, it does nothing."""

import os
import socket
from contextlib import suppress

from router.engine.units import LONG_AGO

_FIRST_PASSED = 3


class Systemd:
    def __init__(self) -> None:
        """The variables are taken out of the environment, so that no child answers for us."""
        address = os.environ.pop("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self.is_there = bool(address)
        self._feed_every = int(os.environ.pop("WATCHDOG_USEC", 0)) * 1000 // 6
        self._fed = LONG_AGO
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.setblocking(False)

    def tell(self, state: str) -> bool:
        with suppress(OSError):
            return bool(self._address and self._socket.sendto(state.encode(), self._address))
        return False

    def feed_watchdog(self, now: int) -> None:
        if self._feed_every and now - self._fed >= self._feed_every and self.tell("WATCHDOG=1"):
            self._fed = now

    def close(self) -> None:
        self._socket.close()


def passed_sockets() -> tuple[int, ...]:
    """The descriptors of the sockets that systemd listens on for us, as sd_listen_fds(3) tells."""
    pid, count, _ = (os.environ.pop(f"LISTEN_{name}", "") for name in ("PID", "FDS", "FDNAMES"))
    is_for_us = pid == str(os.getpid()) and count.isdecimal()
    return tuple(range(_FIRST_PASSED, _FIRST_PASSED + int(count))) if is_for_us else ()
