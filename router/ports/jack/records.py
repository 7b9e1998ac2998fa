"""What JACK's cycle and the daemon tell each other, in order, over one socket.

A record has a kind, the number of a port, a value and some bytes.
"""

import struct

# To the daemon.
HEARD = 0  # the value is the moment in JACK at which the bytes came
ASK = 1  # that was all of the cycle with this number
UP = 2
PULLED = 3  # one of the port's cables
LOST = 4  # the port that it was connected to
OVERRUN = 5  # these three have a count as their value
LATE = 6
TOO_LARGE = 7

# To the bridge.
AT_MOMENT = 8  # bytes to send, with the moment of the `HEARD` that caused them
AT_TIME = 9  # bytes to send, with the monotonic clock's nanoseconds
ANSWER = 10  # to the `ASK` with this value

FRAME_BITS = 20  # a moment is the number of a cycle, followed by a frame in this many bits
READ_SIZE = 1024  # bounds the work of one read, at either end

_HEAD = struct.Struct("=BIqH")
_PIECE = 512

Record = tuple[int, int, int, bytes]


def pack(kind: int, port: int, value: int = 0, data: bytes = b"") -> bytes:
    """Many bytes make several records."""
    if len(data) <= _PIECE:
        return _HEAD.pack(kind, port, value, len(data)) + data
    starts = range(0, len(data), _PIECE)
    return b"".join(pack(kind, port, value, data[at : at + _PIECE]) for at in starts)


class Unpacker:
    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[Record]:
        data, at, records = self._rest + data, 0, []
        while (start := at + _HEAD.size) <= len(data):
            kind, port, value, size = _HEAD.unpack_from(data, at)
            if start + size > len(data):
                break
            at = start + size
            records.append((kind, port, value, data[start:at]))
        self._rest = data[at:]
        return records
