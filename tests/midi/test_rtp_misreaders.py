"""Peers that misread a journal, and how they are told from the others."""

import pytest

from router.midi.rtp import packet
from router.midi.rtp.session import NetworkSession
from router.midi.units import MILLISECOND, SECOND
from tests.midi.misreaders import Arduino, Rtpmidid
from tests.support.merge import as_bytes
from tests.support.network import GUEST, handshake

KNOBS = [f"B3 {number:02X} 01" for number in range(12, 52)]
PIECE = [as_bytes(m) for m in ("93 30 64", "92 3C 64", *KNOBS, "83 30 00", "82 3C 00")]


def session_with(name, ssrc):
    session = NetworkSession("box", lambda: 100, lambda _: True)
    for is_data in (False, True):
        session.receive(handshake(b"IN", ssrc, name.encode()), (GUEST, 5004 + is_data), is_data, 0)
    return session


def sent(session, message, now):
    session.post.data.clear()
    session.send([message], now)
    return session.post.data[0][0]


def play(session, peer, round_trip=0):
    """A message each millisecond. `round_trip` is in those too."""
    answers = [[]] * round_trip
    for ms, message in enumerate(PIECE):
        answers.append(peer.take(sent(session, message, ms * MILLISECOND)))
        for answer in answers.pop(0):
            session.receive(answer, (GUEST, 5004), False, ms * MILLISECOND)
    return peer.played


@pytest.mark.parametrize("model", [Rtpmidid, Arduino])
def test_one_that_is_not_recognised_needs_the_setting(model):
    session = session_with("synth", 0x12345678)
    assert play(session, model()) != PIECE
    session = session_with("synth", 0x12345678)
    session.peers[0].outgoing.set_journal(False)
    assert play(session, model()) == PIECE


@pytest.mark.parametrize("model", [Rtpmidid, Arduino])
@pytest.mark.parametrize("round_trip", [0, 15])
def test_one_that_is_recognised_hears_just_what_was_played(model, round_trip):
    session = session_with(model.name, model.ssrc)
    assert play(session, model(), round_trip) == PIECE
    session.peers[0].outgoing.set_journal(True)
    assert not packet.read(sent(session, PIECE[0], SECOND)).journal


@pytest.mark.parametrize(
    ("ssrc", "feedback"),
    [(2, "0064 0000"), (2, "0064 0064"), (2, "0000 0000"), (2, "0000 0065"), (2**20, "0000 0064")],
)
def test_other_peers_keep_their_journal(ssrc, feedback):
    session = session_with("AppleMIDI", ssrc)
    sent(session, PIECE[0], 0)
    session.receive(b"\xff\xffRS" + ssrc.to_bytes(4) + as_bytes(feedback), (GUEST, 5004), False, 0)
    sent(session, PIECE[1], 0)
    assert packet.read(sent(session, PIECE[2], 25 * MILLISECOND)).journal
