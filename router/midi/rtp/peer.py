"""One who has joined a session: its two streams, and whether it is still there."""

from typing import Any, Final

from router.midi.rtp.exchange import GOODBYE, Feedback, Handshake, Probe
from router.midi.rtp.incoming import Counts, Heard, Incoming
from router.midi.rtp.outgoing import Outgoing
from router.midi.rtp.packet import STAMP, Packet
from router.midi.units import MILLISECOND, NEVER, SECOND

Place = tuple[Any, ...]
"""The address of a socket. It begins with the host and the port."""

SILENT_AFTER: Final = 1800 * MILLISECOND  # unless the config says otherwise
LONGEST_STALL: Final = 4 * SECOND  # for so long after that, it is still played to

_PROBE_EVERY: Final = SECOND
_PROBES_AGAIN: Final = 10  # in that time, so that a few lost ones are not taken for silence
_PROBE_AT_FIRST: Final = 20 * MILLISECOND  # until it has answered, its death would go unnoticed
_QUICK_PROBES: Final = 10
_CONFIRM_AFTER: Final = 50 * MILLISECOND


def data_port(control: Place) -> Place:
    return (control[0], control[1] + 1, *control[2:])


def control_port(data: Place) -> Place:
    return (data[0], data[1] - 1, *data[2:])


class Terms:
    """What the config says of every peer of a session."""

    def __init__(self, timeout: int, has_journal: bool, ignores_gaps: bool) -> None:
        self.timeout, self.has_journal, self.ignores_gaps = timeout, has_journal, ignores_gaps


class Post:
    """What waits to be sent from a session's two ports, each with where it goes."""

    def __init__(self) -> None:
        self.control: list[tuple[bytes, Place]] = []
        self.data: list[tuple[bytes, Place]] = []

    def say_goodbye(self, goodbye: Handshake, control: Place) -> None:
        """On both ports, or rtpmidid keeps half of the session."""
        self.control.append((goodbye.write(), control))
        self.data.append((goodbye.write(), data_port(control)))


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
        self.outgoing.meet(who.name, who.ssrc)
        self.joined_at = self.heard_at = now
        self.leaves_at = NEVER  # once it has said goodbye
        self.answers = False  # if it has never answered a probe, its silence means nothing
        self.is_silent = False
        self.is_away = False  # silent for longer than any stall
        self.timeout = SILENT_AFTER
        self.round_trip = 0
        self._ssrc, self._post = ssrc, post
        self._probe_at = self._probed_at = self._answered_at = now
        self._probe_every = _PROBE_EVERY
        self._unanswered = 0
        self._has_missed_a_probe = False  # since it last answered one
        self._confirm_at = NEVER

    @property
    def silent_at(self) -> int:
        return self.heard_at + self.timeout if self.answers and not self.is_silent else NEVER

    @property
    def deadline(self) -> int:
        sends_at = min(min(self._probe_at, self._confirm_at), self.outgoing.guard_at)
        return min(sends_at, min(self.silent_at, self.leaves_at))

    def keep_to(self, terms: Terms, now: int) -> None:
        self.incoming.ignores_gaps = terms.ignores_gaps
        self.outgoing.set_journal(terms.has_journal)
        if terms.timeout != self.timeout:
            self.timeout = terms.timeout
            self._probe_every = min(_PROBE_EVERY, terms.timeout * 5 // 9)
            if not self.is_silent:  # it was not asked often enough for a shorter time
                self.heard_at = now
                self.probe_anew(now)

    def take_over_from(self, old: "Peer", now: int) -> None:
        """It has restarted, but a synth behind it has not."""
        if old.answers:
            self.send(old.outgoing.releases_since(old._answered_at), now)

    def probe_anew(self, now: int) -> None:
        self._probe_at, self._unanswered = now, 0

    def send(self, commands: list[bytes], now: int) -> None:
        for data in self.outgoing.packets(commands, now):
            self._post.data.append((data, self.who.data))

    def take(self, packet: Packet, now: int) -> Heard:
        self._confirm_at = min(self._confirm_at, now + _CONFIRM_AFTER)
        return self.incoming.take(packet)

    def take_probe(self, probe: Probe, now: int) -> None:
        self.incoming.stamps.take_probe(probe.stamps, now)
        if len(probe.stamps) < 3:
            self._send_probe((*probe.stamps, now // STAMP))
        if len(probe.stamps) == 2:
            if probe.stamps[0] == self._probed_at // STAMP:
                self.round_trip = now - self._probed_at
            elif 0 <= now // STAMP - probe.stamps[0] < SILENT_AFTER // STAMP:
                self.round_trip = now - probe.stamps[0] * STAMP
            self.answers, self._unanswered = True, 0
            self._probe_at = self._probed_at + self._probe_every
            self._make_up(now)

    def advance(self, now: int) -> None:
        if now >= self.outgoing.guard_at:
            self._post.data.append((self.outgoing.guard(now), self.who.data))
        if now >= self._confirm_at:
            self._confirm_at = NEVER
            feedback = Feedback(self._ssrc, self.incoming.latest)
            self._post.control.append((feedback.write(), self.who.control))
        if now >= self._probe_at:
            self._send_probe((now // STAMP,))
            self._has_missed_a_probe = self._has_missed_a_probe or self._unanswered > 0
            self._probed_at, self._unanswered = now, self._unanswered + 1
            self._probe_at = now + self._pause()

    def say_goodbye(self) -> None:
        goodbye = Handshake(GOODBYE, self.who.token, self._ssrc)
        self._post.control.append((goodbye.write(), self.who.control))

    def _make_up(self, now: int) -> None:
        """For what it may have missed since its last answer."""
        if now - self._answered_at > SILENT_AFTER:
            self.send(self.outgoing.missed_since(self._answered_at), now)
        self.outgoing.take_answer(self._has_missed_a_probe, now)
        self._has_missed_a_probe, self._answered_at = False, now

    def _pause(self) -> int:
        """After a probe, if no answer comes."""
        if not self.answers:
            return _PROBE_AT_FIRST if self._unanswered < _QUICK_PROBES else _PROBE_EVERY
        soon = self._probe_every // _PROBES_AGAIN
        return soon if self._unanswered * soon < SILENT_AFTER + LONGEST_STALL else _PROBE_EVERY

    def _send_probe(self, stamps: tuple[int, ...]) -> None:
        self._post.data.append((Probe(self._ssrc, stamps).write(), self.who.data))
