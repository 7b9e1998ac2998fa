"""A session and its peers. Packets and the time go in; packets and messages come out.

After any call, whoever drives it must send what is in `post`, play what is in `heard`, and call
`advance` at `deadline`.
"""

from collections.abc import Callable
from typing import Final

from router.midi.rtp import exchange, packet
from router.midi.rtp.exchange import (
    ACCEPT,
    GOODBYE,
    INVITE,
    Feedback,
    Handshake,
    Probe,
    RateLimit,
    Said,
)
from router.midi.rtp.incoming import Counts, Heard
from router.midi.rtp.invitations import Door, Inviter
from router.midi.rtp.limits import Limits
from router.midi.rtp.packet import MalformedError
from router.midi.rtp.peer import LONGEST_STALL, SILENT_AFTER, Joined, Peer, Place, Post, Terms
from router.midi.rtp.restarts import Restarts
from router.midi.rtp.segments import Segments
from router.midi.rtp.strangers import Strangers
from router.midi.units import MILLISECOND, NEVER, SECOND

MOST_PEERS: Final = 8

_REMEMBERED_FOR: Final = 120 * SECOND  # a Mac that is back from a gap does not invite anew
_LAST_WORDS: Final = 20 * MILLISECOND  # a goodbye comes by the other port, and may overtake them
_DOUBLED_WITHIN: Final = 2 * SECOND
_IDLE_AFTER: Final = 10 * SECOND


class NetworkSession:
    def __init__(
        self,
        name: str,
        random: Callable[[], int],
        allows: Callable[[str], bool] | None,
        ssrc: int = 0,
    ) -> None:
        """`random` gives 32 bits. With no `allows`, it invites, and accepts no invitation."""
        self.peers: list[Peer] = []
        self.post = Post()
        self.heard: list[tuple[Peer, Heard]] = []
        self.counts = Counts()
        self.limits = Limits()
        self.present = 0  # peers that are not silent
        self.hearers = 0  # those, and the ones that may only be stalled
        self.has_newcomer = False  # until whoever drives it has told that peer what it must know
        self._random, self._ssrc = random, ssrc or random()
        self.door = Door(name, self._ssrc, self.post, allows or (lambda _: False))
        self.inviter = None if allows else Inviter(name, self._ssrc, self.post, random)
        self._segments = Segments()
        self._strangers = Strangers(self._ssrc, self.post)
        self._terms = Terms(SILENT_AFTER, True, False)
        self._restarts = Restarts()
        self._answered: list[tuple[str, int]] = []  # the host and SSRC of peers that have left

    @property
    def deadline(self) -> int:
        deadline = self._segments.deadline
        for peer in self.peers:
            deadline = min(deadline, peer.deadline)
        return deadline if self.inviter is None else min(deadline, self.inviter.deadline)

    def keep_to(
        self, terms: Terms, allows: Callable[[str], bool], farewell: list[bytes], now: int
    ) -> None:
        """The peers that are still allowed stay as they are. The others are sent `farewell`."""
        self._terms = terms
        if self.inviter is None:
            self.door.admit_only(allows)
        for peer in self.peers.copy():
            if allows(peer.who.control[0]):
                peer.keep_to(terms, now)
            else:
                peer.send(farewell, now)
                self._part_from(peer, now)

    def seek(self, places: list[Place], now: int) -> None:
        """Where the peer that it invites may be."""
        inviter = self.inviter
        if inviter is not None and places != inviter.places:
            inviter.places = places
            if not self.peers:
                inviter.begin(now)
            elif self.peers[0].is_silent and self.peers[0].who.control not in places:
                self._part_from(self.peers[0], now)

    def send(self, messages: list[bytes], now: int) -> None:
        """Short messages, and pieces of SysEx."""
        self._send_commands(self._segments.commands(messages, now), now)

    def receive(self, data: bytes, place: Place, is_data: bool, now: int) -> None:
        try:
            if packet.is_exchange(data):
                said = exchange.read(data)
                if isinstance(said, Probe) and self._find(said.ssrc, place, is_data) is None:
                    self._take_strange_probe(said, data, place, is_data, now)
                else:
                    self._take_exchange(said, place, is_data, now)
                return
            peer = self._sender(packet.sender_of(data), place, is_data, now)
            if peer is not None:
                self.heard.append((peer, peer.take(packet.read(data), now)))
            elif is_data and self._may_return(packet.sender_of(data), place):
                self._strangers.hear(data, packet.sender_of(data), place, now)
        except MalformedError:
            self.counts.malformed += 1

    def advance(self, now: int) -> None:
        self._strangers.begin(now)
        if now >= self._segments.deadline:
            self._send_commands(self._segments.flush(), now)
        for peer in self.peers.copy():
            if now >= peer.silent_at:
                peer.is_silent = True
                self._let_go(peer)
            overdue = now - peer.heard_at - peer.timeout
            if peer.is_silent and not peer.is_away and overdue > LONGEST_STALL:
                peer.is_away = True
                self._count_present()
            is_given_up = self.inviter is not None or overdue > _REMEMBERED_FOR
            if now >= peer.leaves_at or (peer.is_away and is_given_up):
                self._part_from(peer, now)
            else:
                peer.advance(now)
                self._ask_if_restarted(peer, now)
        if self.inviter is not None:
            self.inviter.advance(now)

    def close(self, now: int) -> None:
        for peer in self.peers.copy():
            self._part_from(peer, now)

    def _ask_if_restarted(self, peer: Peer, now: int) -> None:
        inviter = self.inviter
        if inviter is not None and (answer := self._restarts.advance(inviter, peer, now)):
            self._join_anew(inviter, peer, answer, now)

    def _join_anew(self, inviter: Inviter, peer: Peer, answer: Handshake, now: int) -> None:
        self._part_from(peer, now, is_back=answer.kind == ACCEPT)
        if answer.kind == ACCEPT:
            inviter.go_on(answer, peer.who.control, now)

    def _may_return(self, ssrc: int, place: Place) -> bool:
        for peer in self.peers:
            if peer.who.ssrc == ssrc or peer.who.data == place:
                return False
        return len(self.peers) < MOST_PEERS and place[1] > 1 and self.door.allows(place[0])

    def _take_strange_probe(
        self, probe: Probe, data: bytes, place: Place, is_data: bool, now: int
    ) -> None:
        may_return = is_data and self._may_return(probe.ssrc, place)
        returned = self._strangers.take_answer(probe, place) if may_return else None
        if returned is None:
            self.counts.refused += 1
            if may_return:
                self._strangers.hear(data, probe.ssrc, place, now)
            return
        first = self._random() & 0xFFFF
        self._strangers.renumber(place, first, now)
        self._admit(returned[0], first, now)
        self.peers[-1].answers = True
        self.peers[-1].outgoing.meet_nameless()
        self.receive(returned[1], place, True, now)

    def _send_commands(self, commands: list[bytes], now: int) -> None:
        for peer in self.peers:
            peer.send(commands, now)

    def _find(self, ssrc: int, place: Place, is_data: bool) -> Peer | None:
        for peer in self.peers:
            if peer.who.ssrc == ssrc and place == (peer.who.data if is_data else peer.who.control):
                return peer
        return None

    def _at(self, place: Place, is_data: bool) -> Peer | None:
        for peer in self.peers:
            if place == (peer.who.data if is_data else peer.who.control):
                return peer
        return None

    def _sender(self, ssrc: int, place: Place, is_data: bool, now: int) -> Peer | None:
        peer = self._find(ssrc, place, is_data)
        if peer is None:
            self.counts.refused += 1
            return None
        peer.heard_at = now
        if peer.is_silent:
            peer.is_silent = peer.is_away = False
            self._count_present()
        return peer

    def _take_exchange(self, said: Said | None, place: Place, is_data: bool, now: int) -> None:
        if isinstance(said, Handshake) and said.kind == INVITE:
            self._take_invitation(said, place, is_data, now)
        elif isinstance(said, Handshake) and said.kind != GOODBYE:
            if self.inviter is not None:
                self._take_answer(self.inviter, said, place, is_data, now)
        elif isinstance(said, Handshake) and self._find(said.ssrc, place, is_data) is None:
            return  # a mergebox says goodbye before each invitation
        elif isinstance(said, RateLimit) and self._is_invited(place):
            self.limits.take_early(said, place)
        elif said is not None and (peer := self._sender(said.ssrc, place, is_data, now)):
            if isinstance(said, Probe):
                peer.take_probe(said, now)
            elif isinstance(said, Feedback):
                peer.outgoing.take_feedback(said)
            elif isinstance(said, RateLimit):
                self.limits.take(said, peer)
                self.limits.follow(self.peers)
            else:
                peer.leaves_at = min(peer.leaves_at, now + _LAST_WORDS)

    def _is_invited(self, place: Place) -> bool:
        """And has not yet joined."""
        places = [] if self.inviter is None or self.peers else self.inviter.places
        return place[:2] in [each[:2] for each in places]

    def _take_answer(
        self, inviter: Inviter, answer: Handshake, place: Place, is_data: bool, now: int
    ) -> None:
        if self.peers:
            if self._restarts.take(inviter, self.peers[0], answer, place, now):
                self._join_anew(inviter, self.peers[0], answer, now)
        elif (who := inviter.take(answer, place, is_data, now)) is not None:
            self._admit(who, self._random() & 0xFFFF, now)

    def _take_invitation(self, invite: Handshake, place: Place, is_data: bool, now: int) -> None:
        # A restart may change its SSRC. Two streams of ours to one place could not be told apart.
        old = self._at(place, is_data)
        makes_way = old or (self._most_idle(now) if len(self.peers) >= MOST_PEERS else None)
        has_room = makes_way is not None or len(self.peers) < MOST_PEERS
        if not is_data:
            if not self.door.on_control(invite, place, has_room, now):
                self.counts.refused += 1
        elif (who := self.door.on_data(invite, place, has_room, now)) is None:
            self.counts.refused += 1
        elif not (old is not None and _is_doubled(old, invite, now)):
            if makes_way is not None:
                self._part_from(makes_way, now, is_back=makes_way is old)
            self._admit(who, self._random() & 0xFFFF, now)
            if old is not None:
                self.peers[-1].take_over_from(old, now)

    def _most_idle(self, now: int) -> Peer | None:
        """Of those that may well have gone, and hold nothing."""
        idle = [
            peer
            for peer in self.peers
            if peer.is_silent
            or (now - peer.heard_at > _IDLE_AFTER and not peer.incoming.holds_something)
        ]
        return min(idle, key=lambda peer: peer.heard_at) if idle else None

    def _admit(self, who: Joined, first: int, now: int) -> None:
        peer = Peer(who, self._ssrc, first, self.post, self.counts, now)
        peer.keep_to(self._terms, now)
        peer.answers = (who.data[0], who.ssrc) in self._answered
        self.peers.append(peer)
        self.has_newcomer = True
        self._count_present()
        peer.advance(now)

    def _part_from(self, peer: Peer, now: int, *, is_back: bool = False) -> None:
        if peer.leaves_at == NEVER and not is_back:
            peer.say_goodbye()
        self.peers.remove(peer)
        self._restarts.forget()
        if peer.answers:
            self._answered = [(peer.who.data[0], peer.who.ssrc), *self._answered[:MOST_PEERS]]
        self._let_go(peer)
        if self.inviter is not None:
            self.inviter.begin(now)

    def _let_go(self, peer: Peer) -> None:
        heard: Heard = []
        peer.incoming.let_go(heard)
        self.heard.append((peer, heard))
        self._count_present()

    def _count_present(self) -> None:
        self.present = len([peer for peer in self.peers if not peer.is_silent])
        self.hearers = len([peer for peer in self.peers if not peer.is_away])
        self.limits.follow(self.peers)


def _is_doubled(peer: Peer, invite: Handshake, now: int) -> bool:
    is_recent = now - peer.joined_at < _DOUBLED_WITHIN
    is_same = invite.ssrc == peer.who.ssrc and invite.token == peer.who.token
    return is_recent and is_same and peer.leaves_at == NEVER
