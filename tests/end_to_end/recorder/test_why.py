"""Each usual cause of a hung note, and each sort of incident, through the real daemon."""

import json
import os
import signal

import pytest

from router.common.record_file import Field, path_of
from tests.support.live import eventually, mergebox
from tests.support.namespaces import on_a_small_disk
from tests.support.simulated import fails, running, succeeds

pytestmark = pytest.mark.only_compiled


def start(live, more=""):
    """Channel 2 of input a latches."""
    live.merge(more=f"merge: {{sysex_timeout: 60}}\n{more}", start=False)
    latch = "{from: a, to: spare, channels: {1: []}, latch: true}"
    routes = f"[{{from: [a, b], to: out, channels: {{2: []}}}}, {latch}]"
    live.text = live.text.replace("[{from: [a, b], to: [out, spare]}]", routes)
    live.start(live.text)


def why(live, *flags):
    return succeeds("why", "--socket", live.socket, *flags)


def sounding(live, number=None):
    incident = live.ask("why", number)["incident"]
    notes = [(n["output"], n["key"], n["input"], n["held_by"]) for n in incident["sounding"]]
    return incident["cause"], notes


def after_a_panic(live):
    live.ask("panic", False)
    return why(live), sounding(live)[1]


def test_a_release_that_left_and_one_that_never_came(live):
    start(live, "scenes: {Opener: []}")
    assert "no incident" in why(live)
    live.a("90 3C 64 80 3C 00")
    told, notes = after_a_panic(live)
    assert notes == []
    assert "C4 at out, channel 1: the release had left" in told
    assert "the fault lies after the box: in the cable or in the synth" in told
    live.b("90 40 64")
    told, notes = after_a_panic(live)
    assert notes == [("out", 64, "b", "key")]
    assert "A panic, in the song Opener" in told
    assert all(words in told for words in ("No release came from b", "`release_after"))
    live.logged("Panic. Sounding: at out, E4 on channel 1 from b.")
    assert json.loads(why(live, "2", "--json"))["released"][0]["key"] == 60
    assert "The box has 2 incidents" in fails("why", 3, "--socket", live.socket)
    assert live.metric("incidents_total", cause="panic") == 2


def test_a_pedal_that_is_down_and_one_that_is_wired_the_wrong_way(live):
    start(live)
    live.a("B0 40 7F 90 3C 64 80 3C 00")
    told, notes = after_a_panic(live)
    assert notes == [("out", 60, "a", "pedal")]
    assert ("the sustain pedal of a had been down" in told, "probably" in told) == (True, False)
    live.b("B0 40 00 B0 40 7F 90 3E 64 80 3E 00")
    told, notes = after_a_panic(live)
    assert notes == [("out", 62, "b", "pedal")]
    assert all(words in told for words in ("probably wired the wrong way", "range: 127-0"))


def test_a_second_player_and_a_latch(live):
    start(live)
    live.a("90 3C 64")
    live.b("90 3C 64")
    live.a("80 3C 00")
    told, notes = after_a_panic(live)
    assert (notes, "A second player, a, struck the same key" in told) == (
        [("out", 60, "b", "key")],
        True,
    )
    live.a("91 30 64 81 30 00")
    told, notes = after_a_panic(live)
    assert (notes, "as `latch` on a route" in told) == ([("spare", 48, "a", "latch")], True)


def test_a_release_that_waits_and_one_that_was_dropped(live):
    start(live)
    live.a("90 3C 64")
    live.b("F0 01")
    live.a("80 3C 00")
    told, notes = after_a_panic(live)
    assert notes == [("out", 60, "a", "key")]
    assert all(words in told for words in ("was waiting: a SysEx is under way", "`sysex_timeout`"))
    live.b("F7")
    live.a("90 3E 64")
    live.ear().up_to("90 3E 64")
    live.cables["out"].unplug()
    eventually(lambda: live.a("C0 01") or not live.port("out")["up"], "the output's loss")
    live.a("80 3E 00")
    told, notes = after_a_panic(live)
    assert (notes, "was dropped: the port is down" in told) == ([("out", 62, "a", "key")], True)


@pytest.mark.parametrize("service_too", [False, True])
def test_a_kill_in_the_middle_of_a_chord(live, service_too):
    start(live)
    live.a("90 30 64 80 30 00 90 3C 64 90 40 64 90 43 64")
    live.ear().up_to("90 43 64")
    live.kill(service_too=service_too)
    live.start(live.text)
    assert "C4, E4 and G4 at out, channel 1: struck by a" in why(live)
    assert sounding(live) == ("crash", [("out", key, "a", "key") for key in (60, 64, 67)])
    live.stop()
    live.start(live.text)
    assert (live.ask("why")["count"], live.metric("incidents_total", cause="crash")) == (1, 1)


def test_a_lost_input_while_the_service_process_is_away(live):
    start(live)
    os.kill(service := live.service_pid(), signal.SIGSTOP)
    live.a("90 3C 64")
    live.expect("90 3C 64")
    live.cables["a"].unplug()
    live.expect("80 3C 40")
    os.kill(service, signal.SIGKILL)
    assert "The input a was lost" in why(live)
    assert sounding(live) == ("input_lost", [("out", 60, "a", "key")])


def test_a_damaged_record_and_a_damaged_incident_are_set_aside(live):
    start(live)
    live.a("90 3C 64")
    after_a_panic(live)
    eventually((saved := live.folder / "incidents/incident-000001.json").exists)
    live.kill()
    for path in (saved, path_of(live.socket)):
        path.write_bytes(path.read_bytes()[:100])
    live.start(live.text)
    live.b("90 3E 64")
    assert (after_a_panic(live)[1], live.ask("why")["count"]) == ([("out", 62, "b", "key")], 1)
    first, second = live.ask("status")["warnings"]
    assert "record of the last run is damaged" in first
    assert "kept as incident-000001.unreadable" in second


def test_on_a_full_disk_the_incident_stays_in_memory(live):
    (disk := live.folder / "incidents").mkdir()
    live.wrapper = on_a_small_disk(disk, "size=4k", f"echo > {disk}/filler")
    start(live)
    live.a("90 3C 64")
    assert after_a_panic(live)[1] == [("out", 60, "a", "key")]
    live.logged("Cannot save an incident")
    assert live.metric("trouble", kind="save_failed") == 1
    live.kill(service_too=True)
    live.wrapper = []
    live.start(live.text)
    assert sounding(live, 2) == ("panic", [("out", 60, "a", "key")])
    eventually((disk / "incident-000001.json").exists)


def test_with_history_off_nothing_is_kept(live):
    def is_in_memory():
        return b"\x90\x3c\x64" in path_of(live.socket).read_bytes()

    start(live)
    live.a("90 3C 64 80 3C 00")
    eventually(is_in_memory)
    assert live.reload(f"{live.text}history: off").returncode == 0
    live.a("90 3C 64")
    live.ask("panic", False)
    assert "`history: off`" in mergebox("why", "--socket", live.socket).stderr
    assert "`history: off`" in fails("history", "--socket", live.socket)
    assert (is_in_memory(), (live.folder / "incidents").exists()) == (False, False)
    live.reload(live.text)
    live.b("90 3E 64")
    assert after_a_panic(live)[1] == [("out", 62, "b", "key")]


def test_a_crash_comes_after_all_that_followed_the_last_beat(live):
    start(live)
    live.a("90 30 64")
    live.ask("panic", False)
    live.a("90 3C 64")
    live.ear().up_to("90 3C 64")
    live.kill()
    with path_of(live.socket).open("r+b") as record:
        os.pwrite(record.fileno(), (1).to_bytes(8, "little"), 8 * Field.ALIVE_AT)
    live.start(live.text)
    assert sounding(live) == ("crash", [("out", 60, "a", "key")])
    assert live.ask("why")["incident"]["sounding"][0]["seconds"] >= 0
    assert "90 3C 64" in succeeds("history", "--incident", 1, "--socket", live.socket)


def test_a_record_that_is_turned_on_knows_the_song_and_what_it_has_missed(live):
    start(live, "scenes: {Opener: []}\nhistory: off")
    with running(live.folder, "Watching", "monitor", "--socket", live.socket):
        live.a("90 3C 64")
        live.reload(live.text.replace("history: off", ""))
    told, _ = after_a_panic(live)
    assert all(words in told for words in ("in the song Opener", "may be missing"))
    assert "90 3C 64" not in succeeds("history", "--socket", live.socket)
