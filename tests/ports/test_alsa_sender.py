"""How a SysEx is cut into events, and how a full listener is met. tests/vm has the real kernel."""

import asyncio
import random
import socket
import time
from dataclasses import replace

import pytest

from router.engine.engine import Engine
from router.engine.rig import Route
from router.ports.alsa import events
from router.ports.alsa.destination import Destination
from router.ports.alsa.sender import Sender
from router.ports.ends import Outlet
from router.ports.midi_path import MidiPath
from tests.support.merge import rig_of, sysex

pytestmark = pytest.mark.also_compiled


class Program:
    """A listener with a queue, in the place of the sequencer."""

    def __init__(self, size=40, midi_version=0):
        self.size, self.midi_version = size, midi_version
        self._ours, self._theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._theirs.setblocking(False)
        self.fd, self.queue, self.heard = self._ours.fileno(), [], []

    def pool(self, client):
        self._collect()
        return self.size, self.size - sum(map(self._cells, self.queue))

    def destinations(self, peer):
        return [Destination(peer, peer, self.size, self.midi_version)]

    def read(self):
        assert self.pool(0)[1] >= 0, "its queue overflowed"
        self.heard += [
            events.sysex_of(e) or events.message_of(e) or b"".join(events.controllers_of(e))
            for e in self.queue
        ]
        self.queue.clear()

    def _cells(self, event):
        if self.midi_version and event[0] == events.SYSEX:
            return max(-(-len(events.sysex_of(event).strip(b"\xf0\xf7")) // 6), 1)
        return -(-len(event) // events.SIZE)

    def _collect(self):
        try:
            while True:
                data = self._theirs.recv(65536)
                starts = [0] if data[0] == events.SYSEX else range(0, len(data), events.SIZE)
                self.queue += [events.event_at(data, at) for at in starts]
        except BlockingIOError:
            return


class Sending:
    """Input a plays the output `out`, and b plays `more`. One program listens to both."""

    def __init__(self, program):
        routes = Route(["a"], ["out"]), Route(["b"], ["more"])
        self.engine = Engine(replace(rig_of(outputs=("out", "more")), routes=routes))
        self.path, self.program = MidiPath(self.engine, lambda now: None), program
        self.outlets = [Outlet(output, self.path) for output in self.engine.outputs.values()]
        self.senders = [Sender(program, n, outlet) for n, outlet in enumerate(self.outlets)]
        for outlet, sender in zip(self.outlets, self.senders, strict=True):
            outlet.up(sender)
            sender.peer_changed((130, 0), joined=True)

    def play(self, name, data):
        """The program reads nothing meanwhile."""
        self.engine.receive(self.engine.sources[name], data, 0)
        self._advance()

    def drain(self):
        while any(outlet.output.wire.blocked for outlet in self.outlets):
            self.program.read()
            for outlet in self.outlets:
                outlet.writable()
            self._advance()

    def _advance(self):
        self.path.flush()
        while self.engine.deadline <= time.monotonic_ns():
            self.engine.advance(time.monotonic_ns())
            self.path.flush()


def heard_after(script, **kind):
    async def main():
        sending = Sending(Program(**kind))
        await script(sending)
        sending.drain()
        sending.program.read()
        sending.path.close()
        return sending.program.heard

    return asyncio.run(main())


def heard_by_a_program(*reads, **kind):
    async def script(sending):
        for data in reads:
            sending.play("a", data)
            sending.drain()

    return heard_after(script, **kind)


def test_two_outputs_do_not_overflow_one_program():
    async def script(sending):
        sending.play("b", b"\xc0\x01")
        sending.play("a", sysex(5000))
        sending.play("b", b"\xc0\x02" * 100)

    assert heard_after(script, size=200) == [b"\xc0\x01", sysex(5000), *[b"\xc0\x02"] * 100]


def test_a_listener_that_leaves_with_a_full_queue_is_silenced_once_it_has_room():
    async def script(sending):
        sending.play("a", sysex(5000))
        sending.senders[0].peer_changed((130, 0), joined=False)
        sending.program.read()
        while not sending.program.pool(0)[1] < 200:
            await asyncio.sleep(0.01)

    assert heard_after(script, size=200)[:2] == [sysex(5000), b"\xb0\x40\x00"]


def test_two_ports_of_one_program_share_its_queue():
    async def script(sending):
        sending.senders[0].peer_changed((130, 1), joined=True)
        sending.play("a", sysex(3000))

    assert len(heard_after(script, size=200)[0]) == 2632


def test_a_short_sysex_is_one_event_however_it_came():
    heard = heard_by_a_program(b"\xf0\x01", b"\xf8", b"\x02", b"\xf7")
    assert heard == [b"\xf8", b"\xf0\x01\x02\xf7"]


@pytest.mark.parametrize("after", [b"\xc0\x01", b"\xf0\x02\xf7"])
def test_a_cut_sysex_never_looks_whole(after):
    assert heard_by_a_program(b"\xf0\x01", after) == [after]


@pytest.mark.parametrize(("size", "longest"), [(200, 5292), (2000, 13972)])
def test_a_sysex_is_one_event_if_that_fits_the_queue_and_libasound(size, longest):
    fits, too_long = sysex(longest), sysex(longest + 300)
    heard = heard_by_a_program(b"\xc0\x01", fits[:99], fits[99:], too_long, size=size)
    assert [len(event) for event in heard] == [2, longest, longest, 256, 44]


@pytest.mark.parametrize(
    ("played", "parameters"),
    [
        ("B0 65 00 64 00 06 0C", ["B0 65 00 B0 64 00 B0 06 0C B0 26 00"]),
        (
            "B3 63 01 62 02 06 03 26 04 26 05 06 06",
            [f"B3 63 01 B3 62 02 B3 06 0{a} B3 26 0{b}" for a, b in ("30", "34", "35", "60")],
        ),
        (
            "B0 63 01 62 02 06 03 62 07 26 04",
            ["B0 63 01 B0 62 02 B0 06 03 B0 26 00", "B0 63 01 B0 62 07 B0 06 00 B0 26 04"],
        ),
        ("B0 06 01 65 7F 64 7F 06 02 C0 06 B1 06 03", []),
    ],
)
def test_midi_2_gets_each_data_entry_as_one_event_with_its_parameter(played, parameters):
    heard = heard_by_a_program(bytes.fromhex(played), midi_version=2)
    assert [event for event in heard if len(event) > 3] == [*map(bytes.fromhex, parameters)]
    assert len(heard) == len(heard_by_a_program(bytes.fromhex(played)))


@pytest.mark.parametrize("midi_version", [0, 1])
def test_other_listeners_get_the_controllers_as_they_came(midi_version):
    heard = heard_by_a_program(bytes.fromhex("B0 65 00 64 00 06 0C"), midi_version=midi_version)
    assert heard[-1] == b"\xb0\x06\x0c"


@pytest.mark.parametrize(("size", "midi_version"), [(40, 0), (100, 2)])
@pytest.mark.parametrize("seed", range(20))
def test_a_small_queue_gets_everything_in_order(seed, size, midi_version):
    rng = random.Random(seed)
    sent = (rng.choice([sysex(rng.randrange(3, 3000)), b"\xc0\x01" * 50]) for _ in range(10))
    data, step = b"".join(sent), rng.choice([7, 256, 5000])
    reads = (data[at : at + step] for at in range(0, len(data), step))
    heard = heard_by_a_program(*reads, size=size, midi_version=midi_version)
    assert b"".join(heard) == data
    assert all(len(event) >= 256 for event in heard if event[0] != 0xC0 and event[-1] != 0xF7)
