"""The bridge's process callback, with a model of JACK and the daemon's end of its socket."""

import socket
from types import SimpleNamespace

import pytest

from router.ports.jack import cycle, records
from router.ports.jack.cycle import Cycle, OwnPort
from router.ports.jack.records import AT_MOMENT, AT_TIME, FRAME_BITS, pack
from tests.support.merge import sysex

FRAMES, ROOM = 100, 1000
FRAME = 1000  # nanoseconds
A, B, C = b"\xc0\x01", b"\xc0\x02", b"\xc0\x03"


class Port:
    lost_midi_events = 0

    def __init__(self, *, is_output):
        self.is_output, self.events = is_output, []

    def incoming_midi_events(self):
        events, self.events = self.events, []
        return events

    def clear_buffer(self):
        self.events = []

    @property
    def max_event_size(self):
        return ROOM - sum(len(data) for _, data in self.events)

    def write_midi_event(self, time, event):
        self.events.append((time, event))


class Graph:
    """Inputs 1 and 2, and output 3. Cycle N begins at frame 100 N of the monotonic clock."""

    def __init__(self, monkeypatch, ours, theirs):
        self.daemon, self.number, self.waits, self.answer = theirs, 0, 0, b""
        self.now, self._unpacker = 0, records.Unpacker()
        monkeypatch.setattr(cycle, "monotonic_ns", lambda: self.now)
        monkeypatch.setattr(cycle, "select", SimpleNamespace(select=self._wait))
        client = SimpleNamespace(samplerate=10**6, frame_time=0, last_frame_time=0)
        self.cycle = Cycle(client, ours)
        self.ports = {n: OwnPort(n, Port(is_output=n == 3)) for n in (1, 2, 3)}
        for own in self.ports.values():
            self.cycle.add(own)
        for _ in range(4):
            self.run()
        assert self.told() == [(records.UP, n, 0, b"") for n in (1, 2, 3)]

    def run(self, one=(), two=()):
        self.number += 1
        self.now = self.number * FRAMES * FRAME
        self.ports[1].port.events, self.ports[2].port.events = list(one), list(two)
        self.cycle.run(FRAMES)
        return self.ports[3].port.events

    def told(self):
        try:
            return self._unpacker.feed(self.daemon.recv(1 << 20))
        except BlockingIOError:
            return []

    def at(self, number, frame, data):
        return pack(AT_MOMENT, 3, number << FRAME_BITS | frame, data)

    def write(self, frame, data):
        """As for a message from another driver, at this frame of the last cycle."""
        self.daemon.send(pack(AT_TIME, 3, (self.number * FRAMES + frame) * FRAME, data))

    def _wait(self, *arguments):
        self.waits += 1
        if self.answer:
            self.daemon.send(self.answer + pack(records.ANSWER, 0, self.number))
        else:
            self.now += round(arguments[-1] * 1e9)
        self.answer = b""


@pytest.fixture
def graph(monkeypatch):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.setblocking(False)
        theirs.setblocking(False)
        yield Graph(monkeypatch, ours, theirs)


def test_the_inputs_are_merged_by_frame(graph):
    graph.run([(9, A), (30, C)], [(20, B)])
    assert [data for kind, *_, data in graph.told() if kind == records.HEARD] == [A, B, C]


def test_an_answer_leaves_in_the_same_cycle_at_its_frame(graph):
    graph.answer = graph.at(5, 42, A)
    assert graph.run([(42, A)]) == [(42, A)]
    assert records.LATE not in [kind for kind, *_ in graph.told()]


def test_a_late_answer_leaves_in_the_next_cycle_and_is_counted(graph):
    assert graph.run([(42, A)]) == []
    graph.daemon.send(graph.at(5, 42, A))
    assert graph.run() == [(42, A)]
    assert graph.told()[-1] == (records.LATE, 3, 1, b"")


def test_a_frozen_daemon_is_waited_for_once_and_for_half_a_period(graph):
    graph.run([(0, A)])
    assert graph.now == 550 * FRAME
    for _ in range(5):
        graph.run([(0, A)])
    assert graph.waits == 1
    graph.daemon.send(pack(records.ANSWER, 0, graph.number))
    graph.run([(0, A)])
    assert graph.waits == 2


def test_what_a_frozen_daemon_has_no_room_for_is_counted(graph):
    for _ in range(100):
        graph.run([(0, sysex(10000))])
    told = []
    while more := graph.told():
        told += more
        graph.run()
    heard = b"".join(data for *_, data in told)
    lost = sum(value for kind, _, value, _ in told if kind == records.OVERRUN)
    assert lost
    assert heard == sysex(10000) * (100 - lost)


def test_another_drivers_message_leaves_one_period_after_it_came(graph):
    graph.write(30, A)
    graph.write(105, B)  # the next cycle has begun, but has not reached us
    assert graph.run() == [(30, A)]
    assert graph.run() == [(5, B)]


def test_order_is_kept_between_the_two_sorts(graph):
    graph.write(70, A)
    graph.write(105, B)
    graph.answer = graph.at(5, 42, C)
    assert graph.run([(42, C)]) == [(42, A), (42, B), (42, C)]


def test_a_sysex_waits_for_room_and_one_that_can_never_fit_is_counted(graph):
    graph.write(0, A + sysex(ROOM) + sysex(ROOM + 1) + B)
    heard = [data for _ in range(4) for _, data in graph.run()]
    assert heard == [A, sysex(ROOM), B]
    assert graph.told() == [(records.TOO_LARGE, 3, 1, b"")]


def test_a_flood_backs_up_and_loses_nothing(graph):
    graph.write(0, A * 5000)
    assert sum(len(graph.run()) for _ in range(20)) == 5000


def test_a_closing_output_first_plays_what_it_was_sent(graph):
    graph.write(0, sysex(ROOM) * 8)
    graph.ports[3].is_closing = True
    for _ in range(8):
        assert graph.run() == [(0, sysex(ROOM))]
    for _ in range(4):
        graph.run()
    assert graph.ports[3].is_let_go
