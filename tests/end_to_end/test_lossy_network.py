"""Two daemons, each in a network namespace, with a bad cable between them."""

import sys
import time

import pytest

from tests.end_to_end.test_network import rig, session_of
from tests.support.live import eventually, in_background
from tests.support.namespaces import two_machines
from tests.support.needs import corpus, performance
from tests.support.synth import Synth

pytestmark = pytest.mark.only_compiled

LISTEN = 'listen: "0.0.0.0:5004", allow: 10.77.0.0/24'


@pytest.fixture
def machines(live, other):
    with two_machines() as both:
        live.wrapper, other.wrapper = (machine.wrapper for machine in both)
        yield both


def met(*stages):
    for stage in stages:
        stage.wait_until_up("net")


def test_a_box_is_found_by_its_announced_name_once_the_network_is_there(live, other, machines):
    live.start(rig(live, LISTEN))
    sought = rig(other, "connect: Stage Box, allow: 10.77.0.1").replace(
        "network: Stage", "network: To"
    )
    other.start(sought)
    assert other.port("net")["problem"] == "Stage Box has not been found on the network"
    for machine in machines:
        machine.plug_in()
    met(live, other)
    other.a("90 3C 64")
    live.expect("90 3C 64")
    line = '{network: "To Stage Box", connect: "Stage Box", allow: ["10.77.0.1"]}'
    eventually(lambda: line in machines[1].run(sys.executable, "-m", "router", "ports"))
    assert other.reload(sought.replace("10.77.0.1", "10.77.0.9")).returncode == 0
    eventually(lambda: "at 10.77.0.1, which is not in" in (other.port("net")["problem"] or ""))


def test_boxes_meet_at_a_link_local_address(live, other, machines):
    for number, machine in enumerate(machines, 1):
        machine.plug_in()
        machine.run("ip", "address", "add", f"fe80::a:{number}/64", "dev", "cable", "nodad")
    live.start(rig(live, 'listen: "[fe80::a:1%cable]:5004", allow: "fe80::/10"'))
    other.start(rig(other, 'connect: "[FE80::A:1%cable]:5004"'))
    met(live, other)
    other.a("90 3C 64")
    live.expect("90 3C 64")


@pytest.mark.parametrize("everywhere", ["0.0.0.0", "[::]"])
def test_a_box_answers_from_the_address_at_which_it_was_invited(live, other, machines, everywhere):
    for machine in machines:
        machine.plug_in()
    machines[0].run("ip", "address", "add", "10.77.0.9/24", "dev", "cable")
    live.start(rig(live, LISTEN.replace("0.0.0.0", everywhere)))
    other.start(rig(other, "connect: 10.77.0.9:5004"))
    met(live, other)
    for sender, hearer in ((live, other), (other, live)):
        sender.a("90 3C 64")
        hearer.expect("90 3C 64")


def test_a_session_on_loopback_is_not_announced(live, machines):
    machines[0].plug_in()
    both = rig(live, LISTEN).replace("inputs: {", "inputs: {near: {network: Near, listen: 5006}, ")
    live.start(both)
    ports = sys.executable, "-m", "router", "ports"
    assert "Near" not in eventually(
        lambda: "Stage" in (listed := machines[0].run(*ports)) and listed
    )


@pytest.mark.parametrize("role", ["the listener plays", "the inviter plays"])
def test_a_performance_through_loss_a_cut_and_a_kill_of_either_side(live, other, machines, role):
    score = performance(corpus("performances/*.mid")[0])
    bank = Synth(corpus("dumps/roland-jv1080-patch.syx")[0].read_bytes()).sysex
    dumps = [*bank, corpus("dumps/yamaha-dx7-bank.syx")[0].read_bytes()]
    player, hearer = (live, other) if role == "the listener plays" else (other, live)
    for machine in machines:
        machine.plug_in()
        machine.lose(10)
    live.start(rig(live, LISTEN))
    other.start(rig(other, "connect: 10.77.0.1:5004"))
    met(live, other)
    ear = hearer.ear()

    def play_all():
        for _, message in score:
            player.cables["a"].send(message)
            time.sleep(0.0005)
        player.a("B0 40 00")

    def send_dumps():
        if not player.port("net")["buffer_bytes"]:
            player.a(b"".join(dumps))

    def hold_a_chord():
        met(live, other)
        ear.until(
            lambda synth: player.a("90 3C 64 B0 40 7F") or (synth.sounding and synth.pedals_down)
        )

    def cables_lose(percent):
        for machine in machines:
            machine.lose(percent)

    with in_background(play_all) as playing:
        ear.until(lambda _: playing.done())
    ear.until(lambda synth: send_dumps() or (synth.sysex and synth.cut_sysex))
    synth = ear.until(lambda synth: synth.is_silent and not player.port("net")["buffer_bytes"])
    strikes = [
        sum(m[0] == 0x90 and m[2] > 0 for m in ms) for ms in (synth.messages, [m for _, m in score])
    ]
    assert 0.8 * strikes[1] < strikes[0] <= strikes[1]
    assert set() < set(synth.sysex) <= set(dumps)
    packets = session_of(hearer)["packets"]
    assert packets["mended"] == packets["lost"] > packets["received"] / 20

    hold_a_chord()
    cables_lose(100)
    ends = time.monotonic() + 5
    ear.until(lambda synth: synth.is_silent and time.monotonic() > ends)
    cables_lose(10)

    hold_a_chord()
    player.kill()
    ear.until(lambda synth: synth.is_silent)
    player.start(player.config.read_text())

    hold_a_chord()
    hearer.kill()
    hearer.start(hearer.config.read_text())
    ear.until(lambda synth: synth.is_silent)
    hold_a_chord()
