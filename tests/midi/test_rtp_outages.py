"""What a peer has missed while it could not be reached."""

import pytest

from router.engine.units import MILLISECOND
from router.midi.rtp import packet
from router.midi.rtp.peer import Terms
from router.midi.rtp.session import NetworkSession
from tests.support.network import GUEST, HOST, Network, Side
from tests.support.synth import Synth


def without_journal():
    network = Network().joined()
    terms = Terms(1800 * MILLISECOND, False, False)
    network.guest.session.keep_to(terms, lambda _: True, [], network.now)
    return network


def sent_after_outage(network, ms, *messages):
    network.wait(900)
    network.fate = network.cut
    network.send(*messages)
    network.wait(ms)
    network.fate = network.perfect
    network.sent.clear()
    network.wait(10_000)
    packets = map(packet.read, network.midi_packets())
    return {command.hex(" ").upper() for each in packets for command in each.commands}


@pytest.mark.parametrize("ms", [800, 2200, 4500])
def test_with_no_journal_the_releases_and_the_stop_of_an_outage_follow_it(ms):
    network = without_journal()
    network.send("FA", "90 3C 64", "B0 40 7F")
    missed = ("80 3C 00", "B0 40 00", "FC")
    assert sent_after_outage(network, ms, *missed) == set(missed)
    assert network.heard().count("FC") == 1


def test_neither_an_older_release_follows_an_outage_nor_one_that_is_no_longer_true():
    network = without_journal()
    network.send("90 3E 64", "80 3E 00", "FA", "90 3C 64")
    network.wait(2000)
    assert not sent_after_outage(network, 2200, "80 3C 00", "FC", "FB", "90 3C 64")


def test_a_strike_takes_back_a_release_whose_repeats_are_over():
    network = without_journal()
    network.send("90 3C 64")
    network.fate = network.cut
    network.send("80 3C 00")
    assert not sent_after_outage(network, 1000, "90 3C 64")


def test_repeats_end_on_a_link_where_every_probe_is_late():
    network = without_journal()
    network.fate = lambda *_: [150]
    network.send("90 3C 64", "80 3C 00")
    network.wait(10_000)
    network.sent.clear()
    network.wait(10_000)
    assert not network.midi_packets()


@pytest.mark.parametrize("has_journal", [True, False])
def test_of_two_peers_one_that_was_away_for_25_s_gets_its_note_off(has_journal):
    """The peers keep their notes through a silence, as a Mac does."""
    network = Network()
    box, now = network.host.session, network.now
    box.keep_to(Terms(1800 * MILLISECOND, has_journal, False), lambda _: True, [], now)
    peers: dict[str, NetworkSession] = {}
    for host in (GUEST, "10.0.0.3"):
        peers[host] = Side(host, network.rng, listens=False).session
        peers[host].keep_to(Terms(60_000 * MILLISECOND, True, True), lambda _: True, [], now)
        peers[host].inviter.places = [(HOST, 5004)]
    synths = {host: Synth() for host in peers}

    def carry(session, sender, away):
        for is_data, post in ((False, session.post.control), (True, session.post.data)):
            for data, (host, _) in post:
                if away not in (host, sender):
                    peers.get(host, box).receive(data, (sender, 5004 + is_data), is_data, now)
            post.clear()

    def wait(ms, away=None):
        nonlocal now
        for _ in range(ms // 10):
            now += 10 * MILLISECOND
            for host, session in {HOST: box, **peers}.items():
                session.advance(now)
                carry(session, host, away)
        for host, session in peers.items():
            synths[host].feed(b"".join(b"".join(filter(None, each)) for _, each in session.heard))
            session.heard.clear()

    wait(100)
    box.send([b"\x90\x3c\x64"], now)
    wait(1000)
    joined = box.peers.copy()
    box.send([b"\x80\x3c\x00"], now)
    for _ in range(250):
        box.send([b"\x91\x40\x64", b"\x81\x40\x00"], now)
        wait(100, away=GUEST)
    assert [synth.is_silent for synth in synths.values()] == [False, True]
    wait(1500)
    assert (synths[GUEST].is_silent, box.peers) == (True, joined)


@pytest.mark.parametrize("confirms", [True, False])
def test_a_peer_that_has_never_confirmed_a_journal_is_sent_the_releases_of_a_silence(confirms):
    """It may ignore journals, as npm's rtpmidi does."""
    network = Network().joined()
    network.fate = lambda data, _: [1] if confirms or data[2:4] != b"RS" else []
    network.send("90 3E 64", "80 3E 00", "FA", "90 3C 64")
    network.wait(2500)
    missed = sent_after_outage(network, 2200, "80 3C 00", "FC")
    assert missed == (set() if confirms else {"80 3C 00", "FC"})


@pytest.mark.parametrize("has_journal", [True, False])
def test_a_peer_that_restarts_at_once_gets_the_release_that_its_old_self_missed(has_journal):
    """The synth behind it has not restarted."""
    network = Network().joined()
    box = network.host.session
    box.keep_to(Terms(1800 * MILLISECOND, has_journal, False), lambda _: True, [], network.now)
    box.send([b"\x90\x3c\x64"], network.now)
    network.wait(1100)
    network.fate = network.cut
    box.send([b"\x80\x3c\x00"], network.now)
    network.wait(600)
    network.fate = network.perfect
    network.restart("guest")
    network.wait(100)
    assert [message for _, message in network.guest.heard] == [b"\x80\x3c\x00"]
