"""A line to a device: a call in the running daemon, or in a small one of our own."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import Any

from router.box.call import Ends
from router.devices.dialogue import DeviceError

Ask = Callable[[str, Any], Any]
"""Makes a request of the daemon."""

_CHUNK = 8192
_POLL = 0.004
_LONGEST_NAP = 0.5
_SIGN_OF_LIFE = 1.0  # the daemon gives a command up after five silent seconds
_STUCK_AFTER = 60.0  # another input's dump may be ahead of ours


class CallLine:
    def __init__(self, ask: Ask, number: int) -> None:
        self._ask, self._number = ask, number
        self._heard = bytearray()
        self.waiting = self.stray_bytes = 0

    def put(self, data: bytes) -> None:
        """Queue it, and return at once."""
        for start in range(0, len(data) or 1, _CHUNK):
            answer = self._ask("exchange", [self._number, data[start : start + _CHUNK].hex()])
            self._heard += bytes.fromhex(answer["heard"])
            self.waiting, self.stray_bytes = answer["waiting"], answer["stray_bytes"]
            if answer["lost"]:
                raise DeviceError("A message was lost on the port. `mergebox status` tells why.")

    def drain(self, down_to: int = 0, moved: Callable[[], None] = lambda: None) -> None:
        give_up = self.clock() + _STUCK_AFTER
        while (before := self.waiting) > down_to:
            time.sleep(_POLL)
            self.put(b"")
            if self.waiting < before:
                give_up = self.clock() + _STUCK_AFTER
                moved()
            elif self.clock() > give_up:
                raise DeviceError("The output takes nothing. Check that its device is reading.")

    def send(self, data: bytes) -> None:
        self.put(data)
        self.drain()

    def wait_until(self, at: float) -> None:
        """It keeps the call alive meanwhile."""
        while (left := at - self.clock()) > _LONGEST_NAP:
            time.sleep(left / 2 if left < 2 * _LONGEST_NAP else _LONGEST_NAP)
            self.put(b"")
        time.sleep(max(left, 0))

    @contextmanager
    def kept_alive(self) -> Iterator[None]:
        """For a sender that may be long in finding its next message. What is heard may be lost."""
        done = Event()

        def keep_asking() -> None:
            with suppress(Exception):  # the sender will meet the same error
                while not done.wait(_SIGN_OF_LIFE):
                    self._ask("exchange", [self._number, ""])

        thread = Thread(target=keep_asking, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def read(self, timeout: float) -> bytes:
        give_up = self.clock() + timeout
        self.put(b"")
        while not self._heard and (left := give_up - self.clock()) > 0:
            time.sleep(min(left, _POLL))
            self.put(b"")
        heard, self._heard = self._heard, bytearray()
        return bytes(heard)

    def clock(self) -> float:
        return time.monotonic()


@contextmanager
def open_line(ask: Ask, ends: Ends, *, releases: bool = False) -> Iterator[CallLine]:
    number = ask("open", [ends.input, ends.output, [h.hex() for h in ends.heads], ends.hears_all])
    try:
        yield CallLine(ask, number)
    except BaseException:
        with suppress(Exception):  # the first error says more
            ask("close", [number, False])
        raise
    ask("close", [number, not releases])
