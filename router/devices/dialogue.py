"""Request and reply, for every device. The line does the I/O, so a test can give one with none."""

from collections import deque
from collections.abc import Callable
from enum import IntEnum
from typing import Protocol, TypeVar

from router.engine.rig import DIN_RATE
from router.midi.kinds import END_OF_SYSEX, SYSEX
from router.midi.parser import CUT, Parser, is_sysex

T = TypeVar("T")
E = TypeVar("E", bound=IntEnum)

TIMEOUT = 2.0

_UNSENT = 0.005  # what a paced port may still hold once a message has gone


class DeviceError(Exception):
    """What went wrong and what to check, in whole sentences."""


class MalformedError(ValueError):
    """What is wrong with one message, as a clause."""


def one_of(codes: type[E], byte: int, what: str) -> E:
    try:
        return codes(byte)
    except ValueError:
        raise MalformedError(f"{what} {byte:02X} is unknown") from None


def checksum(data: bytes) -> int:
    """What makes it sum to 0 in seven bits. So it is 0 for data that ends in the right one."""
    return -sum(data) & 0x7F


class Line(Protocol):
    def send(self, data: bytes) -> None:
        """Return once it has gone."""

    def read(self, timeout: float) -> bytes:
        """The SysEx bytes that have arrived, or else the first that arrive in time."""

    def clock(self) -> float: ...


class Dialogue:
    """`heads` are how the device's messages begin. `advice` is what to check if none comes."""

    def __init__(
        self,
        line: Line,
        heads: tuple[bytes, ...],
        advice: str,
        timeout: float = TIMEOUT,
        progress: Callable[[int, int], None] = lambda done, total: None,
    ) -> None:
        self.progress = progress
        self.advice = advice
        self.timeout = timeout
        self._line, self._heads = line, heads
        self._parser = Parser()
        self._partial = b""
        self._heard: deque[bytes] = deque()

    def send(self, message: bytes, gap: float = 0.0) -> None:
        """A `gap` is counted from when the message can have left a DIN cable."""
        through_din = self._line.clock() + len(message) / DIN_RATE
        self._line.send(message)
        if gap:
            self.pause(max(through_din - self._line.clock(), _UNSENT) + gap)

    def pause(self, seconds: float) -> None:
        until = self._line.clock() + seconds
        while (left := until - self._line.clock()) > 0:
            self._take(self._line.read(left))

    def forget(self) -> None:
        """What has come so far answers nothing that is asked from now on."""
        self._take(self._line.read(0))
        self._heard.clear()

    def ask(self, request: bytes, accept: Callable[[bytes], T | None], what: str) -> T:
        self.forget()
        self.send(request)
        return self.expect(accept, what)

    def expect(self, accept: Callable[[bytes], T | None], what: str) -> T:
        try:
            answer = self.listen(accept)
        except MalformedError as error:
            mend = "Check the cables, and try again."
            raise DeviceError(f"The reply with {what} is damaged: {error}. {mend}") from None
        if answer is None:
            raise self.silence(what)
        return answer

    def silence(self, what: str) -> DeviceError:
        return DeviceError(f"No reply with {what} came in {self.timeout:g} s. {self.advice}")

    def listen(self, accept: Callable[[bytes], T | None], timeout: float = 0.0) -> T | None:
        """What `accept` first makes of a message; None if nothing in time. Raises `MalformedError`.

        A message that is still arriving is given more time.
        """
        give_up = self._line.clock() + (timeout or self.timeout)
        while True:
            while self._heard:
                if (message := self._heard.popleft())[-1] != END_OF_SYSEX:
                    raise MalformedError(f"it was cut short after {len(message)} bytes")
                if (answer := accept(message)) is not None:
                    return answer
            if (left := give_up - self._line.clock()) > 0:
                if self._take(self._line.read(left)) and self._partial.startswith(self._heads):
                    give_up = max(give_up, self._line.clock() + self.timeout)
            elif self._partial.startswith(self._heads):
                self._take_piece(CUT)
            else:
                return None

    def _take(self, data: bytes) -> bool:
        for piece in filter(is_sysex, self._parser.feed(data)):
            self._take_piece(piece)
        return bool(data)

    def _take_piece(self, piece: bytes) -> None:
        if self._partial or (piece and piece[0] == SYSEX):
            self._partial += piece
        if piece == CUT or piece[-1] == END_OF_SYSEX:
            message, self._partial = self._partial, b""
            if message.startswith(self._heads):
                self._heard.append(message)
