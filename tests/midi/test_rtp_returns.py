"""Stalls, reloads and restarts: who stays in a session, and who comes back."""

import random

import pytest

from router.engine.units import MILLISECOND, SECOND
from router.midi.rtp import packet
from router.midi.rtp.incoming import Counts, Incoming
from router.midi.rtp.peer import Terms
from router.midi.rtp.session import NetworkSession
from tests.midi.test_rtp_session import Host
from tests.support.habits import Arduino, Mt32Pi, Rtpmidid
from tests.support.network import GUEST, HOST, Network, handshake, rtp
from tests.support.synth import Synth


def terms(timeout=1.8, ignores_gaps=False):
    return Terms(round(timeout * SECOND), True, ignores_gaps)


def with_timeout(network, seconds):
    for side in (network.host, network.guest):
        side.session.keep_to(terms(seconds), lambda _: True, [], network.now)
    return network


def probe(ssrc, step=0, stamp=bytes(8)):
    return b"\xff\xffCK" + ssrc.to_bytes(4) + bytes((step, 0, 0, 0)) + stamp + bytes(16)


@pytest.mark.parametrize("after", range(0, 1000, 250))
@pytest.mark.parametrize("stall", [2200, 2800])
@pytest.mark.parametrize("is_lost", [False, True])
def test_a_stall_releases_notes_but_loses_no_later_one(after, stall, is_lost):
    network = Network().joined()
    network.send("90 3C 64")
    network.wait(after + 5)
    peers = network.host.session.peers + network.guest.session.peers
    ends = network.now + stall * MILLISECOND
    network.fate = lambda *_: [] if is_lost else [1 + (ends - network.now) / MILLISECOND]
    network.wait(stall)
    assert (network.host.synth.is_silent, network.guest.session.hearers) == (True, 1)
    network.fate = network.perfect
    network.send("90 3E 64")
    network.wait(110)
    assert (network.heard(), network.guest.session.present) == ("90 3C 64, 90 3E 64", 1)
    network.wait(5000)
    assert network.host.session.peers + network.guest.session.peers == peers


@pytest.mark.parametrize("timeout", [0.5, 1.8, 60])
def test_notes_last_while_a_peer_answers_and_then_for_its_timeout(timeout):
    network = Network().joined()
    network.send("90 3C 64")
    network.wait(900)
    with_timeout(network, timeout).wait(70_000)
    network.fate = network.cut
    network.wait(max(400 * timeout, 1000 * timeout - 1010))
    assert network.host.releases == []
    network.wait(min(600 * timeout, 1010) + 5)
    assert len(network.host.releases) == 1


@pytest.mark.parametrize("timeout", [0.5, 1.8, 60])
@pytest.mark.parametrize("down", [0, 1000, 3000, 20_000])
@pytest.mark.parametrize("keeps_ssrc", [True, False])
@pytest.mark.parametrize("who", ["host", "guest"])
def test_a_box_notices_anothers_restart_and_joins_it_anew(timeout, down, keeps_ssrc, who):
    network = with_timeout(Network(), timeout).joined()
    other = network.guest if who == "host" else network.host
    getattr(network, who).session.send([b"\x90\x3c\x64"], network.now)
    network.wait(1500)
    assert other.synth.sounding
    network.fate = network.cut
    network.wait(down)
    network.fate, other.session.has_newcomer = network.perfect, False
    network.restart(who, keeps_ssrc=keeps_ssrc)
    network.wait(2500)
    network.joined().send("90 3E 64")
    assert (other.synth.is_silent, other.session.has_newcomer) == (True, True)
    network.wait(5)
    assert network.heard().endswith("90 3E 64")


@pytest.mark.parametrize("habit", [Arduino, Mt32Pi, Rtpmidid])
@pytest.mark.parametrize("who", ["host", "guest"])
def test_a_peer_keeps_no_seat_for_our_old_self_and_is_met_after_its_own_restart(habit, who):
    network = Network()
    network.host.session = habit()
    network.wait(3000)
    if who == "host":
        network.host.session = habit()
    else:
        network.restart(who)
    network.wait(2500 if who == "host" else 50)
    network.send("90 3C 64")
    network.wait(5)
    assert b"\x90\x3c\x64" in network.host.session.midi[0]


@pytest.fixture
def restarted():
    host = Host()
    host.session.advance(host.now)
    host.wait(2.5)
    return host


def take_back(host, data):
    """Return what it is sent, and what is played."""
    for _ in range(3):
        host.session.receive(data, (GUEST, 5005), True, host.now)
    ((asked, _),) = host.session.post.data
    host.session.receive(probe(2, 1, asked[12:20]), (GUEST, 5005), True, host.now)
    return [sent for sent, _ in host.session.post.data], host.outcome()


def test_a_peer_that_talks_to_our_old_self_is_taken_back(restarted):
    assert take_back(restarted, rtp(9, 2, "90 3C 64"))[1][-1] == "90 3C 64"
    assert restarted.put(rtp(10, 2, "90 3E 64")) == ["90 3E 64"]
    assert restarted.wait(1.9) == [None]


def test_it_gets_no_journal_since_nothing_says_that_it_is_no_arduino(restarted):
    take_back(restarted, rtp(9, 2, "90 3C 64"))
    for note in ("90 3C 64", "91 3C 64"):
        restarted.session.send([bytes.fromhex(note)], restarted.now)
    assert restarted.session.post.data[-1][0][12:].hex(" ") == "03 91 3c 64"


def test_its_probe_is_answered_once_it_is_back(restarted):
    sent, _ = take_back(restarted, probe(2, stamp=b"its time"))
    assert sent[-1][8:20] == b"\x01\0\0\0its time"


def test_our_new_numbers_are_followed_wherever_the_old_ones_stood(restarted):
    sent, _ = take_back(restarted, probe(2))
    restarted.session.send([b"\xc0\x01"], restarted.now)
    ours = [data for data in sent if data[0] == 0x80] + [restarted.session.post.data[0][0]]
    for old in (*range(0, 0x10000, 509), *range(4), *range(0xFFFC, 0x10000)):
        incoming = Incoming(Counts())
        incoming.take(packet.read(rtp(old, 1, "90 3C 64")))
        heard = [message for data in ours for message in incoming.take(packet.read(data))]
        assert (heard[0], heard[-1]) == (None, b"\xc0\x01")


def test_one_that_answers_no_probe_gets_a_goodbye_and_is_not_heard(restarted):
    said = []
    for _ in range(5):
        said += restarted.put(probe(2, 1, b"a guess!")) + restarted.wait(0.25)
    assert (said, restarted.session.peers) == ([b"BY", b"BY"], [])


@pytest.mark.parametrize("seed", range(4))
def test_strangers_get_fewer_bytes_than_they_send_seldom_and_only_within_allow(restarted, seed):
    rng, session, balance, answers = random.Random(seed), restarted.session, {}, 0
    for step in range(5000):
        place, ssrc = (rng.choice([GUEST, HOST]), rng.choice([0, 1, 5005])), rng.randrange(9)
        data = rng.choice([probe(ssrc, rng.randrange(3)), rtp(step, ssrc, "F8")])
        data = data[: rng.choice([99, 99, rng.randrange(36)])]
        balance[place[0]] = balance.get(place[0], 0) + len(data)
        session.receive(data, place, rng.random() < 0.9, restarted.now + step * MILLISECOND)
        for post in (session.post.control, session.post.data):
            while post:
                sent, (host, port) = post.pop()
                balance[host], answers = balance[host] - len(sent), answers + 1
                assert (host, balance[host] >= 0, port in (5004, 5005)) == (GUEST, True, True)
    assert (session.peers, 0 < answers <= 200) == ([], True)


@pytest.mark.parametrize("seed", range(4))
def test_damaged_packets_of_a_return_give_only_sound_messages(seed):
    rng = random.Random(seed)
    for _ in range(200):
        session, synth = NetworkSession("box", lambda: 1, lambda _: True), Synth()
        session.advance(0)
        answer = probe(2, 1, (3 * SECOND // packet.STAMP).to_bytes(8))
        notes = [rtp(n, 2, "90 3C 64 00 F0 01 F0") for n in range(3)]
        for whole in (probe(2), notes[0], answer, *notes[1:], handshake(b"BY", 2)):
            data = bytearray(whole)
            for _ in range(rng.randrange(2)):
                data[rng.randrange(len(data))] = rng.randrange(256)
            session.receive(bytes(data), (GUEST, 5005), True, 3 * SECOND)
        session.advance(10 * SECOND)
        for _, heard in session.heard:
            synth.feed(b"".join(filter(None, heard)))
        assert session.present == 0


def test_ignored_gaps_release_nothing_but_still_cut_a_sysex():
    """An ESP32 with midibox's driver numbers the packets of all its peers together."""
    host = Host()
    host.join(2)
    host.session.keep_to(terms(ignores_gaps=True), lambda _: True, [], host.now)
    assert host.put(rtp(1, 2, "90 3C 64")) + host.put(rtp(3, 2, "90 3E 64")) == [
        "90 3C 64",
        "90 3E 64",
    ]
    host.put(rtp(4, 2, "F0 01 F0"))
    assert not any(host.put(rtp(6, 2, "F7 02 F7")))


def test_one_that_is_shut_out_half_way_cannot_finish_joining():
    host = Host()
    host.put(handshake(b"IN", 2), 5004)
    host.session.keep_to(terms(), lambda _: False, [], host.now)
    assert host.put(handshake(b"IN", 2)) == [b"NO"]


def test_one_that_is_shut_out_half_way_is_invited_no_further():
    network = Network()
    network.wait(11.5)
    network.fate = network.cut  # for the invitation on the data port
    network.wait(5)
    network.fate = network.perfect
    network.guest.session.seek([], network.now)
    network.wait(2000)
    assert network.guest.session.peers == []
