"""What is mended after a loss, and what is not."""

import random

import pytest

from router.engine.units import MILLISECOND, SECOND
from router.midi.rtp import journal, packet
from router.midi.rtp.history import MOST_FOR_RELEASES, History
from router.midi.rtp.incoming import Counts, Incoming
from router.midi.rtp.outgoing import Outgoing
from tests.support.network import GUEST, Network
from tests.support.synth import Synth


@pytest.fixture
def network():
    return Network().joined()


@pytest.mark.parametrize(
    ("came", "lost", "mend"),
    [
        ("90 3C 64", "80 3C 00", "80 3C 40"),
        ("90 3C 64", "90 3C 00, B0 40 7F", "80 3C 40, B0 40 7F"),
        ("90 3C 64, 90 3C 50", "80 3C 00, 80 3C 00", "80 3C 40, 80 3C 40"),
        ("90 3C 64, 90 3C 50, 80 3C 00", "80 3C 00", "80 3C 40"),
        ("90 3C 64, 90 3C 50", "B0 7B 00", "80 3C 40, 80 3C 40"),
        ("90 3C 64, 90 3C 50", "B0 07 01", "B0 07 01"),
        ("B0 40 7F, B0 07 64", "B0 40 00, B0 07 64", "B0 40 00"),
        ("F6", "91 3C 64", "91 3C 64"),
        ("F6", "91 3C 64, 81 3C 00", ""),
        ("90 3C 64, 90 3E 64", "B0 7B 00, 90 3E 50", "80 3C 40"),
        ("B0 7B 00, 90 3C 64", "B0 07 01", "B0 07 01"),
        ("B0 40 7F, B0 01 20, E0 00 50", "B0 79 00, B0 01 21", "B0 40 00, B0 01 21, E0 00 40"),
        ("C0 01", "B0 00 02, B0 20 03, C0 01", "B0 00 02, B0 20 03, C0 01"),
        ("B0 20 01, C0 01", "B0 20 02, C0 01", "B0 20 02, C0 01"),
        ("B0 00 01, C0 01", "B0 00 02", "B0 00 02"),
        ("E2 00 50, D2 30, A2 3C 10", "E2 00 40, D2 00, A2 3C 00", "E2 00 40, D2 00, A2 3C 00"),
        ("B0 63 01, B0 62 02, B0 06 03", "B0 65 00, B0 64 00", "B0 65 00, B0 64 00"),
        ("B0 65 00, B0 64 00", "B0 06 0C", "B0 06 0C"),
        ("B0 65 00, B0 64 00, B0 60 00", "B0 07 01", "B0 07 01"),
        ("B0 65 00, B0 64 00", "B0 65 7F, B0 64 7F", "B0 65 7F, B0 64 7F"),
        ("F6", "FA, F8, F8", "FA, F8, F8"),
        ("FA, F8", "F8, FC", "F8, FC"),
        ("FA, F8, FC", "FB", "FB"),
        ("FA" + ", F8" * 30, "FA, F8", "FA, F8"),
        ("F6", "F2 10 00", "F2 10 00"),
        ("F8", "FC", "FC"),  # it joined in the middle of the song
        ("F8, FC", "FB", "FB"),
        ("FC", "FA", "FA"),
        ("FA, F8", "FC, F2 10 00, FB, F8", "FC, F2 10 00, FB, F8"),
    ],
)
def test_the_next_packet_mends_what_was_lost(network, came, lost, mend):
    network.send(*came.split(", "))
    network.wait(5)
    assert network.heard() == came
    network.send(*lost.split(", "), lost=True)
    network.wait(30)
    assert network.heard() == mend
    counts = network.host.session.counts
    assert (counts.lost, counts.mended, network.host.releases) == (1, 1, [])


@pytest.mark.parametrize("guards_lost", range(4))
def test_a_lost_last_note_off_is_mended_within_100_ms(network, guards_lost):
    network.send("90 3C 64")
    network.wait(3000)
    fates = iter([[]] * (1 + guards_lost))
    network.fate = lambda data, _: next(fates, [1]) if data[0] == 0x80 else [1]
    network.send("80 3C 00")
    network.wait(90)
    assert network.heard() == "90 3C 64, 80 3C 40"


def test_a_note_that_was_lost_long_ago_is_not_struck(network):
    network.fate = network.cut
    network.send("90 3C 64", "B0 07 50")
    network.wait(70)
    network.fate = network.perfect
    network.wait(1000)
    assert network.heard() == "B0 07 50"


def test_a_lost_first_packet_is_mended(network):
    network.send("C0 05", lost=True)
    network.wait(30)
    assert network.heard() == "C0 05"


def test_guards_end_once_the_peer_has_confirmed(network):
    network.send("90 3C 64")
    network.wait(60_000)
    assert len(network.midi_packets()) == 3
    network.send("80 3C 00")
    assert len(network.midi_packets()[-1]) == 12 + 4 + 3


def test_a_peer_that_was_away_for_long_gets_its_note_off():
    """Its output stays up meanwhile if it has a second peer."""
    outgoing, incoming = Outgoing(1, 0xFFF0), Incoming(Counts())
    incoming.take(packet.read(outgoing.packets([b"\x90\x3c\x64"], 0)[0]))
    outgoing.confirm(incoming.latest)
    outgoing.packets([b"\x80\x3c\x00"], SECOND)
    for second in range(2, 100):
        assert outgoing.guard_at <= second * SECOND
        guard = outgoing.guard(second * SECOND)
    assert incoming.take(packet.read(guard)) == [b"\x80\x3c\x40"]


def test_a_peer_that_confirms_nothing_is_mended_beyond_the_wrap_from_a_bounded_journal():
    outgoing, incoming, sizes = Outgoing(1, 0), Incoming(Counts()), set()
    for number in range(0x11000):
        key, velocity = number // 2 % 128, 100 * (1 - number % 2)
        (data,) = outgoing.packets([bytes((0x90, key, velocity))], number * 100 * SECOND)
        sizes.add(len(data))
        if number % 0x1000 in (0, 2):
            heard = incoming.take(packet.read(data))
            assert None not in heard
            assert number % 0x1000 == 0 or heard[0] == b"\x80\x00\x40"
    assert max(sizes) == 12 + 4 + 3 + 3 + 2 + 2 + 16


def test_a_confirmation_of_what_was_never_sent_moves_no_checkpoint():
    outgoing = Outgoing(1, 0)
    outgoing.packets([b"\xb0\x40\x00"], 0)
    for _ in range(0x10000):
        outgoing.guard(0)
    outgoing.confirm(5)
    assert journal.read(packet.read(outgoing.guard(0)).journal).channels


def everything(release):
    for channel in range(16):
        for number in (*range(120, 128), *range(96)):
            yield bytes((0xB0 | channel, number, 0 if release else 100))
        for key in range(128):
            yield bytes((0x90 | channel, key, 0 if release else 100))
            yield bytes((0xA0 | channel, key, 0 if release else 100))
        yield from (bytes((0xE0 | channel, 0, 64 if release else 1)), bytes((0xD0 | channel, 0)))


def test_releases_come_first_when_a_journal_outgrows_its_packet(network):
    network.send(*everything(release=False))
    network.wait(200)
    assert len(network.host.synth.sounding) == 16 * 128
    network.send(*(m for m in everything(release=True) if m[0] < 0xB0 or m[1] < 120), lost=True)
    network.send("F0" + " 01" * 500 + " F7")
    network.wait(2)
    assert network.host.synth.is_silent
    assert set(network.host.synth.bends.values()) == {0}
    assert max(map(len, network.midi_packets())) <= 1472


def test_the_room_for_releases_is_just_enough():
    history = History(0)
    for message in (b"\xfa", b"\xf8", *everything(release=True)):
        history.add(message, 0, 0)
    assert len(history.write(1, 0, 0)) == MOST_FOR_RELEASES


@pytest.mark.parametrize("keys", [126, 127, 128])
def test_a_journal_tells_of_every_key(network, keys):
    network.send(*(bytes((0x90, key, 1)) for key in range(keys)), lost=True)
    network.wait(30)
    assert len(network.host.synth.sounding) == keys


def random_message(rng, down):
    channel, kind = rng.choice([0, 1, 15]), rng.randrange(12)
    if kind < 5:
        key = channel, rng.randrange(56, 66)
        down ^= {key}
        return bytes((0x90 | channel, key[1], rng.randrange(1, 128) if key in down else 0))
    if kind < 8:
        number = rng.choice([1, 7, 11, 64, 64, 66, 74])
        return bytes((0xB0 | channel, number, rng.choice([0, 0, 127, rng.randrange(128)])))
    if rng.random() < 0.03:
        down -= {key for key in down if key[0] == channel}
        return bytes((0xB0 | channel, 123, 0))
    value = rng.randrange(1, 128)
    others = [(0xC0 | channel, value), (0xD0 | channel, value), (0xE0 | channel, value, 3), (0xF8,)]
    return bytes(others[kind - 8])


@pytest.mark.parametrize("seed", range(30))
def test_loss_doubling_disorder_and_the_wrap_leave_the_same_state(seed):
    network, rng = Network(seed, first=0xFFFF - 5 * seed).joined(), random.Random(seed)
    sent, down, dumps = Synth(), set(), []
    network.fate = lambda *_: [rng.uniform(0, 25) for _ in range(rng.choice([0] + [1] * 5 + [2]))]
    network.send("FA")
    for _ in range(300):
        messages = [random_message(rng, down) for _ in range(rng.randrange(1, 4))]
        if rng.random() < 0.05:
            dumps.append(b"\xf0" + bytes(rng.choices(range(128), k=rng.randrange(1500))) + b"\xf7")
            messages.append(dumps[-1])
        sent.feed(b"".join(messages))
        network.send(*messages)
        network.wait(rng.choice([0, 3, 10, 40]))
    network.wait(3000)
    heard, counts = network.host.synth, network.host.session.counts
    assert counts.lost == counts.mended > 0
    assert counts.late > 0
    assert network.host.releases == []
    assert heard.sounding <= sent.sounding
    assert max(heard.voices.values()) <= 1
    for state in ("programs", "bends", "pressures"):
        assert getattr(heard, state) == getattr(sent, state)
    assert {
        k: v for k, v in sent.controllers.items() if k[1] != 123
    }.items() <= heard.controllers.items()
    assert heard.count("F8") == sent.count("F8")
    assert set(heard.sysex) <= set(dumps)


def test_no_mend_strikes_a_note_later_than_its_limit():
    network, rng = Network().joined(), random.Random(1)
    network.fate = lambda _, sender: [1] * (sender != GUEST or rng.random() < 0.5)
    struck = {}
    for key in range(128):
        struck[key] = network.now
        network.send(bytes((0x90, key, 100)))
        network.wait(rng.randrange(200))
    delays = [at - struck[message[1]] for at, message in network.host.heard]
    assert 20 * MILLISECOND < max(delays) <= 61 * MILLISECOND
