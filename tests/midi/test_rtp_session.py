"""Joining, leaving, silence, strangers and SysEx."""

from itertools import pairwise

import pytest

from router.engine.units import MILLISECOND, SECOND
from router.midi.rtp.session import MOST_PEERS, NetworkSession
from tests.support.network import GUEST, HOST, Network, Side, handshake, rtp


@pytest.fixture
def network():
    return Network().joined()


class Host:
    """A session that listens, for peers that answer nothing."""

    def __init__(self):
        self.session, self.now = (
            NetworkSession("box", lambda: 1, lambda host: host == GUEST),
            SECOND,
        )

    def put(self, data, port=5005, host=GUEST):
        """Return the kinds of its answers, and what it played."""
        self.session.receive(data, (host, port), port % 2 == 1, self.now)
        return self.outcome()

    def outcome(self):
        post, heard = self.session.post, self.session.heard
        answers = [data[2:4] for data, _ in post.control + post.data if data[2:4] not in b"CK RS"]
        played = [m and m.hex(" ").upper() for _, messages in heard for m in messages]
        for taken in (post.control, post.data, heard):
            taken.clear()
        return answers + played

    def join(self, ssrc, token=7, port=5004):
        invite = handshake(b"IN", ssrc, token=token)
        return self.put(invite, port) + self.put(invite, port + 1)

    def wait(self, seconds):
        end = self.now + round(seconds * SECOND)
        while (at := self.session.deadline) <= end:
            self.session.advance(at)
        self.now = end
        return self.outcome()


@pytest.fixture
def host():
    joined = Host()
    assert joined.join(2) == [b"OK", b"OK"]
    return joined


def test_both_sides_know_their_peer_and_the_round_trip(network):
    network.fate = lambda *_: [3]
    network.wait(5000)
    for side, other in ((network.host, GUEST), (network.guest, HOST)):
        (peer,) = side.session.peers
        assert (peer.who.name, peer.round_trip) == (other, 6 * MILLISECOND)
    probes = [at for at, by, data in network.sent if (by, data[2:4], data[8]) == (GUEST, b"CK", 0)]
    assert {later - earlier for earlier, later in pairwise(probes)} == {SECOND}


def test_an_inviter_never_gives_up_and_never_pauses_for_long():
    network = Network()
    network.fate = network.cut
    network.wait(600_000)
    times = [at for at, _, data in network.sent if data[2:4] == b"IN"] + [network.now]
    assert max(later - earlier for earlier, later in pairwise(times)) == 2 * SECOND
    network.fate = network.perfect
    network.wait(2000)
    network.joined()


@pytest.mark.parametrize("lost", range(6))
def test_any_step_of_an_invitation_may_be_lost(lost):
    network = Network()
    fates = iter([[1]] * lost + [[]])
    network.fate = lambda *_: next(fates, [1, 2])
    network.wait(600)
    network.joined().send("90 3C 64")
    network.wait(5)
    assert network.heard() == "90 3C 64"


@pytest.mark.parametrize("after", range(0, 1000, 125))
def test_a_dead_peer_is_let_go_within_two_seconds_and_met_again_within_five(network, after):
    network.send("90 3C 64")
    network.wait(after)
    network.fate = network.cut
    network.wait(1900)
    assert (len(network.host.releases), network.host.session.present) == (1, 0)
    network.fate = network.perfect
    network.wait(2000)
    network.joined()
    network.host = Side(HOST, network.rng, listens=True)
    network.wait(2500)
    network.joined()


def test_a_peer_that_restarts_before_it_has_answered_a_probe_is_met_again():
    network = Network()
    network.fate = lambda data, _: [] if data[2:4] == b"CK" else [1]
    network.joined().send("90 3C 64")
    network.wait(60_000)
    assert network.host.releases == network.guest.releases == []
    network.host, network.fate = Side(HOST, network.rng, listens=True), network.perfect
    network.wait(2500)
    network.joined()


def test_a_peer_that_dies_just_as_it_is_back_is_let_go(network):
    network.fate = network.cut
    network.wait(5000)
    network.fate = lambda data, _: [] if data[2:4] == b"CK" else [1]
    while not network.guest.session.present:
        network.wait(1)
    network.send("90 3C 64")
    network.wait(2)
    assert network.host.synth.sounding
    network.fate = network.cut
    network.wait(1900)
    assert network.host.synth.is_silent


def test_lost_probes_do_not_end_a_long_note(network):
    network.fate = lambda *_: [1] * (network.rng.random() > 0.2)
    network.send("90 3C 64")
    network.wait(600_000)
    assert network.host.releases == network.guest.releases == []


def test_a_peer_that_never_answers_keeps_its_long_note(host):
    assert host.put(rtp(1, 2, "90 3C 64")) == ["90 3C 64"]
    assert host.wait(3600) == []
    assert host.session.present == 1


def test_a_silent_peer_is_heard_again_with_no_new_invitation(host):
    host.put(b"\xff\xffCK" + (2).to_bytes(4) + b"\x01" + bytes(27))
    assert host.wait(30) == [None]
    assert (host.put(rtp(1, 2, "90 3C 64")), host.session.present) == (["90 3C 64"], 1)
    assert host.wait(130) == [b"BY", None, None]
    assert host.put(rtp(2, 2, "90 3C 64")) == []


def test_a_goodbye_lets_go_after_the_last_words(host):
    assert host.put(handshake(b"BY", 2), 5004) == []
    assert host.put(rtp(1, 2, "C0 01")) == ["C0 01"]
    assert (host.wait(0.03), host.session.peers) == ([None], [])


def test_closing_says_goodbye(network):
    network.guest.session.close(network.now)
    network.send()
    network.wait(25)
    assert network.host.session.peers == []


@pytest.mark.parametrize("journal", ["", "80 0003", "A0 0001 8009"])
def test_a_gap_that_no_journal_covers_lets_go(host, journal):
    host.put(rtp(1, 2, "90 3C 64"))
    assert host.put(rtp(3, 2, "90 3E 64", journal)) == [None, "90 3E 64"]
    assert (host.session.counts.lost, host.session.counts.mended) == (1, 0)


def test_late_and_doubled_packets_are_dropped(host):
    host.put(rtp(0xFFFF, 2, "90 3C 64"))
    host.put(rtp(0, 2, "80 3C 00"))
    for sequence in (0xFFFE, 0xFFFF, 0, 40000):
        assert host.put(rtp(sequence, 2, "90 3C 64")) == []
    assert host.session.counts.late == 4


def test_a_peer_that_numbers_anew_is_followed(host):
    host.put(rtp(9000, 2, "90 3C 64"))
    assert host.put(rtp(1, 2, "C0 01")) + host.put(rtp(2, 2, "C0 02")) == [None, "C0 02"]


def test_a_peer_that_joins_anew_is_let_go_but_not_for_a_doubled_invitation(host):
    host.put(rtp(9, 2, "90 3C 64"))
    assert host.join(2) == [b"OK", b"OK"]
    assert host.join(2, token=8) == [b"OK", b"OK", None]
    assert host.put(rtp(1, 2, "C0 01")) == ["C0 01"]


def test_a_peer_that_restarts_on_its_old_ports_gets_one_stream_and_no_goodbye(host):
    host.put(rtp(1, 2, "90 3C 64"))
    assert host.join(3) == [b"OK", b"OK", None]
    host.session.send([b"\xf6"], host.now)
    assert len(host.outcome()) == 1
    assert b"BY" not in host.wait(200)


def test_only_a_peer_that_has_joined_is_heard(host):
    for ssrc, port, address in ((3, 5005, GUEST), (2, 5007, GUEST), (2, 5005, "10.0.0.9")):
        assert host.put(rtp(1, ssrc, "90 3C 64"), port, address) == []
        assert host.put(handshake(b"BY", ssrc), port - 1, address) == []
    assert host.put(handshake(b"IN", 3)) == [b"NO"]
    assert (host.wait(1), host.session.present, host.session.counts.refused) == ([], 1, 4)


def test_a_stranger_gets_short_refusals_at_a_limited_rate(host):
    for number in range(1000):
        host.session.receive(handshake(b"IN", number), ("10.0.0.9", 9), False, number * MILLISECOND)
    assert [data[2:4] + bytes([len(data)]) for data, _ in host.session.post.control] == [
        b"NO\x10"
    ] * 5


def test_an_inviter_accepts_no_invitation_and_no_answer_that_it_did_not_ask_for():
    session = NetworkSession("box", lambda: 7, None)
    session.inviter.places = [(HOST, 5004)]
    session.advance(0)
    session.post.data.clear()
    session.advance(SECOND)
    session.receive(handshake(b"IN", 2), (HOST, 5004), False, SECOND)
    session.receive(handshake(b"OK", 2), (GUEST, 5004), False, SECOND)
    session.receive(handshake(b"OK", 2, token=8), (HOST, 5004), False, SECOND)
    assert ([data[2:4] for data, _ in session.post.control], session.post.data) == (
        [b"BY", b"IN", b"NO"],
        [],
    )


def test_a_full_session_makes_room_only_for_one_that_is_idle_and_holds_nothing(host):
    for ssrc in range(3, 2 + MOST_PEERS):
        host.join(ssrc, port=6000 + 2 * ssrc)
    host.put(rtp(1, 2, "90 3C 64"))
    host.wait(1)
    assert host.join(99, port=7000) == [b"NO"]
    host.wait(20)
    assert host.join(99, port=7000) == [b"OK", b"BY", b"OK", None]
    assert {peer.who.ssrc for peer in host.session.peers} == {2, *range(4, 2 + MOST_PEERS), 99}


@pytest.mark.parametrize("size", [0, 1, 511, 512, 513, 1024, 100_000])
@pytest.mark.parametrize("piece", [1, 700])
def test_a_sysex_of_any_size_arrives_whole_with_the_clock_inside(network, size, piece):
    dump = b"\xf0" + bytes(n % 128 for n in range(min(size, piece * 2000))) + b"\xf7"
    for at in range(0, len(dump), piece):
        network.send(dump[at : at + piece], *["F8"] * (at % 100 == 0))
        network.wait(0.32)
    network.wait(5)
    assert network.host.synth.sysex == [dump]
    assert len(network.midi_packets()) < len(dump) / 30 + 3


@pytest.mark.parametrize("lost", range(4))
def test_a_sysex_with_a_lost_piece_never_looks_whole(network, lost):
    network.send("F6")
    fates = iter([[1]] * lost + [[]])
    network.fate = lambda *_: next(fates, [1])
    network.send("F0" + " 01" * 2000 + " F7", "F0 02 F7"[: 8 * (lost < 3)] or "F8")
    network.wait(100)
    assert network.host.synth.sysex == [b"\xf0\x02\xf7"] * (lost < 3)


def test_a_sysex_that_its_sender_cuts_is_cancelled(network):
    network.send("F0 01 02")
    network.wait(50)
    network.send("03", "90 3C 64")
    assert network.midi_packets()[-1][13:19].hex(" ") == "f7 f4 00 90 3c 64"
    network.wait(5)
    assert network.host.synth.cut_sysex == [b"\xf0\x01\x02"]
