"""One who has joined a session: its two streams, and whether it is still there."""

from typing import Any, Final

from router.midi.rtp.exchange import GOODBYE, Feedback, Handshake, Probe
from router.midi.rtp.incoming import Counts, Heard, Incoming
from router.midi.rtp.outgoing import Outgoing
from router.midi.rtp.packet import STAMP, Packet
from router.midi.units import MILLISECOND, NEVER, SECOND

Place = tuple[Any, ...]
"""The address of a socket. It begins with the host and the port."""

SILENT_AFTER: Final = 1800 * MILLISECOND

_PROBE_EVERY: Final = SECOND
_PROBE_AGAIN: Final = 100 * MILLISECOND  # so that a few lost probes are not taken for silence
_PROBE_AT_FIRST: Final = 20 * MILLISECOND  # until it has answered, its death would go unnoticed
_QUICK_PROBES: Final = 10
_CONFIRM_AFTER: Final = 50 * MILLISECOND


def data_port(control: Place) -> Place:
    return (control[0], control[1] + 1, *control[2:])


class Post:
    """What waits to be sent from a session's two ports, each with where it goes."""

    def __init__(self) -> None:
        self.control: list[tuple[bytes, Place]] = []
        self.data: list[tuple[bytes, Place]] = []


class Joined:
    """The outcome of an invitation."""

    def __init__(self, handshake: Handshake, control: Place, data: Place) -> None:
        self.name, self.ssrc, self.token = handshake.name, handshake.ssrc, handshake.token
        self.control, self.data = control, data


class Peer:
    def __init__(
        self, who: Joined, ssrc: int, first: int, post: Post, counts: Counts, now: int
    ) -> None:
        """`ssrc` is our own, and `first` the number of our first packet."""
        self.who = who
        self.incoming, self.outgoing = Incoming(counts), Outgoing(ssrc, first)
        self.joined_at = self.heard_at = now
        self.leaves_at = NEVER  # once it has said goodbye
        self.answers = False  # if it has never answered a probe, its silence means nothing
        self.is_silent = False
        self.round_trip = 0
        self._ssrc, self._post = ssrc, post
        self._probe_at = self._probed_at = now
        self._unanswered = 0
        self._confirm_at = NEVER

    @property
    def silent_at(self) -> int:
        return self.heard_at + SILENT_AFTER if self.answers and not self.is_silent else NEVER

    @property
    def deadline(self) -> int:
        sends_at = min(min(self._probe_at, self._confirm_at), self.outgoing.guard_at)
        return min(sends_at, min(self.silent_at, self.leaves_at))

    def send(self, commands: list[bytes], now: int) -> None:
        for data in self.outgoing.packets(commands, now):
            self._post.data.append((data, self.who.data))

    def take(self, packet: Packet, now: int) -> Heard:
        self._confirm_at = min(self._confirm_at, now + _CONFIRM_AFTER)
        return self.incoming.take(packet)

    def take_probe(self, probe: Probe, now: int) -> None:
        if len(probe.stamps) < 3:
            self._send_probe((*probe.stamps, now // STAMP))
        if len(probe.stamps) == 2:
            if probe.stamps[0] == self._probed_at // STAMP:
                self.round_trip = now - self._probed_at
            elif 0 <= now // STAMP - probe.stamps[0] < SILENT_AFTER // STAMP:
                self.round_trip = now - probe.stamps[0] * STAMP
            self.answers, self._unanswered = True, 0
            self._probe_at = self._probed_at + _PROBE_EVERY

    def advance(self, now: int) -> None:
        if now >= self.outgoing.guard_at:
            self._post.data.append((self.outgoing.guard(now), self.who.data))
        if now >= self._confirm_at:
            self._confirm_at = NEVER
            feedback = Feedback(self._ssrc, self.incoming.latest)
            self._post.control.append((feedback.write(), self.who.control))
        if now >= self._probe_at:
            self._send_probe((now // STAMP,))
            self._probed_at, self._unanswered = now, self._unanswered + 1
            soon = _PROBE_AGAIN if self.answers else _PROBE_AT_FIRST
            self._probe_at = now + (soon if self._unanswered < _QUICK_PROBES else _PROBE_EVERY)

    def say_goodbye(self) -> None:
        goodbye = Handshake(GOODBYE, self.who.token, self._ssrc)
        self._post.control.append((goodbye.write(), self.who.control))

    def _send_probe(self, stamps: tuple[int, ...]) -> None:
        self._post.data.append((Probe(self._ssrc, stamps).write(), self.who.data))
