"""`mergebox history` and `mergebox report`, and the same over HTTP."""

import json
import re
import time
import zipfile

import mido
import pytest

from router.common.record_file import path_of
from tests.support.live import eventually, in_background
from tests.support.merge import sysex
from tests.support.needs import corpus, performance
from tests.support.simulated import fails, running, succeeds

pytestmark = pytest.mark.only_compiled


def history(live, *flags):
    return succeeds("history", "--socket", live.socket, *flags)


def timed(song, name):
    """Each message of that track with its time, as mido reads them."""
    (track,) = [track for track in song.tracks if track.name == name]
    alone = mido.MidiFile(ticks_per_beat=song.ticks_per_beat, tracks=[song.tracks[0], track])
    at = 0
    return [(at, bytes(m.bytes())) for m in alone if (at := at + m.time) >= 0 and not m.is_meta]


def test_it_has_the_monitors_lines_and_each_change(live):
    live.merge(more="scenes: {one: [], two: []}")
    with running(live.folder, "Watching", "monitor", "--socket", live.socket, "--json") as shown:
        live.a("F8 F0 01")
        live.b("F8 90 3C 64")
        live.a("F7 05 C0 07")
        eventually(lambda: shown.text.count("C0 07") == 3 and "stray" in shown.text)
    watched = [json.loads(line) for line in shown.text.splitlines()[1:]]
    live.ask("scene", {"scene": "two"})
    live.ask("reload")
    lines = [json.loads(line) for line in history(live, "--json").splitlines()]
    assert [line for line in lines if line["event"] != "change"] == watched
    changes = [line["what"] for line in lines if line["event"] == "change"]
    assert changes == ["start", "song", *["up"] * 4, "song", "config"]
    text = history(live, "b", "--all", "--inputs", "--since", "5min")
    assert "F8        clock  [dropped at out: another input has the clock]" in text
    assert ("The song is two." in text, "C0 07" in text) == (True, False)
    assert history(live, "--until", "1h") == ""
    since, saved = str(time.time()), live.folder / "encore.mid"
    live.a("90 3E 64")
    history(live, "--since", since, "--save", saved)
    assert [m.text for m in mido.MidiFile(saved).tracks[0] if m.type == "marker"] == ["two"]
    assert "Did you mean 'spare'" in fails("history", "spar", "--socket", live.socket)
    assert "is no time" in fails("history", "--since", "25:00", "--socket", live.socket)


def test_a_performance_is_saved_as_it_was_played(live):
    """Forty times as fast. The monitor's times are when the daemon read each message."""

    def play():
        for at, message in score:
            time.sleep(max(began + at / 40 - time.time(), 0))
            before.append(time.time())
            live.cables["a"].send(message)

    score, before = performance(corpus("performances/*.mid")[0]), []
    live.merge(more="scenes: {one: [], Été: []}")
    began = time.time()
    with (
        in_background(play),
        in_background(live.ear("spare").expect, b"".join(m for _, m in score)),
    ):
        live.expect(b"".join(message for _, message in score))
    live.ask("scene", {"scene": "Été"})
    history(live, "--save", saved := live.folder / "gig.mid")
    song = mido.MidiFile(saved, charset="utf-8")
    assert [m.text for m in song.tracks[0] if m.type == "marker"] == ["one", "Été"]
    lines = map(json.loads, history(live, "a", "--json", "--inputs").splitlines())
    read = [line["time"] for line in lines if line["event"] == "message"]
    assert all(sent - 0.002 < then < time.time() for sent, then in zip(before, read, strict=True))
    for port in ("a", "out"):
        assert [message for _, message in timed(song, port)] == [message for _, message in score]
    assert [at for at, _ in timed(song, "a")] == pytest.approx(
        [t - read[0] for t in read], abs=0.002
    )


def test_a_file_gets_no_sysex_that_is_not_whole_and_overwrites_none(live):
    live.merge()
    saved = live.folder / "gig.mid"
    assert "no such message" in fails("history", "--save", saved, "--socket", live.socket)
    live.a(sysex(200) + b"\xf8\xfa\xf0\x01\xc0\x01" + sysex(5000))
    live.ear().up_to(sysex(5000))
    assert "leaves out 2 SysEx" in history(live, "a", "--all", "--save", saved)
    assert [message for _, message in timed(mido.MidiFile(saved), "a")] == [sysex(200), b"\xc0\x01"]
    assert "--force" in fails("history", "--save", saved, "--socket", live.socket)


def test_the_api_serves_the_same_behind_the_token_and_the_report_has_none(live):
    def get(path):
        status, text = live.get(f"/api/{path}", None, {"Authorization": f"Bearer {token}"})
        return status, json.loads(text)

    live.merge(more="state_dir: .  # The Wi-Fi password: open sesame", start=False)
    live.start(live.text.replace("127.0.0.1", "0.0.0.0"))
    token = re.search(r"token=(\S+)", succeeds("panel", "--socket", live.socket))[1]
    live.config.write_text(f"{live.config.read_text()}# {token}\n")
    notes = bytes.fromhex("90 3C 64 80 3C 00") * 500 + bytes.fromhex("91 3E 64")
    live.a(notes)
    live.ask("panic", False)
    assert [live.get(f"/api/{path}")[0] for path in ("history", "incidents")] == [401, 401]
    assert get("incidents")[1]["incidents"] == [live.ask("why")["incident"]]
    for source in ("since=5min", "incident=1"):
        query = f"history?{source}&port=a&kind=note&direction=input"
        found = [get(query)[1]]
        while found[-1]["next"]:
            found.append(get(f"{query}&next={found[-1]['next']}")[1])
        lines = [line for piece in found for line in piece["events"] if "hex" in line]
        assert (bytes.fromhex(" ".join(line["hex"] for line in lines)), len(found)) == (notes, 2)
    for bad in ("kind=x", "channel=17", "since=x", "next=1", "incident=2", "incident=-1", "x=1"):
        assert get(f"history?{bad}")[0] == 400
    for is_running in (True, False):
        file = live.folder / "report.zip"
        succeeds("report", file, "--config", live.config, "--force", "--socket", live.socket)
        with zipfile.ZipFile(file) as report:
            texts = {name: report.read(name).decode() for name in report.namelist()}
        assert ("status.json" in texts) == is_running
        assert "device: spare" in texts["config/rig.yaml"]
        assert all(word in texts["versions.txt"] for word in ("mergebox", "Python", "uvloop"))
        assert ("No daemon answers" in texts["doctor.txt"]) != is_running
        assert "D4 at out, channel 2" in texts["why.txt"]
        assert json.loads(texts["incidents/incident-000001.json"])["format"] == 1
        assert not any(secret in text for secret in (token, "sesame") for text in texts.values())
        live.stop()


def test_with_history_off_the_monitor_works_and_leaves_nothing(live):
    live.merge(more="history: off")
    with running(live.folder, "Watching", "monitor", "--socket", live.socket) as shown:
        live.a("90 3C 64")
        shown.shows("out spare  90 3C 64")
    eventually(lambda: b"\x90\x3c\x64" not in path_of(live.socket).read_bytes())
