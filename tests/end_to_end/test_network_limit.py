"""The real daemon sends a dump no faster than its peer has asked."""

import struct
import time

import pytest

from tests.end_to_end.test_network import rig
from tests.support.free_ports import free_pair
from tests.support.live import PATIENCE
from tests.support.network import PlainPeer

pytestmark = pytest.mark.also_compiled


def test_a_dump_keeps_to_a_peers_limit(live):
    port, dump, heard = free_pair(), b"\xf0" + bytes(1000) + b"\xf7", b""
    live.start(rig(live, f"listen: {port}"))
    peer = PlainPeer(port, 5).join()
    peer.put(0, b"\xff\xffRL" + struct.pack("!II", 5, 31_250))
    peer.invite(0)  # its answer shows that the limit has been read
    live.wait_until_up("net")
    began = time.monotonic()
    live.a(dump)
    while dump not in heard:
        assert time.monotonic() < began + PATIENCE
        heard += peer.read(PATIENCE)
    assert time.monotonic() - began > 0.2  # 0.32 s at the limit, and a tenth of that without
