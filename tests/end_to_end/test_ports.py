import fcntl
import os
import struct

import pytest

from router.demo.stage import Cable
from tests.support.live import Ear, eventually
from tests.support.merge import sysex

pytestmark = pytest.mark.also_compiled

TCGETS2 = 0x802C542A


def test_a_missing_port_is_logged_once_and_opened_when_it_comes(live):
    live.merge(start=False)
    live.cables["a"].unplug()
    live.cables["spare"].unplug()
    live.start(live.text)
    live.b("C0 01")
    live.expect("C0 01")
    assert live.port("a")["problem"] == "it does not exist"
    assert live.port("spare")["dropped"] == {"port_down": 1}
    assert live.metric("port_up", port="a") == 0
    live.cables["a"].plug()
    live.wait_until_up("a")
    live.a("C0 02")
    live.expect("C0 02")
    assert live.logged("Input a") == 2


def test_an_output_that_vanishes_while_idle_is_noticed_and_silenced_on_return(live):
    live.merge()
    live.a("90 3C 64")
    live.cables["out"].unplug()
    live.wait_until_up("out", False)
    live.a("80 3C 40")
    live.cables["out"].plug()
    live.expect("80 3C 40")


def test_replugging_leaks_no_descriptor(live):
    live.merge()
    descriptors = f"/proc/{live.daemon.pid}/fd"
    before = len(os.listdir(descriptors))  # noqa: PTH208
    for _ in range(3):
        for act, up in ((Cable.unplug, False), (Cable.plug, True)):
            for name in ("a", "out"):
                act(live.cables[name])
            for name in ("a", "out"):
                live.wait_until_up(name, up)
    assert len(os.listdir(descriptors)) == before  # noqa: PTH208


def test_one_serial_port_both_ways_at_31250_baud_passes_every_byte(live):
    uart = live.cable("uart")
    live.start("""{inputs: {in: {serial: uart}}, outputs: {out: {serial: uart}},
                   routes: {from: in, to: out}, http: off}""")
    assert struct.unpack("36x2I", fcntl.ioctl(uart.fd, TCGETS2, bytes(44))) == (31250, 31250)
    uart.send(sysex(200))
    Ear(uart.read).expect(sysex(200))


def test_a_terminal_is_made_raw(live):
    near, far = os.openpty()  # as it comes: echoing, and waiting for whole lines
    out = live.cable("out")
    live.start(f"""{{inputs: {{in: {{device: {os.ttyname(far)}}}}},
                    outputs: {{out: {{device: out}}}},
                    routes: {{from: in, to: out}}, http: off}}""")
    os.write(near, sysex(200))
    Ear(out.read).expect(sysex(200))
    os.close(near)
    os.close(far)


def test_fifos_outlive_their_writers_and_readers(live):
    for name in ("in", "out"):
        os.mkfifo(live.folder / name)
    live.start("""{inputs: {in: {device: in}}, outputs: {out: {device: out}},
                   routes: {from: in, to: out}, http: off}""")
    assert not live.port("out")["up"]
    with (live.folder / "out").open("rb", buffering=0) as out:
        live.wait_until_up("out")
        for key in range(3):
            (live.folder / "in").write_bytes(bytes([0x90, key, 100]))
            assert out.read(3) + out.read(3) == bytes([0x90, key, 100, 0x80, key, 64])
    live.wait_until_up("out", False)
    assert live.logged("Input in") == 1


def test_what_is_no_midi_stream_is_refused_and_left_alone(live):
    (live.folder / "song.mid").write_text("precious")
    live.start("""{inputs: {in: {device: /dev/zero}}, outputs: {out: {device: song.mid}},
                   routes: {from: in, to: out}, http: off}""")
    assert "no MIDI byte stream" in live.port("in")["problem"]
    assert "neither a device nor a FIFO" in live.port("out")["problem"]
    live.stop()
    assert (live.folder / "song.mid").read_text() == "precious"


def test_a_port_that_no_sequencer_has_keeps_nothing_else_down(live):
    live.merge(start=False)
    live.start(live.text.replace("{device: b}", "{port: No Such Keyboard, driver: rtmidi}"))
    eventually(lambda: live.port("b")["problem"] != "it is being opened")
    live.a("C0 01")
    live.expect("C0 01")
    assert live.logged("Input b") == 1
    assert "ALSA lib" not in live.log.read_text()
