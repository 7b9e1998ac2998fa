"""Reads one input device, which it takes from the console and from every other program.

The kernel tells only of changes, so a key that is down at the start counts from its next move.
"""

import errno
import fcntl
import os
import struct
from collections.abc import Iterator

from router.ports.keypad.finding import Node
from router.ports.port import PortError

NO_PERMISSION = "permission denied; add this user to the group input"

EVENT = struct.Struct("LLHHi")  # on 32 bits too the time is two longs, whatever time_t is
EV_SYN, EV_KEY = 0, 1
SYN_REPORT, SYN_DROPPED = 0, 3

_REPEAT = 2
_MOST_EVENTS = 64  # in one turn of the loop
_LONGEST_NAME = 256
_EVIOCGRAB = 0x40044590
_EVIOCGNAME = 0x80004506 | _LONGEST_NAME << 16

Move = tuple[int, bool]
"""A key, and whether it went down."""


class Reader:
    """To open or close it may block, since the kernel waits for USB and for an RCU grace period.

    Both let go of Python's global lock, so a thread can do them beside the music.
    """

    def __init__(self, node: Node) -> None:
        """Raises `PortError`."""
        self._packet: list[Move] = []
        self._is_torn = False
        try:
            self.fd = _take(node)
        except PermissionError:
            raise PortError(NO_PERMISSION) from None
        except OSError as error:
            if error.errno == errno.EBUSY:
                raise PortError("another program has taken it; stop that program") from None
            raise PortError(f"{node.path} cannot be opened ({error.strerror})") from None

    def read(self) -> Iterator[Move | None]:
        """None says that what is down is no longer known. Raises `OSError` once it has gone."""
        try:
            data = os.read(self.fd, _MOST_EVENTS * EVENT.size)
        except BlockingIOError:
            return
        if not data:
            raise OSError(errno.ENODEV, os.strerror(errno.ENODEV))
        for _, _, kind, code, value in EVENT.iter_unpack(data):
            if kind == EV_KEY and value != _REPEAT:
                self._packet.append((code, bool(value)))
            elif (kind, code) == (EV_SYN, SYN_DROPPED):
                self._is_torn = True
                yield None
            elif (kind, code) == (EV_SYN, SYN_REPORT):
                yield from self._end_packet(is_the_kernels=value == 1)

    def close(self) -> None:
        os.close(self.fd)

    def _end_packet(self, *, is_the_kernels: bool) -> list[Move | None]:
        """At an unplug the kernel lifts the keys itself. A latching switch must not count that."""
        packet, was_torn = self._packet, self._is_torn
        self._packet, self._is_torn = [], False
        if is_the_kernels and packet and not any(is_down for _, is_down in packet):
            return [None]
        return [] if was_torn else [*packet]


def _take(node: Node) -> int:
    fd = os.open(node.path, os.O_RDONLY | os.O_NONBLOCK)
    try:
        name = fcntl.ioctl(fd, _EVIOCGNAME, bytes(_LONGEST_NAME))
        if name.partition(b"\0")[0] != node.name[:_LONGEST_NAME]:  # another has its path by now
            raise OSError(errno.ENODEV, os.strerror(errno.ENODEV))
        fcntl.ioctl(fd, _EVIOCGRAB, 1)
    except OSError:
        os.close(fd)
        raise
    return fd
