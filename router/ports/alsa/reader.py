"""Reads the daemon's one client, and hands each event to its port."""

import errno
from collections.abc import Callable
from typing import Final

from router.ports import system
from router.ports.alsa import events
from router.ports.alsa.receiver import Receiver

_READ_SIZE: Final = 16 * events.SIZE  # bounds the work of one callback
_LARGEST_EVENT: Final = 65536


class Reader:
    def __init__(
        self, fd: int, notice: Callable[[bytes], None], overrun: Callable[[], None]
    ) -> None:
        """`notice` gets the events that are no input's MIDI."""
        self.receivers: dict[int, Receiver] = {}  # by port of ours
        self._fd, self._notice, self._overrun = fd, notice, overrun

    def read(self) -> None:
        try:
            try:
                data = system.read(self._fd, _READ_SIZE)
            except BlockingIOError:  # the kernel's answer too if the next event does not fit
                data = system.read(self._fd, _LARGEST_EVENT)
        except OSError as error:
            if error.errno == errno.ENOSPC:
                self._overrun()
            return
        at = 0
        while at < len(data):
            event = events.event_at(data, at)
            at += events.room_of(event)
            receiver = self.receivers.get(events.port_of(event))
            if receiver is None or events.SUBSCRIBED <= event[0] <= events.UNSUBSCRIBED:
                self._notice(event)
            else:
                receiver.take(event)
