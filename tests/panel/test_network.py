"""A network session, as the panel shows it."""

import pytest
from playwright.sync_api import expect

from tests.end_to_end.test_network import rig
from tests.support.free_ports import free_pair
from tests.support.network import PlainPeer

pytestmark = pytest.mark.xdist_group("browser")


def test_a_peer_and_its_losses_are_shown_and_its_name_stays_text(live, visit):
    port = free_pair()
    live.start(rig(live, f"listen: {port}"))
    line = visit(view="rig").locator("#network li")
    expect(line).to_be_visible()
    expect(line).to_have_text("Stage Box: 0 peers; 0 packets lost, 0 mended")
    peer = PlainPeer(port, 1, b"<img src=x>").join()
    peer.play("C0 01")
    peer.play("C0 02", skip=3)
    expect(line).to_have_text("Stage Box: 1 peer (<img src=x>); 3 packets lost, 0 mended")
