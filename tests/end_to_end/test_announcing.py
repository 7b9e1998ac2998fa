"""What each link hears of a session, in network namespaces."""

import json
import sys

from tests.end_to_end.test_lossy_network import LISTEN, met
from tests.end_to_end.test_network import rig
from tests.support.live import eventually
from tests.support.namespaces import two_machines

# From a port of its own, a question is answered to that port by every responder that hears it.
ASK = """
import json, select, socket, sys
from zeroconf import DNSIncoming, DNSOutgoing, DNSQuestion
question, found = DNSOutgoing(0), {"addresses": [], "texts": []}
question.add_question(DNSQuestion("_apple-midi._udp.local.", 12, 1))
own = socket.socket(type=socket.SOCK_DGRAM)
own.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(sys.argv[1]))
own.sendto(question.packets()[0], ("224.0.0.251", 5353))
while select.select([own], [], [], 0.3)[0]:
    for record in DNSIncoming(own.recv(9000)).answers():
        if record.type == 1:
            found["addresses"].append(socket.inet_ntoa(record.address))
        if record.type == 16:
            found["texts"].append([record.name, record.text.hex()])
print(json.dumps(found if found["texts"] else None))
"""


def test_each_link_hears_only_its_own_address_and_a_text_that_is_not_empty(live, other):
    with two_machines() as (box, laptop):
        live.wrapper, other.wrapper = box.wrapper, laptop.wrapper
        far_end = "peer", "name", "hotspot", "netns", laptop.wrapper[2]
        box.run("ip", "link", "add", "hotspot", "type", "veth", *far_end)
        for number, machine in enumerate((box, laptop), 1):
            machine.plug_in()
            machine.run("ip", "address", "add", f"10.42.0.{number}/24", "dev", "hotspot")
            machine.run("ip", "link", "set", "hotspot", "up")
        live.start(rig(live, LISTEN))
        for link in ("10.77.0", "10.42.0"):
            ask = sys.executable, "-c", ASK, f"{link}.2"
            assert eventually(lambda ask=ask: json.loads(laptop.run(*ask))) == {
                "addresses": [f"{link}.1"],
                "texts": [["Stage Box._apple-midi._udp.local.", "00"]],
            }
        other.start(rig(other, "connect: Stage Box, allow: 10.77.0.1"))
        met(live, other)
