"""The rate at which a session may send dumps: that of the slowest peer that is there."""

import math
from typing import Final

from router.midi.rtp.exchange import RateLimit
from router.midi.rtp.peer import Peer, Place

_BITS_A_BYTE: Final = 10  # as on a cable, so that a limit of 31,250 is the speed of DIN
_LEAST_RATE: Final = 1000.0  # bytes a second. Every peer's notes wait behind a dump


class Limits:
    def __init__(self) -> None:
        self.rate = math.inf  # bytes a second
        self._asked: dict[Peer, float] = {}
        self._early: RateLimit | None = None
        self._early_from: Place = ()

    def take(self, limit: RateLimit, peer: Peer) -> None:
        """`follow` must come next."""
        self._asked[peer] = max(limit.bits_a_second / _BITS_A_BYTE, _LEAST_RATE)

    def take_early(self, limit: RateLimit, place: Place) -> None:
        """MIDIbox sends it between our two invitations, when it is not yet a peer."""
        self._early, self._early_from = limit, place

    def follow(self, peers: list[Peer]) -> None:
        """After one has come, gone, fallen silent or asked."""
        early = self._early
        for peer in peers:
            is_from_there = peer.who.control[:2] == self._early_from[:2]
            if early is not None and early.ssrc == peer.who.ssrc and is_from_there:
                self.take(early, peer)
                self._early = None
        self._asked = {peer: rate for peer, rate in self._asked.items() if peer in peers}
        self.rate = math.inf
        for peer, rate in self._asked.items():
            if not peer.is_away:
                self.rate = min(self.rate, rate)
