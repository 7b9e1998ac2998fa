"""How a SysEx is cut into events, and how a full listener is met. tests/vm has the real kernel."""

import asyncio
import random
import socket

import pytest

from router.engine.engine import Engine
from router.ports.alsa import events
from router.ports.alsa.sender import Sender
from router.ports.ends import Outlet
from router.ports.midi_path import MidiPath
from tests.support.merge import rig_of, sysex


class Program:
    """A listener with a queue of 40 cells, in the place of the sequencer."""

    def __init__(self):
        self._ours, self._theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._theirs.setblocking(False)
        self.fd, self.queue, self.heard = self._ours.fileno(), [], []

    def pool(self, client):
        self._collect()
        return 40, 40 - sum(-(-len(event) // events.SIZE) for event in self.queue)

    def read(self):
        assert self.pool(0)[1] >= 0, "its queue overflowed"
        self.heard += [events.sysex_of(event) or events.decode(event)[0] for event in self.queue]
        self.queue.clear()

    def _collect(self):
        try:
            while True:
                self.queue.append(self._theirs.recv(4096))
        except BlockingIOError:
            return


def heard_by_a_program(*reads):
    async def main():
        engine, program = Engine(rig_of()), Program()
        path = MidiPath(engine, lambda now: None)
        outlet = Outlet(engine.outputs["out"], path)
        outlet.up(sender := Sender(program, 0, outlet))
        sender.peer_changed((130, 0), joined=True)
        for data in reads:
            engine.receive(engine.sources["a"], data, 0)
            path.flush()
            while outlet.output.wire.blocked:
                program.read()
                outlet.writable()
        program.read()
        path.close()
        return program.heard

    return asyncio.run(main())


def test_a_short_sysex_is_one_event_however_it_came():
    heard = heard_by_a_program(b"\xf0\x01", b"\xf8", b"\x02", b"\xf7")
    assert heard == [b"\xf8", b"\xf0\x01\x02\xf7"]


@pytest.mark.parametrize("after", [b"\xc0\x01", b"\xf0\x02\xf7"])
def test_a_cut_sysex_goes_before_what_cut_it_and_gets_no_end(after):
    assert heard_by_a_program(b"\xf0\x01", after) == [b"\xf0\x01", after]


@pytest.mark.parametrize("seed", range(20))
def test_a_small_queue_gets_everything_in_order(seed):
    rng = random.Random(seed)
    sent = (rng.choice([sysex(rng.randrange(3, 3000)), b"\xc0\x01" * 50]) for _ in range(10))
    data, step = b"".join(sent), rng.choice([7, 256, 5000])
    heard = heard_by_a_program(*(data[at : at + step] for at in range(0, len(data), step)))
    assert b"".join(heard) == data
    assert all(len(event) == 256 for event in heard if event[0] != 0xC0 and event[-1] != 0xF7)
