"""The real daemon holds what is stamped for later, and reads on meanwhile."""

import pytest

from tests.support.free_ports import free_pair
from tests.support.live import eventually
from tests.support.network import PlainPeer
from tests.support.stamps import probe, stamped

pytestmark = pytest.mark.also_compiled


def rig(port, more=""):
    return f"""\
inputs: {{net: {{network: Box, listen: {port}{more}}}}}
outputs: {{out: {{device: out}}}}
routes: [{{from: net, to: out}}]
"""


def test_one_peer_waits_while_another_plays_and_a_reload_keeps_both(live):
    port = free_pair()
    live.cable("out")
    live.start(rig(port))
    late, prompt = PlainPeer(port, 1).join(), PlainPeer(port, 2).join()
    late.play("C0 01 FF 7F C0 02")  # 1.6 s apart
    live.expect("C0 01")
    prompt.play("C1 03")
    live.expect("C1 03 C0 02")
    live.reload(rig(port, ", steady: off"))
    late.play("C0 04 FF 7F C0 05")
    prompt.play("C1 06")
    live.expect("C0 04 C0 05 C1 06")


def test_a_note_that_waits_does_not_sound_once_its_peer_has_gone(live):
    port = free_pair()
    live.cable("out")
    live.start(rig(port, ", steady: 20ms") + f"http: {{listen: {live.http_port}}}\n")
    peer = PlainPeer(port, 1).join()
    peer.put(1, probe(int.from_bytes(peer.sockets[1].recv(99)[12:20]), 0, ssrc=1))
    peer.put(1, stamped(1, 0, "C0 01 81 96 00 90 3C 64 00 C0 02", ssrc=1))  # 1.9 s later
    live.expect("C0 01")
    peer.leave()
    live.expect("C0 02")
    eventually(lambda: 'reason="port_down"} 1' in (live.get("/metrics")[1] or ""))
    assert live.metric("dropped_total", port="net", reason="port_down") == 1
