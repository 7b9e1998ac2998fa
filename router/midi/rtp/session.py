"""A session and its peers. Packets and the time go in; packets and messages come out.

After any call, whoever drives it must send what is in `post`, play what is in `heard`, and call
`advance` at `deadline`.
"""

from collections.abc import Callable
from typing import Final

from router.midi.rtp import exchange, packet
from router.midi.rtp.exchange import GOODBYE, INVITE, Feedback, Handshake, Probe
from router.midi.rtp.incoming import Counts, Heard
from router.midi.rtp.invitations import Door, Inviter
from router.midi.rtp.packet import MalformedError
from router.midi.rtp.peer import SILENT_AFTER, Joined, Peer, Place, Post
from router.midi.rtp.segments import Segments
from router.midi.units import MILLISECOND, NEVER, SECOND

MOST_PEERS: Final = 8

_REMEMBERED_FOR: Final = 120 * SECOND  # a Mac that is back from a gap does not invite anew
_LAST_WORDS: Final = 20 * MILLISECOND  # a goodbye comes by the other port, and may overtake them
_DOUBLED_WITHIN: Final = 2 * SECOND
_IDLE_AFTER: Final = 10 * SECOND


class NetworkSession:
    def __init__(
        self, name: str, random: Callable[[], int], allows: Callable[[str], bool] | None
    ) -> None:
        """`random` gives 32 bits. With no `allows`, it invites, and accepts no invitation."""
        self.peers: list[Peer] = []
        self.post = Post()
        self.heard: list[tuple[Peer, Heard]] = []
        self.counts = Counts()
        self.present = 0  # peers that are not silent
        self.has_newcomer = False  # until whoever drives it has told that peer what it must know
        self._random, self._ssrc = random, random()
        self.door = Door(name, self._ssrc, self.post, allows or (lambda _: False))
        self.inviter = None if allows else Inviter(name, self._ssrc, self.post, random)
        self._segments = Segments()
        self._asked_again_at = 0
        self._answered: list[tuple[str, int]] = []  # the host and SSRC of peers that have left

    @property
    def deadline(self) -> int:
        deadline = self._segments.deadline
        for peer in self.peers:
            deadline = min(deadline, peer.deadline)
        return deadline if self.inviter is None else min(deadline, self.inviter.deadline)

    def send(self, messages: list[bytes], now: int) -> None:
        """Short messages, and pieces of SysEx."""
        self._send_commands(self._segments.commands(messages, now), now)

    def receive(self, data: bytes, place: Place, is_data: bool, now: int) -> None:
        try:
            if packet.is_exchange(data):
                self._take_exchange(exchange.read(data), place, is_data, now)
                return
            peer = self._sender(packet.sender_of(data), place, is_data, now)
            if peer is not None:
                self.heard.append((peer, peer.take(packet.read(data), now)))
        except MalformedError:
            self.counts.malformed += 1

    def advance(self, now: int) -> None:
        if now >= self._segments.deadline:
            self._send_commands(self._segments.flush(), now)
        for peer in self.peers.copy():
            if now >= peer.silent_at:
                peer.is_silent = True
                self._let_go(peer)
            is_given_up = self.inviter is not None or now - peer.heard_at > _REMEMBERED_FOR
            if now >= peer.leaves_at or (peer.is_silent and is_given_up):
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
        """One that has never answered a probe is not timed out, so nothing else would show it."""
        is_quiet = now - peer.heard_at > SILENT_AFTER and now - self._asked_again_at >= SECOND
        if self.inviter is not None and is_quiet and not peer.answers:
            self._asked_again_at = now
            self.inviter.ask_again(peer.who)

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
            peer.is_silent = False
            self._count_present()
        return peer

    def _take_exchange(
        self, said: Handshake | Probe | Feedback | None, place: Place, is_data: bool, now: int
    ) -> None:
        if isinstance(said, Handshake) and said.kind == INVITE:
            self._take_invitation(said, place, is_data, now)
        elif isinstance(said, Handshake) and said.kind != GOODBYE:
            if self.inviter is not None:
                self._take_answer(self.inviter, said, place, is_data, now)
        elif said is not None and (peer := self._sender(said.ssrc, place, is_data, now)):
            if isinstance(said, Probe):
                peer.take_probe(said, now)
            elif isinstance(said, Feedback):
                peer.outgoing.confirm(said.sequence)
            else:
                peer.leaves_at = min(peer.leaves_at, now + _LAST_WORDS)

    def _take_answer(
        self, inviter: Inviter, answer: Handshake, place: Place, is_data: bool, now: int
    ) -> None:
        if self.peers:
            peer = self.peers[0]
            if not peer.answers and inviter.shows_a_restart(answer, place, peer.who):
                self._part_from(peer, now)
        elif (who := inviter.take(answer, place, is_data, now)) is not None:
            self._admit(who, now)

    def _take_invitation(self, invite: Handshake, place: Place, is_data: bool, now: int) -> None:
        # A restart changes its SSRC. Two streams of ours to one place could not be told apart.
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
            self._admit(who, now)

    def _most_idle(self, now: int) -> Peer | None:
        """Of those that may well have gone, and hold nothing."""
        idle = [
            peer
            for peer in self.peers
            if peer.is_silent
            or (now - peer.heard_at > _IDLE_AFTER and not peer.incoming.holds_something)
        ]
        return min(idle, key=lambda peer: peer.heard_at) if idle else None

    def _admit(self, who: Joined, now: int) -> None:
        peer = Peer(who, self._ssrc, self._random() & 0xFFFF, self.post, self.counts, now)
        peer.answers = (who.data[0], who.ssrc) in self._answered
        self.peers.append(peer)
        self.has_newcomer = True
        self._count_present()
        peer.advance(now)

    def _part_from(self, peer: Peer, now: int, *, is_back: bool = False) -> None:
        if peer.leaves_at == NEVER and not is_back:
            peer.say_goodbye()
        self.peers.remove(peer)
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


def _is_doubled(peer: Peer, invite: Handshake, now: int) -> bool:
    is_recent = now - peer.joined_at < _DOUBLED_WITHIN
    is_same = invite.ssrc == peer.who.ssrc and invite.token == peer.who.token
    return is_recent and is_same and peer.leaves_at == NEVER
