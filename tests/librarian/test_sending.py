from queue import Queue

import pytest

from router.librarian import transfer
from router.librarian.line import CallLine


class Line:
    """Notes what is put when. Each `drain` takes a second."""

    def __init__(self):
        self.now, self.waiting, self.sent = 0, 0, {}

    def clock(self):
        return self.now

    def wait_until(self, at):
        self.now = max(self.now, at)

    def put(self, data):
        self.sent[self.now] = self.sent.get(self.now, b"") + data
        self.waiting += len(data)

    def drain(self, down_to=0, moved=None):
        self.now, self.waiting = self.now + 1, min(self.waiting, down_to)


def test_a_sysex_in_pieces_is_paced_as_one_message():
    line, shown = Line(), []
    pieces = [b"\xf0\x7d", b"\x01", b"\xf7", b"\xc0\x01", b"\xc0\x02"]
    transfer.send(line, pieces, 8, rate=1, gap=10, show=lambda *done: shown.append(done))
    assert line.sent == {0: b"\xf0\x7d\x01\xf7", 14: b"\xc0\x01", 16: b"\xc0\x02"}
    assert shown == [(4, 8), (6, 8), (8, 8)]


def test_a_song_hands_over_a_long_sysex_with_no_wait_and_then_rests():
    line, pieces = Line(), [b"\xf0", bytes(5000), bytes(5000), b"\xf7"]
    song = [*((2, piece) for piece in pieces), (3, b"\xc0\x01"), (5, b"\xc0\x02")]
    assert transfer.measure(song) == (3, 5)
    transfer.play(line, song, 5, gap=10, show=lambda *_: None)
    assert line.sent == {2: b"".join(pieces), 13: b"\xc0\x01", 15: b"\xc0\x02"}


@pytest.mark.parametrize("is_song", [False, True])
def test_a_very_long_sysex_waits_for_the_output(monkeypatch, is_song):
    monkeypatch.setattr(transfer, "_MOST_AHEAD", 8000)
    line, pieces = Line(), [b"\xf0", *[bytes(5000)] * 3, b"\xf7"]
    if is_song:
        transfer.play(line, [(0, piece) for piece in pieces], 0, gap=0, show=lambda *_: None)
    else:
        transfer.send(line, pieces, 15_002, rate=1, gap=0, show=lambda *_: None)
    assert [len(data) for data in line.sent.values()] == [10_001, 5000, 1]


def test_a_busy_sender_keeps_its_call_alive(monkeypatch):
    monkeypatch.setattr("router.librarian.line._SIGN_OF_LIFE", 0.001)
    asked = Queue()
    with CallLine(lambda *request: asked.put(request), 7).kept_alive():
        assert [asked.get(timeout=20) for _ in range(2)] == [("exchange", [7, ""])] * 2
