"""Finds out whether a peer that we invited, and that has fallen quiet, has restarted.

It is invited again. If it answers as another, or answers that and no probe, it has forgotten us.
"""

from typing import Final

from router.midi.rtp.exchange import ACCEPT, Handshake
from router.midi.rtp.invitations import Inviter
from router.midi.rtp.peer import SILENT_AFTER, Peer, Place
from router.midi.units import MILLISECOND

_ASK_EVERY: Final = 500 * MILLISECOND
_BENEFIT_OF_DOUBT: Final = 400 * MILLISECOND


class Restarts:
    def __init__(self) -> None:
        self._asked_at = 0
        self._doubted: Handshake | None = None  # the answer of one that is still quiet
        self._doubted_at = 0

    def advance(self, inviter: Inviter, peer: Peer, now: int) -> Handshake | None:
        """Once it is known to have restarted, return its answer to the invitation."""
        if not _is_quiet(peer, now):
            self._doubted = None
        elif self._doubted is not None:
            return self._doubted if now - self._doubted_at >= _BENEFIT_OF_DOUBT else None
        elif now - self._asked_at >= _ASK_EVERY:
            self._asked_at = now
            inviter.ask_again(peer.who)
        return None

    def take(self, inviter: Inviter, peer: Peer, answer: Handshake, place: Place, now: int) -> bool:
        """Return whether this answer alone shows that it has restarted."""
        if not (_is_quiet(peer, now) and inviter.is_asked_again(answer, place, peer.who)):
            return False
        if answer.kind == ACCEPT and answer.ssrc != peer.who.ssrc:
            return True
        if peer.answers and self._doubted is None:
            self._doubted, self._doubted_at = answer, now
            peer.probe_anew(now)
        return False

    def forget(self) -> None:
        """The peer has gone."""
        self._doubted = None


def _is_quiet(peer: Peer, now: int) -> bool:
    return now - peer.heard_at > SILENT_AFTER
