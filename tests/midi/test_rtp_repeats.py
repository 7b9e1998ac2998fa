"""With no journal, releases are sent again."""

import random

import pytest

from router.midi.rtp import packet
from tests.midi.test_rtp_journal import everything, random_message
from tests.support.merge import as_bytes
from tests.support.network import Network, tshark
from tests.support.synth import Synth


def set_journal(network, is_wanted):
    network.guest.session.peers[0].outgoing.set_journal(is_wanted)


@pytest.fixture
def network():
    joined = Network().joined()
    set_journal(joined, False)
    return joined


def repeats(network):
    packets = map(packet.read, network.midi_packets())
    return [command for each in packets if each.is_repeat for command in each.commands]


@pytest.mark.parametrize(
    ("played", "repeated"),
    [
        ("90 3C 64, 80 3C 11", ["80 3C 11"]),
        ("90 3C 64, 90 3C 00, 91 3C 64", ["90 3C 00"]),
        ("90 3C 64, 80 3C 00, 90 3C 64", []),
        ("90 3C 64, 90 3C 64, 80 3C 00", []),
        ("90 3C 64, 90 3C 64, 80 3C 00, 80 3C 00", ["80 3C 00"]),
        ("80 3C 00, B0 40 00, B0 01 00, E0 00 40", []),
        ("B0 40 7F, B0 40 00", ["B0 40 00"]),
        ("B0 40 7F, B0 40 05", ["B0 40 05"]),
        ("B0 40 7F, B0 40 00, B0 40 7F", []),
        ("E0 00 50, E0 00 40, D0 01, D0 00", ["E0 00 40", "D0 00"]),
        ("B0 01 01, B0 01 00, A0 3C 01, A0 3C 00", ["B0 01 00", "A0 3C 00"]),
        ("E0 00 50, E0 00 40, E0 01 40", []),
        ("B0 0B 01, B0 0B 7F, B0 07 01, B0 07 00, C0 00, FA, FC", []),
        ("90 3C 64, 90 3E 64, 91 3C 64, B0 7B 00, 90 3E 64", ["80 3C 40"]),
        ("B0 40 7F, B0 45 7F, E0 00 50, B1 40 7F, B0 79 00", ["B0 40 00", "E0 00 40"]),
    ],
)
def test_a_release_is_repeated_while_it_is_true_and_a_mergebox_plays_it_once(
    network, played, repeated
):
    network.send(*played.split(", "))
    network.wait(5000)
    assert repeats(network) == [as_bytes(each) for each in repeated] * 6
    assert network.heard() == played
    assert not any(packet.read(data).journal for data in network.midi_packets())


def test_neither_playing_on_nor_a_confirmation_holds_a_repeat_back(network):
    network.send("FA", "90 3C 64", "80 3C 00")
    for _ in range(9):
        network.wait(10)
        network.send("F8", "B0 07 01")
    assert len(repeats(network)) == 4


@pytest.mark.parametrize("end", ["F7", "90 3E 64"])
def test_repeats_wait_for_the_end_of_a_sysex(network, end):
    network.send("90 3C 64", "80 3C 00", "F0" + " 01" * 600)
    network.wait(500)
    network.send("F8")
    network.wait(500)
    assert not repeats(network)
    network.send(end)
    network.wait(1000)
    assert len(repeats(network)) == 6
    assert len(network.host.synth.sysex) == (end == "F7")


def test_every_release_at_once_is_repeated_slower_than_din(network):
    network.send(*everything(release=False))
    network.send(*(m for m in everything(release=True) if m[0] < 0xB0 or m[1] < 120))
    network.wait(1000)
    assert 2000 < sum(map(len, repeats(network))) < 3125
    network.wait(40_000)
    assert len(repeats(network)) == 6 * 16 * (128 + 128 + 5 + 1)


def test_a_mergebox_drops_a_repeat_that_a_strike_has_overtaken(network):
    network.send("90 3C 64", "80 3C 00")
    network.fate = lambda *_: [10]
    network.wait(26)
    network.fate = network.perfect
    network.send("90 3C 50")
    network.wait(1000)
    assert network.heard() == "90 3C 64, 80 3C 00, 90 3C 50"


def test_the_journal_may_come_and_go_between_a_loss_and_its_mend(network):
    network.send("90 3C 64", "90 3E 64")
    network.send("80 3C 00", lost=True)
    set_journal(network, True)
    network.wait(1000)
    assert network.heard() == "90 3C 64, 90 3E 64, 80 3C 40"
    network.send("80 3E 00", lost=True)
    set_journal(network, False)
    network.wait(1000)
    assert repeats(network) == [as_bytes("80 3E 00")] * 6


@pytest.mark.parametrize("seed", range(10))
def test_repeats_end_what_a_loss_left_hanging_and_nothing_else(network, seed):
    rng, down, played, whole, lossy = random.Random(seed), set(), Synth(), Synth(), Synth()
    for _ in range(300):
        message = random_message(rng, down)
        played.feed(message)
        network.send(message)
        network.wait(rng.choice([0, 3, 10, 40]))
        for data in network.midi_packets():
            read = packet.read(data)
            whole.feed(b"".join(read.commands))
            lossy.feed(b"".join(read.commands) * (rng.random() > 0.15))
        network.sent.clear()
        assert (whole.sounding, whole.controllers) == (played.sounding, played.controllers)
    network.wait(1000)
    lossy.feed(b"".join(repeats(network)))
    assert lossy.sounding <= played.sounding


def test_tshark_reads_the_repeats(network, tmp_path):
    network.send("90 3C 64", "80 3C 00")
    network.wait(30)
    fields = ("rtpmidi.j_flag", "rtpmidi.p_flag", "rtpmidi.note", "_ws.malformed")
    readings = [list(each.values()) for each in tshark(tmp_path, network.midi_packets(), *fields)]
    assert readings == [[[0], [0], [60, 60], []], [[0], [1], [60], []]]
