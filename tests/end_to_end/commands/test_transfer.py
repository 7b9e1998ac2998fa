"""`mergebox send` and `mergebox receive`."""

import signal

import mido
import pytest

from tests.support.live import meanwhile, mergebox
from tests.support.merge import sysex
from tests.support.needs import corpus
from tests.support.simulated import fails, running, succeeds

APART = """
inputs: {in: {device: in}}
outputs: {out: {device: out}}
controls: {input: in, note: 0, do: panic}
http: off
"""


def receiving(live, *flags, status=0):
    arguments = "receive", live.folder / "got.syx", "--force", *flags
    return running(live.folder, "Waiting", *arguments, status=status)


def send_and_receive(live, files, *, is_direct):
    out, back = live.cable("out"), live.cable("in")
    sending, hearing = (("--device", cable.path) for cable in (out, back))
    if not is_direct:
        live.start(APART)
        sending = hearing = "--socket", live.socket
    with meanwhile(lambda: back.send(out.read(0.05))):
        for file in files:
            data = file.read_bytes()
            with receiving(live, *hearing, "--count", data.count(0xF0), "--quiet", 20) as shown:
                succeeds("send", file, "--rate", "unlimited", "--gap", 0, *sending)
                shown.process.wait()
            assert (live.folder / "got.syx").read_bytes() == data


@pytest.mark.parametrize("is_direct", [False, True])
def test_a_dump_survives(live, is_direct):
    (file := live.folder / "a.syx").write_bytes(sysex(50_000) + sysex(3) * 20)
    send_and_receive(live, [file], is_direct=is_direct)


@pytest.mark.parametrize("is_direct", [False, True])
def test_real_dumps_survive(live, is_direct):
    send_and_receive(live, corpus("dumps/*.syx"), is_direct=is_direct)


def test_real_files_are_decoded():
    for file in (*corpus("dumps/*.syx"), corpus("performances/*.mid")[0]):
        assert (
            len(succeeds("decode", file).splitlines()) >= file.read_bytes().count(b"\xf7\xf0") + 1
        )


def test_hex_is_sent_as_it_is_typed(live):
    live.merge()
    flags = "--to", "out", "--socket", live.socket
    succeeds("send", "90", "3c", "0x64 F0 7D F7", *flags)
    assert "not whole MIDI" in fails("send", "90 3C", *flags)
    assert "neither a file nor hex" in fails("send", "missing.syx", *flags)
    succeeds("send", "80 3C 00", *flags)
    live.expect("90 3C 64 F0 7D F7 80 3C 00")


def test_nothing_is_sent_of_a_file_that_is_damaged_at_its_end(live):
    live.merge()
    flags = "--to", "out", "--socket", live.socket
    (file := live.folder / "a.syx").write_bytes(sysex(3) + sysex(3)[:-1])
    assert "cut short" in fails("send", file, *flags)
    succeeds("send", "C0 01", *flags)
    live.expect("C0 01")


@pytest.mark.parametrize("is_direct", [False, True])
@pytest.mark.parametrize("is_interrupted", [False, True])
def test_a_song_leaves_no_note_on(live, is_direct, is_interrupted):
    live.merge(start=not is_direct)
    flags = (
        ("--device", live.folder / "out") if is_direct else ("--to", "out", "--socket", live.socket)
    )
    notes = [mido.Message("note_on", note=60), mido.Message("note_on", note=62, time=48)]
    later = [mido.Message("program_change", time=10**6)] * is_interrupted
    mido.MidiFile(tracks=[mido.MidiTrack(notes + later)]).save(song := live.folder / "a.mid")
    with running(live.folder, "", "send", song, *flags, status=130 * is_interrupted) as shown:
        live.expect("90 3C 40 90 3E 40")
        if is_interrupted:
            shown.process.send_signal(signal.SIGHUP)
        shown.process.wait()
    live.expect("80 3C 40 80 3E 40")


def test_a_cut_dump_is_not_saved(live):
    with receiving(live, "--device", live.cable("in").path, "--quiet", 0.2, status=1) as shown:
        live.play("in", "F0 01 F7 F0 02 F8 03")
        shown.shows("Message 2 was cut short after 3 bytes")
        shown.process.wait()
    assert not (live.folder / "got.syx").exists()


def test_a_doubtful_dump_is_saved_with_a_warning(live):
    live.cable("out")
    live.cable("in")
    live.start(APART)
    with receiving(live, "--socket", live.socket, status=1) as shown:
        live.play("in", "F0 01 F7 7D 02 F7")
        shown.shows("3 bytes belonged to no message")
        shown.process.wait()
    assert (live.folder / "got.syx").read_bytes() == b"\xf0\x01\xf7"


def test_a_dump_that_is_asked_for_goes_nowhere_else(live):
    live.merge()
    flags = "--from", "a", "--to", "spare", "--socket", live.socket, "--request", "F0 7D 00 F7"
    with receiving(live, *flags, "--count", 1, "--timeout", 20) as shown:
        live.ear("spare").expect("F0 7D 00 F7")
        live.a("F0 7D 01 F7 C0 01")
        shown.process.wait()
    live.expect("C0 01")
    assert (live.folder / "got.syx").read_bytes() == bytes.fromhex("F0 7D 01 F7")


def test_silence_is_an_error(live):
    flags = "--device", live.cable("in").path, "--timeout", 0.1
    assert "No SysEx came" in mergebox("receive", live.folder / "got.syx", *flags).stderr
