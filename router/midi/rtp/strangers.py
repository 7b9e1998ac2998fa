"""Takes back a peer that still talks to our old self, since a Mac never invites twice.

It is sent a probe, and has joined once it answers. Until then it is never sent more bytes than it
has sent, since its address may be forged.
"""

import struct
from typing import Final

from router.midi.rtp.exchange import GOODBYE, INVITE, Handshake, Probe
from router.midi.rtp.packet import STAMP
from router.midi.rtp.peer import Joined, Place, Post, control_port
from router.midi.units import MILLISECOND, NEVER

# By then another mergebox has noticed the restart, and has invited us anew.
_DEAF_FOR: Final = 2500 * MILLISECOND
_ANSWER_EVERY: Final = 50 * MILLISECOND  # whoever talks
_PROBE_EVERY: Final = 250 * MILLISECOND
_MOST_PROBES: Final = 4
_MOST_STRANGERS: Final = 16
_PROBE_SIZE: Final = 36  # two goodbyes are less
_THIRD: Final = 0x5555  # of all sequence numbers
_EMPTY: Final = struct.Struct("!2sHIIx")  # a packet with no commands and no journal


class Stranger:
    def __init__(self) -> None:
        self.credit = 0  # bytes
        self.stamps: list[int] = []  # of our probes
        self.answer_from = 0
        self.latest = b""  # packet, which is taken once it has joined


class Strangers:
    def __init__(self, ssrc: int, post: Post) -> None:
        self._ssrc, self._post = ssrc, post
        self._talking: dict[tuple[str, int, int], Stranger] = {}  # by host, port and SSRC
        self._answer_from = NEVER

    def begin(self, now: int) -> None:
        """Only the first call counts."""
        if self._answer_from == NEVER:
            self._answer_from = now + _DEAF_FOR

    def hear(self, data: bytes, ssrc: int, place: Place, now: int) -> None:
        """From an allowed host, on the data port."""
        key = (place[0], place[1], ssrc)
        if key not in self._talking:
            self._talking[key] = Stranger()
            if len(self._talking) > _MOST_STRANGERS:
                del self._talking[next(iter(self._talking))]
        stranger = self._talking[key]
        stranger.latest, stranger.credit = data, min(stranger.credit + len(data), _PROBE_SIZE)
        if stranger.credit < _PROBE_SIZE or now < max(self._answer_from, stranger.answer_from):
            return
        stranger.credit, stranger.answer_from = 0, now + _PROBE_EVERY
        self._answer_from = now + _ANSWER_EVERY
        if len(stranger.stamps) < _MOST_PROBES:
            stranger.stamps.append(now // STAMP)
            self._post.data.append((Probe(self._ssrc, (now // STAMP,)).write(), place))
        else:  # so that it may invite anew
            stranger.stamps.clear()
            self._post.say_goodbye(Handshake(GOODBYE, 0, self._ssrc), control_port(place))

    def take_answer(self, probe: Probe, place: Place) -> tuple[Joined, bytes] | None:
        """If it answers a probe of ours: who it is, and its latest packet."""
        key = (place[0], place[1], probe.ssrc)
        stranger = self._talking.get(key)
        if stranger is None or len(probe.stamps) != 2 or probe.stamps[0] not in stranger.stamps:
            return None
        del self._talking[key]
        nameless = Handshake(INVITE, 0, probe.ssrc, place[0])
        return Joined(nameless, control_port(place), place), stranger.latest

    def renumber(self, place: Place, first: int, now: int) -> None:
        """Wherever our old numbers stood, these empty packets lead forward from there to `first`.

        So the peer takes no new packet for a late one, and sees a gap that no journal covers.
        """
        stamp = now // STAMP & 0xFFFFFFFF
        for back in (2 + 2 * _THIRD, 2 + _THIRD, 2, 1):
            empty = _EMPTY.pack(b"\x80\x61", (first - back) & 0xFFFF, stamp, self._ssrc)
            self._post.data.append((empty, place))
