"""A peer with a clock of its own, which plays a session and its input in simulated time."""

import heapq
import struct
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

from router.engine.units import MILLISECOND
from router.midi.rtp.session import NetworkSession
from router.ports.ends import Inlet
from router.ports.network.receiver import Receiver
from tests.support.merge import Merge, rig_of
from tests.support.network import GUEST, handshake, rtp

SSRC = 2


def stamped(sequence, stamp, commands, ssrc=SSRC):
    data = rtp(sequence & 0xFFFF, ssrc, commands)
    return data[:4] + (stamp % 2**32).to_bytes(4) + data[8:]


def probe(*stamps, ssrc=SSRC):
    return b"\xff\xffCK" + struct.pack("!IB3xQQQ", ssrc, len(stamps) - 1, *(*stamps, 0, 0)[:3])


def rig_with(steady):
    rig = rig_of("ab")
    return replace(rig, inputs=(replace(rig.inputs[0], steady=steady), rig.inputs[1]))


class Link:
    """Times are in milliseconds. `delay` gives that of each packet, in either direction."""

    def __init__(self, steady=None, *, delay=lambda: 0, ppm=0, origin=7 << 32, now=10**12):
        self.merge = Merge(rig_with(steady))
        self.merge.now = self._began = now
        self.delay, self.ppm, self.origin, self.answers = delay, ppm, origin, True
        self.source = self.merge.engine.sources["a"]
        path = SimpleNamespace(engine=self.merge.engine, flush=self.merge.flush)
        self.receiver = Receiver(Inlet(self.source, path), now)
        self.session = NetworkSession("box", lambda: 1, lambda _: True)
        self.sequence = 0
        self._flying, self._numbers = [], count()
        for is_data in (False, True):
            self.put(handshake(b"IN", SSRC), is_data)
        self.wait(0)

    @property
    def ms(self):
        return (self.merge.now - self._began) / MILLISECOND

    @property
    def is_empty(self):
        return not self.session.heard and self.receiver.deadline > self.merge.now + 10**12

    def clock(self, later=0):
        return self.origin + int((self.ms + later) * 10 * (1 + self.ppm / 1e6))

    def play(self, commands, later=0, *, stamp=None):
        self.sequence += 1
        stamp = self.clock(later) if stamp is None else stamp
        self._fly(stamped(self.sequence, stamp, commands), self.delay())
        self.wait(0)

    def put(self, data, is_data=True):
        self.session.receive(data, (GUEST, 5004 + is_data), is_data, self.merge.now)
        self._follow()

    def leave(self):
        self.put(handshake(b"BY", SSRC), is_data=False)
        self.wait(21)
        self.receiver.advance(self.merge.now)

    def wait(self, ms):
        merge, end = self.merge, self.merge.now + round(ms * MILLISECOND)
        while True:
            lands = self._flying[0][0] if self._flying else end + 1
            at = min(lands, self.session.deadline, self.receiver.deadline, merge.engine.deadline)
            if at > end:
                break
            merge.now = max(merge.now, at)
            if lands <= merge.now:
                self.put(heapq.heappop(self._flying)[2])
            else:
                merge.engine.advance(merge.now)
                self.session.advance(merge.now)
                self.receiver.advance(merge.now)
                self._follow()
        merge.now = end

    def heard(self):
        """Each write since it was last asked: when, and what."""
        writes = self.merge.writes["out"]
        heard = [((at - self._began) / MILLISECOND, data.hex(" ").upper()) for at, data in writes]
        writes.clear()
        return heard

    def _fly(self, data, ms):
        at = self.merge.now + round(ms * MILLISECOND)
        heapq.heappush(self._flying, (at, next(self._numbers), data))

    def _follow(self):
        self.receiver.play(self.session.heard, self.merge.now)
        while self.session.heard:
            self.receiver.play(self.session.heard, self.merge.now)
        for data, _ in self.session.post.data:
            if data[2:4] == b"CK" and data[8] == 0 and self.answers:
                there = self.delay()
                answer = probe(int.from_bytes(data[12:20]), self.clock(there))
                self._fly(answer, there + self.delay())
        self.session.post.data.clear()
        self.session.post.control.clear()
