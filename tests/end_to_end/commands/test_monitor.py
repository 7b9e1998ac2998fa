"""`mergebox monitor` and `mergebox decode`, as a user runs them."""

import json
import signal

import pytest

from tests.support.live import eventually, in_background, mergebox
from tests.support.simulated import fails, running, succeeds

pytestmark = pytest.mark.also_compiled


def monitor(live, *flags):
    return running(live.folder, "Watching", "monitor", "--socket", live.socket, *flags)


def test_it_shows_what_passes_and_why_it_does_not(live):
    live.merge(more="merge: {sysex_timeout: 60, clock_timeout: 60}")
    with monitor(live) as shown:
        live.a("FA F8 F0 7F 7F")
        live.b("FA 90 3C 64")
        live.a("06 02 F7 F0 6F 10 02 11 01 00 F7 05")
        shown.shows("in  b      FA        start  [dropped at out: another input has the clock]")
        shown.shows("C4, velocity 100  [held at out: a SysEx is under way]")
        shown.shows("out spare  F0 7F ..  universal: all devices, MMC play")
        shown.shows("MIDX-20 SysEx, 8 bytes  DAMAGED: its checksum is wrong")
        shown.shows("in  a      [1 dropped: bytes that make no whole message]")
        assert "F8" not in shown.text


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        ("a --all", ["a F8", "a C0 01", "a C1 02", "a F0 01", "a F6"]),
        ("--inputs --channel 2", ["a C1 02"]),
        ("spare --outputs --kind clock", ["spare F8"]),
        ("--trouble", ["a F0 01", "out F0 01", "spare F0 01"]),
    ],
)
def test_filters(live, flags, wanted):
    def messages():
        lines = map(json.loads, shown.text.split("\n")[1:-1])
        return [f"{line['port']} {line['hex']}" for line in lines if "hex" in line]

    live.merge()
    with monitor(live, "--json", *flags.split()) as shown:
        for _ in range(2):  # the second time shows that nothing more came of the first
            live.a("F8 C0 01 C1 02 F0 01 F6")
        eventually(lambda: len(messages()) >= 2 * len(wanted))
    assert messages() == wanted * 2


def test_a_stopped_watcher_loses_lines_and_no_midi(live):
    live.merge()
    notes = bytes.fromhex("90 3C 64 80 3C 00") * 200
    with monitor(live) as shown, in_background(live.ear("spare").expect, notes * 100):
        shown.process.send_signal(signal.SIGSTOP)
        for _ in range(100):
            live.a(notes)
            live.expect(notes)
        shown.process.send_signal(signal.SIGCONT)
        shown.shows("lines missed")
        eventually(lambda: live.b("C0 07") or "program change 7" in shown.text)


def test_it_says_what_is_wrong(live):
    live.merge()
    assert "Did you mean 'spare'" in fails("monitor", "spar", "--socket", live.socket)
    with running(live.folder, "Watching", "monitor", "--socket", live.socket, status=1) as shown:
        live.stop()
        shown.shows("The daemon has hung up")
        shown.process.wait()


def test_decode(tmp_path):
    (tmp_path / "a.txt").write_text("F0 7E 7F 06 01 F7  00 00  F0 00 01 39 01 00 07 00 00 1B F7")
    assert succeeds("decode", tmp_path / "a.txt").splitlines() == [
        "    1  F0 7E ..  universal: all devices, identity request",
        "    2  F0 00 ..  EZbus: unit 0, display from cell 1: '\\x1b'",
    ]
    cut = mergebox("decode", "-", "--json", input="F0 41 10")
    assert (cut.returncode, json.loads(cut.stdout)["fault"]) == (1, "it is cut short")
    assert "No whole message: 2 bytes" in mergebox("decode", "-", input="C0 01 90 3C").stderr
