"""Rigs that find their ports: twins, auto_connect, `init`, and python-rtmidi on ALSA."""

from contextlib import ExitStack, closing

import alsa_midi
import pytest

from tests.support.hardware import UsbDevice, run, virmidi
from tests.support.live import eventually, mergebox
from tests.support.merge import sysex
from tests.support.needs import need_rtmidi

VIRMIDI = "/sys/bus/platform/drivers/snd_virmidi"


@pytest.fixture
def ends():
    with ExitStack() as stack:
        yield [stack.enter_context(closing(virmidi(number))) for number in range(4)]


@pytest.fixture
def twins():
    devices = [UsbDevice("Twin", serial, socket) for socket, serial in enumerate(("L1", "R2"))]
    yield devices
    for device in devices:
        device.unplug()


def test_twins_are_told_apart_and_never_guessed(live, twins, ends):
    left, right = (device.plug() for device in twins)
    live.start("""
inputs:
  either: {port: Twin}
  left: {port: Twin, usb_serial: L1, channels: {1: 2}}
  right: {port: Twin, usb_socket: dummy_hcd.1-1, channels: {1: 3}}
outputs: {out: {port: VirMIDI 0-2}}
routes: {from: [either, left, right], to: out}
http: off""")
    for twin, heard in ((left, "C1 01"), (right, "C2 01")):
        twin.play("C0 01")
        ends[2].hears(heard)
    pasted = '{port: "Twin:Twin MIDI 1", usb_serial: "R2"}'
    assert pasted in live.port("either")["problem"]
    assert pasted in mergebox("ports").stdout


def test_auto_connect(live, twins, ends):
    live.start("auto_connect: true\nhttp: off")
    ends[0].play("F0 01 F7 FF 90 3C 64")
    for end in ends[1:]:
        end.hears("90 3C 64")
    ends[1].play("C0 01")
    ends[0].hears("C0 01")  # and not its own note

    keys = twins[0].plug()
    eventually(lambda: live.ask("status")["inputs"].get("Twin MIDI 1", {}).get("up"))
    keys.play("91 30 64")
    ends[0].hears("91 30 64")
    twins[0].unplug()
    ends[0].hears("81 30 40")
    eventually(lambda: "Twin MIDI 1" not in live.ask("status")["inputs"])
    ends[0].play("80 3C 00")  # while it is away
    twins[0].plug().skip_to("B0 7B 00")


def test_auto_connect_takes_bluetooth_and_passes_a_control_port_by(live, ends):
    """The client is as BlueZ makes it. Linux knows a MOTIF XF's ports by its USB ID."""
    synth = UsbDevice("MOTIF", "M1", usb_id="0499:105c", ports=4)
    with closing(alsa_midi.SequencerClient("WIDI")) as bluez:
        kind = alsa_midi.PortType.MIDI_GENERIC | alsa_midi.PortType.HARDWARE
        port = bluez.create_port("WIDI Bluetooth", type=kind)
        try:
            synth.plug()
            live.start("auto_connect: true\ninputs: {far_end: {port: f_midi}}\nhttp: off")
            bluez.event_output(alsa_midi.NoteOnEvent(60, velocity=100), port=port)
            bluez.drain_output()
            ends[0].hears("90 3C 64")
            inputs = live.ask("status")["inputs"]
            said = mergebox("doctor", live.config, "--socket", live.socket).stdout
        finally:
            synth.unplug()
    assert {"WIDI Bluetooth", "MOTIF Tone Generator", "MOTIF Thru"} <= inputs.keys()
    assert not {"MOTIF Remote Control", "MOTIF Editor"} & inputs.keys()
    assert (
        "passes MOTIF:MOTIF Remote Control by: Linux knows it as a control or editor port" in said
    )
    assert "Midi Through Port-0 by: it is a program's port, or Midi Through" in said


def test_both_ends_of_a_usb_gadget_carry_notes(live, twins, ends):
    """The box is the gadget, and also the laptop that it is plugged into."""
    twins[0].plug().close()
    live.start("""
inputs:
  {keys: {port: VirMIDI 0-0}, daw: {port: VirMIDI 0-1}, box: {port: f_midi}, laptop: {port: Twin}}
outputs:
  {synth: {port: VirMIDI 0-2}, tape: {port: VirMIDI 0-3}, box: {port: f_midi}, laptop: {port: Twin}}
routes:
  - {from: keys, to: box}
  - {from: laptop, to: tape}
  - {from: daw, to: laptop}
  - {from: box, to: synth}
http: off""")
    for player, listener, notes in ((0, 3, "90 3C 64 80 3C 40"), (1, 2, "91 30 64 81 30 40")):
        ends[player].play(notes)
        ends[listener].hears(notes)


def test_a_lone_interface_gets_advice_that_works(live, twins):
    interface = twins[0].plug()
    run("sh", "-c", f"echo snd_virmidi.0 >{VIRMIDI}/unbind")
    try:
        hidden = "inputs: {gadget: {port: f_midi}}\nhttp: off"  # it is only our far end
        live.start(f"auto_connect: true\n{hidden}")
        (warning,) = eventually(lambda: live.ask("status")["warnings"])
        assert "Twin MIDI 1 never plays itself" in warning
        assert "routes: [" in mergebox("doctor", "--socket", live.socket).stdout
        live.stop()
        live.start(warning.partition("\n")[2] + "\nhttp: off")
        interface.play("C0 01")
        interface.skip_to("C0 01")
    finally:
        run("sh", "-c", f"echo snd_virmidi.0 >{VIRMIDI}/bind")


def test_init_writes_a_config_that_plays(live, ends, tmp_path):
    assert mergebox("init", cwd=tmp_path).returncode == 0
    live.start((tmp_path / "rig.yaml").read_text() + "http: off")
    ends[3].play("90 3C 64")
    ends[0].hears("90 3C 64")


def test_rtmidi_carries_notes_and_small_sysex(live, ends):
    need_rtmidi()
    live.start("""
inputs: {a: {port: VirMIDI 0-0, driver: rtmidi}, b: {port: VirMIDI 0-1, driver: rtmidi}}
outputs: {out: {port: VirMIDI 0-2, driver: rtmidi}}
routes: {from: [a, b], to: out}
http: off""")
    for name in ("a", "b", "out"):
        live.wait_until_up(name)
    ends[0].play(b"\x90\x3c\x64" + sysex(1000))
    ends[2].hears(b"\x90\x3c\x64" + sysex(1000))
    ends[1].play("90 3C 50")
    ends[2].hears("80 3C 40 90 3C 50")
