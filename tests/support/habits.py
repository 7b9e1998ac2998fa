"""Models of how other programs keep a session, for the simulated network."""

import struct

from router.midi.rtp.peer import Post
from router.midi.units import NEVER
from tests.support.network import handshake

SSRC = 0xABCD


class Habit:
    """It stands in for the session of a `Side`, and only ever answers."""

    deadline = NEVER

    def __init__(self):
        self.post, self.heard = Post(), []
        self.ssrc, self.seat = SSRC, None  # the seat holds an SSRC
        self.midi = []  # the packets from whoever has the seat

    def receive(self, data, place, is_data, _):
        kind, post = data[2:4], self.post.data if is_data else self.post.control
        if data[0] == 0x80:
            self.midi += [data] * (int.from_bytes(data[8:12]) == self.seat)
        elif kind == b"CK" and (int.from_bytes(data[4:8]), data[8]) == (self.seat, 0):
            post.append((data[:4] + self.ssrc.to_bytes(4) + b"\x01" + data[9:], place))
        elif kind in (b"IN", b"BY"):
            token, ssrc = struct.unpack_from("!II", data, 8)
            if kind == b"BY":
                self.take_goodbye(ssrc, is_data)
            elif answer := self.take_invitation(ssrc, is_data):
                post.append((handshake(answer, self.ssrc, token=token), place))

    def take_goodbye(self, ssrc, _):
        if ssrc == self.seat:
            self.seat = None

    def take_invitation(self, ssrc, is_data):
        raise NotImplementedError


class Arduino(Habit):
    """AppleMIDI with `ONE_PARTICIPANT`. It ignores an invitation from the one in its seat."""

    def take_invitation(self, ssrc, is_data):
        if is_data:
            return b"OK" if ssrc == self.seat else b"NO"
        if self.seat is None:
            self.seat = ssrc
            return b"OK"
        return None if ssrc == self.seat else b"NO"


class Mt32Pi(Habit):
    """It accepts once on each port, with a new SSRC, and heeds no goodbye between the two."""

    is_half_way = False

    def take_goodbye(self, ssrc, is_data):
        if not is_data:
            super().take_goodbye(ssrc, is_data)

    def take_invitation(self, ssrc, is_data):
        if self.seat is not None or is_data != self.is_half_way:
            return None
        self.is_half_way = not is_data
        if is_data:
            self.seat = ssrc
        else:
            self.ssrc = id(self) + self.ssrc + 1 & 0xFFFFFFFF
        return b"OK"


class Rtpmidid(Habit):
    """It accepts anyone, but what an SSRC sends goes to its oldest peer with that SSRC.

    That one lasts until it has had a goodbye on both ports.
    """

    def __init__(self):
        super().__init__()
        self.ports = set()

    def take_goodbye(self, ssrc, is_data):
        if ssrc == self.seat:
            self.ports.discard(is_data)
            if not self.ports:
                self.seat = None

    def take_invitation(self, ssrc, is_data):
        if not is_data:
            self.seat = None if self.ports and ssrc == self.seat else ssrc
        self.ports.add(is_data)
        return b"OK"
