"""The packets of Apple's session protocol. Each begins with FF FF and two letters."""

import struct
from dataclasses import dataclass
from typing import Final

from router.midi.rtp.packet import MalformedError

INVITE: Final = b"IN"
ACCEPT: Final = b"OK"
REFUSE: Final = b"NO"
GOODBYE: Final = b"BY"
VERSION: Final = 2
LONGEST_NAME: Final = 63  # bytes, as in an announcement

_SIGNATURE: Final = b"\xff\xff"
_HANDSHAKE: Final = struct.Struct("!2s2sIII")
_PROBE: Final = struct.Struct("!2s2sIB3xQQQ")
_FEEDBACK: Final = struct.Struct("!2s2sIHH")
_LIMIT: Final = struct.Struct("!2s2sII")


@dataclass(frozen=True)
class Handshake:
    kind: bytes  # INVITE, ACCEPT, REFUSE or GOODBYE
    token: int  # chosen by the inviter, and repeated in the answer
    ssrc: int
    name: str = ""
    version: int = VERSION

    def write(self) -> bytes:
        name = self.name.encode() + b"\0" if self.name else b""
        return _HANDSHAKE.pack(_SIGNATURE, self.kind, self.version, self.token, self.ssrc) + name


@dataclass(frozen=True)
class Probe:
    """A step of clock synchronisation. Each side in turn adds its time, until there are three."""

    ssrc: int
    stamps: tuple[int, ...]

    def write(self) -> bytes:
        stamps = [*self.stamps, 0, 0][:3]
        return _PROBE.pack(_SIGNATURE, b"CK", self.ssrc, len(self.stamps) - 1, *stamps)


@dataclass(frozen=True)
class Feedback:
    """The latest packet that has come. The journal need go no further back."""

    ssrc: int
    sequence: int
    padding: int = 0

    def write(self) -> bytes:
        return _FEEDBACK.pack(_SIGNATURE, b"RS", self.ssrc, self.sequence, self.padding)


@dataclass(frozen=True)
class RateLimit:
    """The most that its sender wishes to be sent."""

    ssrc: int
    bits_a_second: int


Said = Handshake | Probe | Feedback | RateLimit


def read(data: bytes) -> Said | None:
    """None for a kind that needs no heed. Raises `MalformedError`."""
    kind = data[2:4]
    try:
        if kind in (INVITE, ACCEPT, REFUSE, GOODBYE):
            _, _, version, token, ssrc = _HANDSHAKE.unpack_from(data)
            name = data[_HANDSHAKE.size :][:LONGEST_NAME].partition(b"\0")[0]
            return Handshake(kind, token, ssrc, name.decode(errors="replace"), version)
        if kind == b"CK":
            _, _, ssrc, step, *stamps = _PROBE.unpack_from(data)
            return Probe(ssrc, tuple(stamps[: step + 1]))
        if kind == b"RS":
            _, _, ssrc, sequence, padding = _FEEDBACK.unpack_from(data)
            return Feedback(ssrc, sequence, padding)
        if kind == b"RL":
            _, _, ssrc, bits_a_second = _LIMIT.unpack_from(data)
            return RateLimit(ssrc, bits_a_second)
    except struct.error:
        raise MalformedError("it is cut short") from None
    return None
