"""A session's output outlives its input by a stall, and still pays what it owes."""

import asyncio
from types import SimpleNamespace

import pytest

from router.engine.rig import Address
from router.engine.units import SECOND
from router.ports.ends import Outlet
from router.ports.network import endpoint as endpoints
from router.ports.network.farewell import farewell
from tests.support.free_ports import free_pair
from tests.support.merge import Merge, rig_of
from tests.support.network import GUEST, handshake
from tests.support.stamps import probe


class Box:
    """An endpoint in simulated time. Its packets are handed to it, and it sends none."""

    def __init__(self, monkeypatch):
        self.merge = merge = Merge(rig_of("a"))
        merge.now = 10**12
        for module in ("router.ports.network.endpoint", "router.ports.ends"):
            monkeypatch.setattr(f"{module}.monotonic_ns", lambda: merge.now)
        monkeypatch.setattr(endpoints.Endpoint, "_send", lambda _, __, packets: packets.clear())
        address = Address("network", "Box", listen=f"127.0.0.1:{free_pair()}")
        self.endpoint = endpoints.Endpoint(address)
        path = SimpleNamespace(engine=merge.engine, flush=merge.flush)
        self.endpoint.attach(Outlet(merge.output, path))

    def join(self, ssrc, port):
        hello = handshake(b"IN", ssrc)
        for data, side in ((hello, 0), (hello, 1), (probe(0, 0, ssrc=ssrc), 1)):
            self.endpoint.session.receive(data, (GUEST, port + side), side == 1, self.merge.now)
            self.wait(0)

    def wait(self, seconds):
        self.merge.now += round(seconds * SECOND)
        self.endpoint.session.advance(self.merge.now)
        self.endpoint._follow(self.merge.now)


@pytest.mark.parametrize("port", [5004, 5010])
@pytest.mark.parametrize("away", [3, 30])
def test_a_peer_that_joins_anew_after_a_silence_gets_a_panic_and_its_stop(monkeypatch, port, away):
    async def run():
        box = Box(monkeypatch)
        merge = box.merge
        box.join(2, 5004)
        merge.a("FA F8 90 3C 64")
        box.wait(1)
        merge.a("80 3C 00 FC")
        box.wait(2)
        box.wait(min(away - 3, 3))
        box.wait(max(away - 6, 0))
        merge.settle()
        merge.writes["out"].clear()
        box.join(3, port)
        merge.settle()
        box.endpoint.close()
        return b"".join(data for _, data in merge.writes["out"])

    sent = asyncio.run(run())
    assert (b"\xb0\x7b\x00" in sent, b"\xfc" in sent) == (True, True)


def test_a_peer_that_is_shut_out_is_left_with_nothing_bent_or_pressed():
    merge = Merge(rig_of("a"))
    merge.a("E0 00 70 B1 01 40 D2 30 B3 40 7F B4 0B 10")
    sent = {message.hex(" ").upper() for message in farewell(merge.output)}
    assert sent == {"E0 00 40", "B1 01 00", "D2 00", "B3 40 00"}
