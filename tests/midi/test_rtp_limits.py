"""A peer's limit on the bit rate."""

import math
import struct

import pytest

from tests.support.network import GUEST, HOST, Network


def limit(ssrc, bits):
    return b"\xff\xffRL" + struct.pack("!II", ssrc, bits)


def ask(network, bits, host=GUEST):
    session = network.host.session
    session.receive(limit(session.peers[0].who.ssrc, bits), (host, 5004), False, network.now)
    return session.limits


@pytest.mark.parametrize(("bits", "rate"), [(31_250, 3125), (1000, 1000), (0, 1000)])
def test_a_limit_has_a_floor_and_ends_no_session(bits, rate):
    network = Network().joined()
    limits = ask(network, bits)
    network.wait(5000)
    assert (limits.rate, network.host.releases) == (rate, [])


def test_a_limit_holds_only_while_its_peer_is_there():
    network = Network().joined()
    limits = ask(network, 31_250)
    network.fate = network.cut
    network.wait(3000)
    assert limits.rate == 3125  # it may only be stalled
    network.wait(4000)
    assert limits.rate == math.inf
    network.fate = network.perfect
    network.wait(5000)  # it joins anew
    assert (network.host.session.present, limits.rate) == (1, math.inf)


def test_a_stranger_sets_no_limit():
    assert ask(Network().joined(), 31_250, host="10.0.0.9").rate == math.inf


@pytest.mark.parametrize(("host", "rate"), [(HOST, 3125), ("10.0.0.9", math.inf)])
def test_a_limit_may_come_between_our_two_invitations(host, rate):
    network = Network()
    while not any(data[2:4] == b"OK" for *_, data in network.sent):
        network.wait(1)
    (accepted,) = [data for *_, data in network.sent if data[2:4] == b"OK"]
    session = network.guest.session
    session.receive(limit(int.from_bytes(accepted[12:16]), 31_250), (host, 5004), False, 0)
    assert not session.peers
    network.joined()
    assert session.limits.rate == rate
