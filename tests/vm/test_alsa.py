"""The direct driver on a real sequencer. A daemon is slow to start here, so the tests share one."""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

import alsa_midi
import mido
import pytest

from tests.support.hardware import UsbDevice, number_of, run, virmidi
from tests.support.live import Live, eventually, in_background, mergebox
from tests.support.merge import sysex
from tests.support.synth import Synth

RIG = """
inputs:
  a: {port: VirMIDI 0-0}
  b: {port: virtual raw midi 0-1}
  daw: {virtual: From DAW}
  usb_in: {port: TestSynth}
outputs:
  out: {port: VirMIDI 0-2}
  recorder: {virtual: To DAW}
  usb_out: {port: TestSynth}
  through: {port: Midi Through}
routes:
  - {from: [a, b, daw, usb_in], to: [out, recorder]}
  - {from: [a, b], to: [usb_out, through]}
merge: {sysex_timeout: 60, clock_timeout: 60}
http: off
"""
BIG = sysex(65536)


@pytest.fixture(scope="module")
def rig():
    with Live() as live:
        live.a, live.b, live.out = map(virmidi, range(3))
        live.start(RIG)
        # The one emulated core is so slow that a real-time daemon would leave it to nobody else.
        os.sched_setscheduler(live.daemon.pid, os.SCHED_OTHER, os.sched_param(0))
        yield live
        assert live.stop() == 0
        assert "Traceback" not in live.log.read_text()
        for end in (live.a, live.b, live.out):
            end.close()


@pytest.fixture(autouse=True)
def afresh(rig):
    eventually(lambda: rig.port("out")["buffer_bytes"] == 0)
    while rig.out.ear.read(0.2):
        pass
    rig.a.play("F6")
    rig.out.ear.synth = Synth()
    rig.out.hears("F6")


@pytest.fixture
def usb():
    device = UsbDevice("TestSynth", "SN001")
    yield device
    device.unplug()


@pytest.fixture
def program():
    clients = []

    def start(name, *, plays=False, to=("mergebox", "To DAW"), pool=None):
        clients.append(client := alsa_midi.SequencerClient(name))
        client.port = client.create_port("midi")
        if pool:
            client.set_client_pool_input(pool)
        if plays:
            client.port.connect_to(number_of("mergebox", "From DAW"))
        else:
            client.port.connect_from(number_of(*to))
        return client

    yield start
    for client in clients:
        client.close()


def send(client, *events):
    for event in events:
        client.event_output(event, port=client.port)
    client.drain_output()


def record(client, until):
    synth = Synth()
    while not until(synth):
        event = client.event_input(prefer_bytes=True, timeout=60)
        assert event, "nothing came"
        synth.feed(bytes(getattr(event, "midi_bytes", b"")))
    return synth


def sysex_events(client):
    """Up to the end of the first SysEx."""
    found = []
    while not (found and found[-1].endswith(b"\xf7")):
        event = client.event_input(timeout=60)
        assert event, "nothing came"
        found += [bytes(event.data)] if isinstance(event, alsa_midi.SysExEvent) else []
    return found


def events_without_room():
    """How many the kernel could not put in a client's queue."""
    clients = Path("/proc/asound/seq/clients").read_text()
    return sum(map(int, re.findall(r"Alloc failures *: (\d+)", clients)))


def play_slowly(end, dump):
    for at in range(0, len(dump), 500):
        end.play(dump[at : at + 500])
        time.sleep(0.05)


def test_every_kind_passes_unchanged(rig):
    played = "9F 3C 64 9F 3C 00 80 3C 2A A1 01 02 B2 07 7F C3 05 D4 06 E5 00 00 E5 7F 7F E5 00 40"
    played += " A1 01 00 D4 00 F0 01 F7 F1 23 F2 01 7F F3 04 F6 FA F8 FC FB FC FF"
    rig.a.play(played)
    rig.out.hears(played)


def test_two_players_on_one_channel(rig):
    rig.a.play("90 3C 64 B0 40 7F 63 01 62 02")
    rig.out.skip_to("B0 62 02")
    rig.b.play("90 3C 50 B0 63 03 62 04")
    rig.out.hears("80 3C 40 90 3C 50 B0 63 03 62 04")
    rig.a.play("80 3C 40 B0 06 40 40 00")
    rig.out.hears("B0 63 01 62 02 06 40 40 00")
    rig.b.play("80 3C 41")
    rig.out.hears("80 3C 41")


def test_sysex_has_priority_and_its_buffer_hangs_nothing(rig):
    dump = sysex(600)
    rig.a.play(dump[:300])
    rig.out.ear.until(lambda synth: not synth.is_between_messages)
    rig.b.play(b"".join(bytes([0x90, key, 99, 0x80, key, 0]) for key in range(40)) + b"\xc0\x07")
    eventually(lambda: rig.port("out")["dropped"].get("overflow", 0) >= 58)
    rig.a.play(dump[300:])
    assert rig.out.skip_to("C0 07")[:2] == [dump, b"\x90\x00\x63"]
    assert rig.out.ear.synth.is_silent


def test_autoclock(rig):
    rig.a.play("FA F8")
    rig.out.hears("FA F8")
    rig.b.play("FA F8 F8 C0 01")
    rig.out.hears("C0 01")
    rig.a.play("FC")
    rig.out.hears("FC")


def test_panic(rig):
    rig.a.play("93 3C 64")
    rig.out.hears("93 3C 64")
    rig.daemon.send_signal(signal.SIGUSR1)
    assert rig.out.skip_to("DF 00")[:2] == [b"\x83\x3c\x40", b"\xb0\x40\x00"]


def test_amidi_and_aplaymidi_play_and_a_program_that_exits_is_released(rig, tmp_path):
    run("aconnect", "Virtual Raw MIDI 0-3", number_of("mergebox", "From DAW"))
    run("amidi", "-p", "hw:0,3", "-S", "91 30 64")
    rig.out.hears("91 30 64")
    run("aconnect", "-d", "Virtual Raw MIDI 0-3", number_of("mergebox", "From DAW"))
    rig.out.hears("81 30 40")
    song = mido.MidiFile(tracks=[mido.MidiTrack([mido.Message("note_on", note=50, velocity=9)])])
    song.save(tmp_path / "song.mid")
    run("aplaymidi", "-d", "0", "-p", number_of("mergebox", "From DAW"), tmp_path / "song.mid")
    rig.out.hears("90 32 09 80 32 40")


def test_a_programs_compound_events_become_controllers(rig, program):
    send(
        program("DAW", plays=True),
        alsa_midi.Control14BitChangeEvent(channel=1, param=7, value=0x1234),
        alsa_midi.NonRegisteredParameterChangeEvent(channel=2, param=0x0102, value=0x0304),
    )
    rig.out.hears("B1 07 24 27 34 B2 63 02 62 02 06 06 26 04")


def test_two_programs_on_one_virtual_port_do_not_cut_each_other(rig, program):
    first, second = program("First", plays=True), program("Second", plays=True)
    rig.daemon.send_signal(signal.SIGSTOP)
    send(first, alsa_midi.SysExEvent(b"\xf0\x01"))
    send(second, alsa_midi.ProgramChangeEvent(channel=0, value=9))
    send(first, alsa_midi.SysExEvent(b"\x02\xf7"))
    rig.daemon.send_signal(signal.SIGCONT)
    rig.out.hears("F0 01 02 F7 C0 09")


def test_a_big_dump_with_clock_reaches_usb_and_a_program(rig, usb, program):
    synth, recorder = usb.plug(), program("Recorder")
    rig.wait_until_up("usb_out")

    def play():
        for at in range(0, len(BIG), 256):
            rig.a.play(BIG[at : at + 100] + b"\xf8" + BIG[at + 100 : at + 256])
            time.sleep(0.08)  # as a DIN cable would

    with (
        in_background(play),
        in_background(record, recorder, lambda synth: synth.sysex) as recorded,
        in_background(rig.out.ear.until, lambda synth: synth.sysex),
    ):
        synth.ear.until(lambda synth: synth.sysex)
    for heard in (synth.ear.synth, rig.out.ear.synth, recorded.result()):
        assert (heard.sysex == [BIG], heard.count("F8")) == (True, 256)


@pytest.mark.parametrize(
    ("to", "size"),
    [(("mergebox", "To DAW"), 5000), (("Midi Through",), 11), (("Midi Through",), 5000)],
)
def test_a_sysex_reaches_a_program_as_one_event(rig, program, to, size):
    recorder = program("Recorder", to=to)
    play_slowly(rig.a, sysex(size))
    assert sysex_events(recorder) == [sysex(size)]


def test_no_event_is_too_long_for_libasound(rig, program):
    recorder = program("Recorder", pool=2000)
    play_slowly(rig.a, sysex(15000))
    pieces = sysex_events(recorder)
    assert (len(pieces[0]), b"".join(pieces)) == (13972, sysex(15000))


def test_a_dump_through_midi_through_overflows_no_program(rig, program):
    asleep = program("Asleep", to=("Midi Through",))
    play_slowly(rig.a, sysex(9000))
    rig.out.ear.until(lambda synth: synth.sysex)
    assert b"".join(sysex_events(asleep)) == sysex(9000)


def test_hardware_behind_midi_through_is_paced(rig):
    far_end = virmidi(3)
    run("aconnect", "Midi Through", "Virtual Raw MIDI 0-3")
    try:
        rig.a.play(sysex(3000))
        eventually(lambda: rig.port("through")["buffer_bytes"], "the wait for the wire")
        far_end.hears(sysex(3000))
    finally:
        run("aconnect", "-d", "Midi Through", "Virtual Raw MIDI 0-3")
        far_end.close()


def test_a_big_dump_comes_in_from_usb(rig, usb, program):
    keys, recorder = usb.plug(), program("Recorder")
    rig.wait_until_up("usb_in")
    dump = sysex(9000)
    for at in range(0, len(dump), 100):
        keys.play(dump[at : at + 100])
        time.sleep(0.03)
    assert record(recorder, lambda synth: synth.sysex).sysex == [dump]


def test_a_program_that_does_not_read_blocks_nobody_and_loses_nothing(rig, program):
    asleep = program("Asleep")
    rig.a.play(b"".join(bytes([0xB0, 3, n % 128, 0x90, 1, 1, 0x90, 1, 0]) for n in range(150)))
    rig.a.play("C0 02")
    assert len(rig.out.skip_to("C0 02")) == 450
    assert len(record(asleep, lambda synth: synth.programs).messages) == 451


def test_a_stuck_listener_is_left_behind_and_silenced_on_its_return(rig, program):
    asleep, awake = program("Asleep"), program("Awake")
    rig.a.play(b"\x90\x30\x64" + b"".join(bytes([0xC1, n % 128]) for n in range(400)))
    rig.a.play("90 30 00")
    assert len(record(awake, lambda synth: synth.count("90 30 00")).messages) == 402
    missed = record(asleep, lambda synth: synth.count("BF 7B 00"))
    assert (missed.count("90 30 64"), missed.count("90 30 00"), missed.is_silent) == (1, 0, True)
    assert rig.port("recorder")["dropped"]["overrun"] > 0


def test_an_overrun_is_counted_and_its_notes_are_released(rig):
    rig.a.play("92 3C 64")
    rig.out.hears("92 3C 64")
    rig.daemon.send_signal(signal.SIGSTOP)
    before = events_without_room()
    rig.a.play(b"\xb0" + b"\x03\x01" * 2100 + b"\x82\x3c\x00")
    eventually(lambda: events_without_room() > before, "the overrun")  # virmidi has a worker
    rig.daemon.send_signal(signal.SIGCONT)
    rig.out.skip_to("82 3C 40")
    rig.a.play("C0 01")
    rig.out.skip_to("C0 01")
    assert rig.port("a")["dropped"]["overrun"] == 1


def test_a_usb_device_is_released_and_found_again_under_another_number(rig, usb):
    usb.plug()
    rig.wait_until_up("usb_in")
    before = number_of("TestSynth")
    usb.far_end.play("94 3C 64 B4 40 7F")
    rig.out.hears("94 3C 64 B4 40 7F")
    usb.unplug()
    rig.out.hears("84 3C 40 B4 40 00")
    other = UsbDevice("Other", "SN002", socket=1)
    try:
        other.plug()
        usb.plug()
        rig.wait_until_up("usb_in")
        assert number_of("TestSynth") != before
        usb.far_end.play("C4 01")
        rig.out.hears("C4 01")
        usb.far_end.skip_to("DF 00")  # the panic that a returning output gets
    finally:
        other.unplug()


def test_fifty_replugs_leak_nothing(rig, usb):
    def replug():
        usb.plug()
        rig.wait_until_up("usb_in")
        rig.wait_until_up("usb_out")
        counts = census()
        usb.unplug()
        rig.wait_until_up("usb_in", False)
        return counts

    def census():
        clients = Path("/proc/asound/seq/clients").read_text()
        process = Path(f"/proc/{rig.daemon.pid}")
        files, threads = (len(list((process / part).iterdir())) for part in ("fd", "task"))
        return clients.count("[User"), clients.count("  Port "), files, threads

    counts = [replug() for _ in range(50)]
    assert min(counts[-5:]) == min(counts[:5])


def test_another_program_cannot_undo_our_connections(rig):
    listing = run("aconnect", "-l").partition("VirMIDI 0-0")[2]
    own = listing.partition("Connecting To: ")[2].split()[0]
    command = ["aconnect", "-d", number_of("Virtual Raw MIDI 0-0"), own]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, "Disconnection failed" in result.stderr) == (1, True), result.stderr
    rig.a.play("C0 03")
    rig.out.hears("C0 03")


def test_ports_and_doctor(rig):
    assert '{port: "Virtual Raw MIDI 0-0:VirMIDI 0-0"}' in mergebox("ports").stdout
    said = mergebox("doctor", "--socket", rig.socket).stdout
    assert "ok      The ALSA sequencer is there." in said
    assert "FAULT   Input usb_in (port TestSynth) is down." in said
