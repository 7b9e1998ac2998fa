"""When the messages of a network input play, by their stamps and its `steady`."""

import random
import statistics
from functools import partial

import pytest

from router.engine.counters import Drop
from router.engine.units import MILLISECOND, SECOND
from router.midi.rtp import exchange, packet
from router.midi.rtp.incoming import Counts, Incoming
from router.midi.rtp.packet import STAMP
from router.midi.rtp.stamps import Stamps
from tests.fuzz.rtp import feed_in_time, samples
from tests.support.network import Network, apple_session
from tests.support.stamps import Link, rig_with


def whole_ms(link):
    return [(round(at), data) for at, data in link.heard()]


def latencies(link, notes, every, stamp=lambda link: None):
    played = []
    for place in range(notes):
        played.append(link.ms)
        link.play(f"B0 10 {place % 128:02X}", stamp=stamp(link))
        link.wait(every)
    link.wait(2000)
    heard = [(at, value) for at, data in link.heard() for value in bytes.fromhex(data)[2::3]]
    assert [value for _, value in heard] == [place % 128 for place in range(notes)]
    return [at - then for (at, _), then in zip(heard, played, strict=True)]


def jittery(seed, most=15):
    return partial(random.Random(seed).uniform, 0, most)


@pytest.mark.parametrize(("steady", "times"), [(None, (5, 255)), (0.02, (25, 275)), (0.0, (5, 5))])
def test_a_release_that_is_stamped_for_later_waits(steady, times):
    link = Link(steady)
    link.wait(5)
    link.play("90 3C 64")
    link.play("80 3C 00", later=250)
    link.wait(300)
    assert whole_ms(link) == list(zip(times, ("90 3C 64", "80 3C 00"), strict=True))


@pytest.mark.parametrize("stamp", [None, 0, 2**31 - 9])
def test_quarter_frames_in_one_packet_keep_their_distance(stamp):
    link = Link(origin=10**9)
    link.play(" 64 ".join(f"F1 {piece}0" for piece in range(8)), stamp=stamp)
    link.wait(100)
    assert whole_ms(link) == [(10 * piece, f"F1 {piece}0") for piece in range(8)]


def test_nothing_waits_for_over_two_seconds():
    link = Link()
    link.play("90 3C 64 FF FF FF 7F 80 3C 00")
    link.wait(2001)
    assert whole_ms(link) == [(0, "90 3C 64"), (2000, "80 3C 00")]


@pytest.mark.parametrize("ppm", [0, 1500, -1500])
def test_by_default_a_message_for_now_never_waits_however_uneven_the_probes(ppm):
    rng = random.Random(ppm)
    link = Link(ppm=ppm, delay=lambda: rng.choice([0, 3, 130]))
    for _ in range(100):
        link.wait(rng.uniform(0, 700))
        delay, link.delay = link.delay, lambda: 0
        link.play("B0 10 01 01 10 02")  # as a Mac does, a tenth of a millisecond apart
        link.delay = delay
        assert " ".join(data for _, data in link.heard()) == "B0 10 01 B0 10 02"


@pytest.mark.parametrize("ppm", [0, 100, -100, -1000])
@pytest.mark.parametrize(("notes", "every"), [(1500, 20), (300, 500)])
def test_steady_takes_the_jitter_out_across_a_wrap(ppm, notes, every):
    link = Link(0.02, delay=jittery(ppm), ppm=ppm, origin=2**32 - 100_000)
    link.wait(50)
    found = latencies(link, notes, every)
    usual = statistics.median(found)
    errors = sorted(abs(latency - usual) for latency in found)
    assert usual == pytest.approx(20, abs=0.7)
    assert errors[notes // 2] < 0.375  # a tenth of the link's
    assert errors[notes * 9 // 10] < 1.35  # and a fifth


def test_a_clock_is_followed_for_months():
    stamps = Stamps()
    for now in range(SECOND, 100 * 86400 * SECOND, 10_000 * SECOND):
        theirs = round(now * 1.0003) // STAMP
        stamps.take_probe((now // STAMP - 1, theirs), now)
        due = stamps.due((theirs + 1000) % 2**32, 0, now)
        assert due - now == pytest.approx(100 * MILLISECOND, abs=MILLISECOND)
        assert not stamps.is_for_later(theirs % 2**32, now)


ODD_STAMPS = {
    "all 0, as pymidi's": lambda link: 0,
    "still, and a little ahead": lambda link: link.origin + 15_000,
    "still, and far ahead": lambda link: link.origin + 80_000,
    "an hour ahead": lambda link: link.clock(3_600_000),
    "a second ahead": lambda link: link.clock(1000),
    "a second behind": lambda link: link.clock(-1000),
    "a jump": lambda link: link.clock(1500 * (link.ms > 2000)),
    "at 44.1 kHz": lambda link: link.origin + int(link.ms * 44.1),
    "at 1 kHz": lambda link: link.origin + int(link.ms),
    "a hundredth fast": lambda link: link.origin + int(link.ms * 10.1),
    "at random": lambda link: random.Random(link.ms).getrandbits(32),
}


@pytest.mark.parametrize("steady", [None, 0.02])
@pytest.mark.parametrize("habit", ODD_STAMPS)
def test_odd_stamps_delay_nothing_for_long_and_keep_the_order(habit, steady):
    found = latencies(Link(steady), 150, 100, ODD_STAMPS[habit])
    assert max(found) <= 2000
    assert max(found[110:]) <= 21


def test_a_steady_lead_of_a_sequencer_is_kept():
    found = latencies(Link(delay=jittery(1, 3)), 300, 100, lambda link: link.clock(200))
    assert found[1:] == pytest.approx([201] * 299, abs=2)


@pytest.mark.parametrize("jump", [-9000, 9000, 10**8])
def test_a_clock_that_is_set_is_found_again(jump):
    link = Link(0.02)
    link.wait(9500)
    link.origin += jump
    assert latencies(link, 40, 100)[20:] == pytest.approx([20] * 20, abs=0.3)


@pytest.mark.parametrize("side", ["inviter", "listener"])
def test_nothing_of_a_mac_and_an_ipad_waits_but_by_its_own_times(side):
    """The capture was made at the inviter. Each probe is given the time of the other's clock."""
    incoming, now, taken = Incoming(Counts()), 0, 0
    rows = [(by, data) for by, _, data in apple_session()]
    ahead = (3356752 + 11 - 332420) * (1 if side == "inviter" else -1)
    for by, data in rows:
        said = exchange.read(data) if packet.is_exchange(data) else None
        if by == side and isinstance(said, exchange.Probe):
            incoming.stamps.take_probe(said.stamps, (said.stamps[-1] - ahead + 11) * STAMP)
        elif by == side and data[0] == 0x80:
            read, dues = packet.read(data), []
            now = (read.stamp - ahead + 5) * STAMP
            incoming.take(read)
            incoming.find_dues(dues, 0, now)
            assert max(dues, default=now) <= now + max(read.times, default=0)
            taken += 1
    assert taken > 50


def test_our_own_stamps_are_on_the_clock_of_our_probes():
    network = Network().joined()
    network.wait(500)
    sent_at, dues = network.now, []
    network.send("90 3C 64")
    network.wait(1)
    network.host.session.peers[0].incoming.find_dues(dues, 20 * MILLISECOND, network.now)
    assert dues == [pytest.approx(sent_at + 21 * MILLISECOND, abs=2 * STAMP)]


def test_a_panic_drops_the_notes_that_wait_and_no_more():
    link = Link()
    link.play("90 3C 64 00 B0 40 7F 00 C0 05 00 F0 01 F7 00 E0 00 70", later=100)
    link.merge.panic()
    link.play("90 3E 64", later=200)
    link.wait(50)
    link.heard()
    link.wait(1000)
    assert " ".join(data for _, data in link.heard()) == "C0 05 F0 01 F7 90 3E 64"
    assert link.source.drops[Drop.PANIC] == 3


@pytest.mark.parametrize("says_goodbye", [True, False])
def test_a_peer_that_has_gone_strikes_nothing_and_leaves_nothing_held(says_goodbye):
    link = Link()
    link.play("90 3C 64")
    link.play("FA 00 90 3E 64 00 C0 05 00 F0 01 F0 00 F7 02 F7 00 80 3C 11", later=1900)
    link.answers = False
    link.leave() if says_goodbye else link.wait(1850)
    assert link.is_empty
    assert link.merge.sent == "90 3C 64 C0 05 F0 01 02 F7 80 3C 11"
    link.wait(1000)
    assert link.source.drops[Drop.PORT_DOWN] == 2


def test_the_release_for_a_gap_keeps_its_place():
    link = Link()
    link.play("90 3C 64", later=100)
    link.sequence += 1
    link.play("90 3E 64")
    link.wait(100.5)
    assert link.merge.synth.sounding == {(0, 0x3E)}
    assert link.merge.sent.startswith("90 3C 64 80 3C")


def test_segments_that_are_stamped_far_apart_are_not_taken_for_a_stall():
    link = Link()
    link.play("F0 01 F0", later=100)
    link.play("F8", later=900)
    link.play("F7 02 F7", later=1500)
    link.wait(150)
    link.merge.b("90 3C 64")
    assert link.merge.sent.replace("F8 ", "") == "F0 01 02 F7 90 3C 64"


def test_what_overflows_is_counted_and_hangs_nothing():
    link = Link()
    link.play("90 3C 64")
    link.play("80 3C 00 00 F0 01 F7", later=400)
    for _ in range(18):
        link.play("91 3E 64 00 3E 00" + " 00 3E 64 00 3E 00" * 499, later=400)
    assert link.merge.sent.startswith("90 3C 64 80 3C 00 F0 01 F7")
    link.wait(1000)
    assert link.source.drops[Drop.OVERFLOW] > 1000
    assert link.is_empty
    assert not link.merge.synth.sounding


def test_a_reload_changes_it_and_keeps_the_order():
    link = Link(0.1)
    link.play("90 3C 64")
    link.merge.engine.apply(rig_with(0.0), link.merge.now)
    link.play("80 3C 00")
    link.wait(200)
    link.play("C0 01", later=50)
    assert whole_ms(link) == [(100, "90 3C 64 80 3C 00"), (200, "C0 01")]


@pytest.mark.parametrize("seed", range(2))
def test_damaged_packets_amid_those_that_wait_hang_nothing(seed):
    rng, whole = random.Random(seed), samples()
    for _ in range(200):
        data = bytearray(rng.choice(whole[-6:] if seed else whole))
        for _ in range(rng.randrange(3)):
            data[rng.randrange(len(data))] = rng.randrange(256)
        feed_in_time(bytes(data) + bytes(rng.randrange(30)))
