"""The real daemon's network sessions on loopback, with our own, plain and foreign peers."""

import os
import random
import select
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest
from pymidi.server import Handler, Server

from router.engine.rig import Address
from router.ports.network.sockets import open_pair
from tests.support.free_ports import free_pair
from tests.support.live import Ear, eventually, in_background, meanwhile, mergebox
from tests.support.needs import missing, need_programs
from tests.support.network import PlainPeer, apple_session, handshake

pytestmark = pytest.mark.also_compiled


def rig(stage, session, more=""):
    """The input `a` plays the session, and the session plays `out`."""
    for name in ("a", "b", "out", "spare"):
        stage.cable(name)
    return f"""\
inputs: {{a: {{device: a}}, b: {{device: b}}, net: {{network: Stage Box, {session}}}}}
outputs: {{out: {{device: out}}, spare: {{device: spare}}, net: {{network: Stage Box}}}}
routes: [{{from: a, to: net}}, {{from: net, to: out}}, {{from: b, to: spare}}]
http: {{listen: {stage.http_port}}}
{more}
"""


def session_of(stage):
    return stage.ask("status")["network"]["Stage Box"]


@pytest.fixture
def port(live):
    """On which `live` listens."""
    port = free_pair()
    live.start(rig(live, f"listen: {port}"))
    return port


@pytest.fixture
def pair(live, other, port):
    other.start(rig(other, f'connect: "localhost:{port}"'))
    for stage in (live, other):
        stage.wait_until_up("net")


def test_two_boxes_play_each_other_notes_clock_and_a_large_dump(live, other, pair):
    dump = b"\xf0" + bytes(random.Random(1).choices(range(128), k=40_000)) + b"\xf7"
    for sender, hearer in ((live, other), (other, live)):
        sender.a("90 3C 64 FA F8 B0 40 7F 80 3C 00 B0 40 00 FC")
        hearer.expect("90 3C 64 FA F8 B0 40 7F 80 3C 00 B0 40 00 FC")
    with in_background(other.a, dump):
        live.expect(dump)
    assert eventually(lambda: session_of(live)["round_trip_seconds"]) < 2
    assert session_of(live)["peers"] == [{"name": "Stage Box", "host": "127.0.0.1"}]
    assert live.metric("network_peers", session="Stage Box") == 1
    assert 80 < live.metric("network_packets_total", fate="received") < 1000
    assert (
        "Network session Stage Box: 1 joined" in mergebox("status", "--socket", live.socket).stdout
    )


def test_an_ipv6_address_may_be_spelt_in_any_way(live, other):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6")
    port = free_pair()
    live.start(rig(live, f'listen: "[::1]:{port}"'))
    other.start(rig(other, f'connect: "[0:0::0001]:{port}"'))
    other.wait_until_up("net")
    other.a("90 3C 64")
    live.expect("90 3C 64")


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_a_box_that_ends_leaves_no_note_and_is_met_again(live, other, pair, ending):
    other.a("90 3C 64 B0 40 7F")
    live.ear().until(lambda synth: synth.pedals_down)
    other.daemon.send_signal(ending)
    other.daemon.wait()
    live.ear().until(lambda synth: synth.is_silent)
    eventually(lambda: not session_of(live)["peers"])
    other.start(other.config.read_text())
    other.wait_until_up("net")
    other.a("90 3E 64")
    live.ear().up_to("90 3E 64")


def test_a_reload_keeps_a_session_unless_it_changes(live, other, port, pair):
    other.a("90 3C 64")
    live.expect("90 3C 64")
    assert live.reload(rig(live, f"listen: {port}", "scenes: {one: []}")).returncode == 0
    other.a("90 3E 64")
    live.expect("90 3E 64")
    assert live.reload(rig(live, f"listen: {port}, allow: 10.9.9.9")).returncode == 0
    live.ear().until(lambda synth: synth.is_silent)
    eventually(lambda: "127.0.0.1 is not in `allow`" in (live.port("net")["problem"] or ""))
    eventually(lambda: "refuses the invitation" in (other.port("net")["problem"] or ""))
    assert live.reload(rig(live, f"listen: {port}")).returncode == 0
    other.wait_until_up("net")


def test_a_reload_keeps_the_peers_that_are_still_allowed_and_releases_the_others(live, port):
    stays, goes = PlainPeer(port, 1).join(), PlainPeer(port, 2, host="127.0.0.2").join()
    stays.play("90 3C 64")
    goes.play("90 3E 64")
    live.expect("90 3C 64 90 3E 64")
    live.a("91 40 64 B1 40 7F")
    ears = [Ear(peer.read) for peer in (stays, goes)]
    for ear in ears:
        ear.expect("91 40 64 B1 40 7F")
    keys = f"listen: {port}, allow: 127.0.0.1, peer_timeout: 9, gaps: ignore, journal: false"
    assert live.reload(rig(live, keys)).returncode == 0
    live.expect("80 3E 40")
    ears[1].expect("81 40 40 B1 40 00")
    eventually(lambda: goes.sockets[0].recv(2048)[2:4] == b"BY")
    stays.play("90 41 64", skip=1)
    live.expect("90 41 64")
    live.a("91 42 64")
    ears[0].expect("91 42 64")


def test_a_stall_of_an_invited_peer_releases_its_notes_and_loses_none_of_ours(live, other, port):
    other.start(rig(other, f'connect: "localhost:{port}", peer_timeout: 0.5'))
    eventually(lambda: session_of(other)["round_trip_seconds"] and live.port("net")["up"])
    live.a("90 3C 64")
    other.expect("90 3C 64")
    live.daemon.send_signal(signal.SIGSTOP)
    try:
        other.expect("80 3C 40")
        other.a("90 3E 64")
    finally:
        live.daemon.send_signal(signal.SIGCONT)
    live.expect("90 3E 64")


def test_a_stall_does_not_stop_the_timers_while_packets_keep_coming(live, port):
    leaver, streamer = PlainPeer(port, 1).join(), PlainPeer(port, 2).join()
    leaver.play("90 3C 64")
    live.expect("90 3C 64")

    def stream():
        streamer.play("F8")
        time.sleep(0.001)

    live.daemon.send_signal(signal.SIGSTOP)
    time.sleep(0.4)
    with meanwhile(stream):
        leaver.leave()
        live.daemon.send_signal(signal.SIGCONT)
        ticks = live.ear().up_to("80 3C 40")
    assert len(ticks) < 500


def test_an_input_that_is_renamed_while_a_peer_plays_leaves_no_note(live, port):
    peer, text, numbers = PlainPeer(port, 1).join(), live.config.read_text(), count(1)

    def legato():
        now = next(numbers)
        before = now - 1
        peer.play(f"9{now >> 7 & 15:X} {now & 127:02X} 01")
        peer.play(f"8{before >> 7 & 15:X} {before & 127:02X} 01")
        live.ear().synth.feed(live.cables["out"].read(0))
        time.sleep(0.0003)

    with meanwhile(legato):
        for name in "cdefghijklmn":
            renamed = text.replace("b}, net:", f"b}}, {name}:")
            live.config.write_text(renamed.replace("from: net", f"from: {name}"))
            live.ask("reload")
    live.ear().until(lambda synth: peer.leave() or synth.is_silent)


def test_each_peer_is_a_player_of_its_own(live, port):
    one, two = PlainPeer(port, 1).join(), PlainPeer(port, 2).join()
    one.play("90 3C 64 00 90 3E 64 00 B0 40 7F")
    two.play("90 3C 50")
    live.expect("90 3C 64 90 3E 64 B0 40 7F 80 3C 40 90 3C 50")
    one.leave()
    live.expect("80 3E 40 B0 40 00")
    two.play("90 40 50", skip=1)
    live.expect("80 3C 40 90 40 50")


def test_each_peer_that_joins_gets_the_sounds_even_after_a_quick_restart(live):
    port, sound = free_pair(), "sounds: {s: {to: net, program: 5}}\nscenes: {one: {sounds: s}}"
    live.start(rig(live, f"listen: {port}", sound))
    peer = PlainPeer(port, 1).join()
    Ear(peer.read).expect("C0 05")
    live.a("90 3C 64")
    Ear(peer.read).expect("90 3C 64")
    peer.ssrc = 2
    Ear(peer.join().read).expect("C0 05")
    live.a("80 3C 00")
    Ear(PlainPeer(port, 3).join().read).expect("C0 05")


def test_a_panic_frees_a_key_that_one_peer_never_let_go(live, port):
    one, two = PlainPeer(port, 1).join(), PlainPeer(port, 2).join()
    one.play("90 3C 64")
    live.expect("90 3C 64")
    live.ask("panic")
    live.ear().until(lambda synth: synth.count("BF 7B 00"))
    two.play("90 3C 50 00 80 3C 00 00 F6")
    assert live.ear().until(lambda synth: synth.count("F6")).is_silent


def test_two_peers_dumps_take_turns_and_one_with_a_gap_has_no_end(live, port):
    one, two = PlainPeer(port, 1).join(), PlainPeer(port, 2).join()
    one.play("F0 01 F0")
    two.play("F0 02 F0")
    one.play("F7 03 F7")
    two.play("F7 04 F7")
    live.expect("F0 01 03 F7 F0 02 04 F7")
    one.play("F0 05 F0")
    live.expect("F0 05")
    one.play("F7 07 F7 00 F6", skip=1)
    live.expect("F6")
    assert live.port("out")["dropped"] == {"sysex_cut": 1}


def test_a_peers_name_stays_text_and_out_of_the_metrics(live, port):
    PlainPeer(port, 1, b'<b>\x1b[2J"\n\xff' + b"x" * 2000).join()
    assert len(eventually(lambda: session_of(live)["peers"])[0]["name"]) == 63
    assert "\x1b" not in mergebox("status", "--socket", live.socket).stdout
    assert live.metric("network_peers") == 1
    assert "<b>" not in live.get("/metrics")[1] + live.log.read_text()


def test_a_flood_holds_up_no_other_port_and_hangs_no_note(live, port):
    peer, stranger, rng = PlainPeer(port, 1).join(), PlainPeer(port, 2), random.Random(1)

    def flood():
        stranger.put(rng.randrange(2), rng.choice([rng.randbytes(900), handshake(b"OK", 5)]))
        peer.play("90 3C 64" + " 00 3D 64 00 3D 00" * 600, skip=1)
        live.ear().synth.feed(live.cables["out"].read(0))

    with meanwhile(flood):
        for key in range(100):
            live.b(bytes((0x90, key, 1)))
            live.ear("spare").expect(bytes((0x90, key, 1)))
    live.ear().until(lambda _: peer.leave() or not live.port("net")["up"])
    live.ear().until(lambda synth: synth.is_silent)
    assert session_of(live)["packets"]["refused"] > 0


def test_a_port_that_is_taken_is_named_and_opened_once_it_is_free(live):
    port = free_pair()
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", port + 1))
        live.start(rig(live, f"listen: {port}"))
        assert f"ports {port} and {port + 1} of 127.0.0.1 cannot" in live.port("net")["problem"]
    eventually(lambda: live.port("net")["problem"] == "no peer has joined")
    PlainPeer(port, 1).join()


def test_an_inviters_control_port_is_even_and_the_same_each_time_unless_it_is_taken():
    address, numbers = Address("network", "Box", connect=f"127.0.0.1:{free_pair()}"), []
    for _ in range(2):
        for control, data in [open_pair(address), open_pair(address)]:
            with control, data:
                numbers.append(number := control.getsockname()[1])
                assert (number % 2, data.getsockname()[1]) == (0, number + 1)
    assert numbers[:2] == numbers[2:]


def test_what_a_mac_really_sent_comes_out(live, port):
    mac, sent = PlainPeer(port, 0), [row[1:] for row in apple_session() if row[0] == "inviter"]
    for is_data, data in sent:
        mac.put(is_data, data)
        if data[2:4] == b"IN":
            assert mac.sockets[is_data].recv(2048)[2:4] == b"OK"
        live.ear().synth.feed(live.cables["out"].read(0.002))
    midi = [data for _, data in sent if data[0] == 0x80]
    eventually(lambda: session_of(live)["packets"]["received"] == len(midi))
    assert session_of(live)["packets"]["malformed"] == 0
    synth = live.ear().until(lambda synth: synth.sysex and synth.sysex[-1] in midi[-1])
    assert synth.cut_sysex == []
    assert len(synth.messages) > 1000


@contextmanager
def npm_peer(*ports):
    need_programs("nodejs", "node")
    modules = Path(sys.prefix, "peers/node_modules")
    if not (modules / "rtpmidi").exists():
        missing("npm's rtpmidi is not installed; `make test` needs npm to fetch it")
    command = ["node", Path(__file__).parents[1] / "support/rtpmidi_peer.js", *map(str, ports)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(command, env={**os.environ, "NODE_PATH": modules}, **pipes) as peer:
        yield peer


@pytest.mark.parametrize("role", ["listen", "connect"])
def test_notes_pass_both_ways_with_npms_rtpmidi(live, role):
    ours, theirs = free_pair(), free_pair()
    live.start(rig(live, f"listen: {ours}" if role == "listen" else f"connect: 127.0.0.1:{theirs}"))
    with npm_peer(theirs, *[ours] * (role == "listen")) as peer:
        live.wait_until_up("net")

        def strike():  # it sends nothing until its own clock is in step
            peer.stdin.write("903c64\n")
            time.sleep(0.1)

        with meanwhile(strike):
            live.expect("90 3C 64")
        live.a("91 3E 50 81 3E 00")
        heard = (line.split()[1] for line in peer.stdout if line.startswith("heard "))
        assert [next(heard), next(heard)] == ["913e50", "813e00"]
        assert session_of(live)["peers"][0]["name"] == "npm"


def test_npms_rtpmidi_is_taken_back_after_our_crash(live, port):
    with npm_peer(free_pair(), port) as peer:

        def strike(key):
            peer.stdin.write(f"90{key}64\n")
            time.sleep(0.1)

        with meanwhile(lambda: strike("3c")):
            live.ear().up_to("90 3C 64")
        live.kill()
        live.start(live.config.read_text())
        with meanwhile(lambda: strike("3d")):
            live.ear().up_to("90 3D 64")
        live.a("91 3E 50")
        assert any(line.split() == ["heard", "913e50"] for line in peer.stdout)


def test_pymidi_accepts_our_invitation_and_hears_our_notes(live):
    class Notes(Handler):
        def on_midi_commands(self, _, commands):
            heard.extend((str(c.command), int(c.params.key)) for c in commands if "key" in c.params)
            packets.append(commands)

    heard, packets, port = [], [], free_pair()
    server = Server([("127.0.0.1", port)])
    server.add_handler(Notes())
    server._init_protocols()
    with meanwhile(lambda: server._loop_once(0.05)):
        live.start(rig(live, f"connect: 127.0.0.1:{port}, peer_timeout: 1"))
        live.wait_until_up("net")
        for message in ("90 3C 64", "80 3C 00"):
            packets.clear()
            live.a(message)
            eventually(lambda: len(packets) >= 5, "the message, and four guard packets")
        eventually(lambda: len(heard) == 2)
        assert heard == [("note_on", 60), ("note_off", 60)]
    live.wait_until_up("net", up=False)
    for own in server.socket_map:  # it misses the goodbye, and so still knows us
        while select.select([own], [], [], 0)[0]:
            own.recv(2048)
    with meanwhile(lambda: server._loop_once(0.05)):
        live.wait_until_up("net")
