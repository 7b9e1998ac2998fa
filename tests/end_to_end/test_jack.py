"""The JACK driver on a real server."""

import os
import signal
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.jack import jack_server
from tests.support.jack_probe import Probe
from tests.support.live import Live, children_of, eventually, is_running, mergebox
from tests.support.merge import sysex
from tests.support.programs import Programs
from tests.support.simulated import simulated, succeeds

pytestmark = [
    pytest.mark.also_compiled,
    pytest.mark.xdist_group("jack"),  # they share the server's name
]

RIG = """
inputs:
  a: {port: Keyboard, driver: jack}
  b: {virtual: From DAW, driver: jack}
outputs:
  out: {port: soft synth, driver: jack}
routes: {from: [a, b], to: out}
http: off
"""
THRU = """
inputs: {in: {virtual: in, driver: jack}}
outputs: {out: {virtual: out, driver: jack}}
routes: {from: in, to: out}
http: off
"""
IN, OUT = "mergebox-input-in:in", "mergebox-output-out:out"
ON, OFF = bytes.fromhex("90 3C 64"), bytes.fromhex("80 3C 40")


@pytest.fixture
def server(monkeypatch):
    with jack_server(monkeypatch, "mergebox-tests") as server:
        yield server


@pytest.fixture
def programs(server):
    programs = Programs("API_UNIX_JACK")
    yield programs
    programs.close()


def connected(player, ear):
    """JACK makes a connection in some later cycle. Return once it carries messages."""
    mark = os.urandom(1)[0] % 128

    def probe():
        player.play("F6")
        return ear.read(0.05)

    eventually(probe)
    player.play([0xF3, mark])
    ear.up_to([0xF3, mark])
    return player


@pytest.fixture
def band(programs, live):
    synth, keyboard = programs.synth("Soft Synth"), programs.player("Keyboard")
    live.start(RIG)
    daw = programs.player("DAW", to="From DAW")
    yield connected(keyboard, synth), connected(daw, synth), synth
    live.stop()


@pytest.fixture
def probe(server, live):
    """It plays through the daemon, and listens."""
    live.start(THRU)
    with closing(Probe()) as probe:
        probe.connect(IN, OUT)
        yield probe
        live.stop()


def heard(probe, count):
    eventually(lambda: len(probe.heard) >= count)
    return [event.data for event in probe.heard]


def test_a_message_keeps_its_frame_and_cycle_or_is_counted(probe, live):
    def is_on_time():
        probe.play((probe.cycle % probe.client.blocksize, b"\xf6"))
        heard(probe, len(probe.heard) + 1)
        return probe.heard[-1].cycle == probe.played[-1].cycle + 1

    for period in (1024, 512):
        probe.client.blocksize = period
        eventually(is_on_time)
    assert [event.frame for event in probe.heard] == [event.frame for event in probe.played]
    eventually(lambda: live.port("out")["late"] == len(probe.heard) - 2)


def test_the_graph_runs_on_past_a_frozen_daemon(probe, live):
    live.daemon.send_signal(signal.SIGSTOP)
    try:
        eventually(lambda: ") T " in Path(f"/proc/{live.daemon.pid}/stat").read_text())
        for _ in range(10):
            probe.play((7, ON), (9, OFF))
        probe.pass_cycles(20)
    finally:
        live.daemon.send_signal(signal.SIGCONT)
    assert heard(probe, 20) == [ON, OFF] * 10
    eventually(lambda: live.port("out")["late"] == 20)


def test_a_pulled_cable_is_released_though_another_stays(probe):
    with closing(Probe("guest")) as guest:
        guest.connect(IN)
        guest.play((0, ON))
        heard(probe, 1)
    assert heard(probe, 2) == [ON, OFF]


def test_the_longest_sysex_that_jack_carries_passes(probe):
    dump = sysex(probe.out.max_event_size)
    probe.play((0, dump))
    probe.play((0, dump))
    probe.play((0, ON))
    assert heard(probe, 3) == [dump, dump, ON]


def test_a_reload_keeps_one_bridge_and_the_cables_of_the_ports_that_stay(probe, live):
    children = children_of(live.daemon.pid)
    live.reload(THRU.replace("inputs: {", "inputs: {more: {virtual: more, driver: jack}, "))
    live.wait_until_up("more")
    assert children_of(live.daemon.pid) == children
    live.reload(THRU)
    eventually(lambda: "more" not in subprocess.check_output("jack_lsp", text=True))
    probe.play((0, ON))
    assert heard(probe, 1) == [ON]


def test_a_second_daemon_finds_the_first_and_has_names_of_its_own(probe):
    with Live() as second:
        second.start(THRU.replace("virtual: in", "port: mergebox-output-out"))
        probe.into.disconnect()
        probe.connect(out="mergebox-output-out-01:out")
        probe.play((0, ON))
        assert heard(probe, 1) == [ON]


def test_two_clients_merge_into_a_third(band, live):
    keyboard, daw, synth = band
    for player, played, heard in (
        (keyboard, "90 3C 64", "90 3C 64"),
        (daw, "90 3C 50", "80 3C 40 90 3C 50"),
        (daw, "F8", "F8"),
        (keyboard, sysex(16379), sysex(16379)),
    ):
        player.play(played)
        synth.expect(heard)
    bridges = children_of(live.daemon.pid)
    assert live.stop() == 0
    synth.expect("80 3C 40")
    assert not any(map(is_running, bridges))


def test_a_client_that_quits_is_released_and_plays_again_on_return(band, programs, live):
    keyboard, daw, synth = band
    for player, key in ((keyboard, 1), (daw, 2)):
        player.play([0x90, key, 100])
        synth.expect([0x90, key, 100])
        programs.quit(player.client)
        synth.expect([0x80, key, 64])
    live.wait_until_up("a", False)
    connected(programs.player("Keyboard"), synth).play("C0 01")
    synth.expect("C0 01")


def test_what_jack_cannot_carry_is_refused_and_counted(programs, live):
    synth = programs.synth("Soft Synth")
    live.cable("a")
    live.start(RIG.replace("port: Keyboard, driver: jack", "device: a"))
    connected(type("Cable", (), {"play": staticmethod(live.a)}), synth)
    live.a(sysex(32768) + bytes.fromhex("F0 01 C0 01"))
    synth.expect("C0 01")
    eventually(lambda: live.port("out")["dropped"] == {"too_large": 1, "sysex_cut": 1})
    live.stop()


def test_the_server_may_stop_and_return(server, live):
    live.start(RIG.replace("port:", "virtual:"))
    live.wait_until_up("out")
    server.stop()
    live.wait_until_up("out", False)
    live.wait_until_up("a", False)
    server.start()
    for name in ("a", "b", "out"):
        live.wait_until_up(name)
    assert live.logged("is down") == 3
    live.stop()


def test_ports_lists_jacks(programs):
    programs.player("Keyboard")
    assert '{port: "Keyboard:midi", driver: jack}' in mergebox("ports", "--no-network").stdout


def test_a_simulated_device_on_virtual_ports(server, tmp_path):
    with simulated(tmp_path, "ezbus", "--virtual", "Desk", "--driver", "jack"):
        found = succeeds("ezbus", "identify", "--port", "Desk", "--driver", "jack", "--timeout", 20)
        assert "Unit 0" in found
