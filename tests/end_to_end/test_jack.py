"""python-rtmidi on a real JACK server."""

import os

import pytest

from tests.support.jack import jack_server
from tests.support.live import children_of, eventually, is_running, mergebox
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
    live.a(sysex(16380) + bytes.fromhex("F0 01 C0 01"))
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
