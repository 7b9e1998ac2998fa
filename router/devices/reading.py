"""Tells what each message of a stream means, for `mergebox monitor` and `mergebox decode`."""

from collections.abc import Callable
from typing import Any

from router.devices import universal
from router.devices.dialogue import MalformedError
from router.devices.echoplex import protocol as echoplex
from router.devices.table import DEVICES
from router.engine.record.words import SYSEX_HEAD
from router.midi.kinds import END_OF_SYSEX, KIND, REAL_TIME, RESET, SYSEX
from router.midi.names import describe
from router.midi.parser import CUT, is_sysex

Reading = dict[str, Any]
"""One message, as docs/reference/monitor.md describes its JSON."""

_EXPLAINERS: tuple[tuple[bytes | tuple[bytes, ...], str, Callable[[bytes], str]], ...] = (
    *((device.header, device.title, device.explain) for device in DEVICES),
    (universal.HEADS, "universal", universal.explain),
)


class Reader:
    def __init__(self) -> None:
        self._sysex = b""
        self._size = 0

    def take(self, piece: bytes) -> list[Reading]:
        """Take a short message or a piece of SysEx. Return the messages that it ends."""
        status = piece[0] if piece else END_OF_SYSEX
        if status >= REAL_TIME:
            return [read_short(piece, self._sysex)]
        is_cut = piece == CUT or status == SYSEX or not is_sysex(piece)
        found = [self._end(is_whole=False)] if self._size and is_cut else []
        if not is_sysex(piece):
            found.append(read_short(piece))
        elif self._size or status == SYSEX:
            self._sysex = (self._sysex + piece[:SYSEX_HEAD])[:SYSEX_HEAD]
            self._size += len(piece)
            if piece[-1] == END_OF_SYSEX:
                found.append(self._end(is_whole=True))
        return found

    def _end(self, *, is_whole: bool) -> Reading:
        head, size, self._sysex, self._size = self._sysex, self._size, b"", 0
        return read_sysex(head, size, is_whole=is_whole)


def read_sysex(head: bytes, size: int, *, is_whole: bool) -> Reading:
    known = ((title, explain) for start, title, explain in _EXPLAINERS if head.startswith(start))
    name, explain = next(known, (None, None))
    maker = universal.maker(head[1:]) if size > 2 else "empty"
    text, fault = f"{name or maker} SysEx, {size:,} bytes", None
    if not is_whole:
        fault = "it is cut short"
    elif explain and size == len(head):
        try:
            text = f"{name}: {explain(head)}"
        except MalformedError as error:
            fault = str(error)
    return _reading(head, size, text) | {"device": name, "fault": fault}


def read_short(message: bytes, inside: bytes = b"") -> Reading:
    """`inside` is the head of the SysEx that it interrupts."""
    if message[0] == RESET and inside.startswith(echoplex.HEADER):
        return _reading(message, 1, "reset, inside the reply of an Echoplex with no device ID")
    return _reading(message, len(message), describe(message))


def _reading(data: bytes, size: int, text: str) -> Reading:
    return {
        "kind": KIND[data[0]],
        "channel": (data[0] & 0x0F) + 1 if data[0] < SYSEX else None,
        "hex": data.hex(" ").upper(),
        "size": size,
        "text": text,
        "device": None,
        "fault": None,
    }
