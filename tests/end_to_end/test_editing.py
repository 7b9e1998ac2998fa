"""Editing the config over HTTP, on the real daemon."""

import codecs
import os
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from router.config.syntax.text import MAX_BYTES
from tests.support.editing import Phone
from tests.support.live import eventually, mergebox
from tests.support.namespaces import on_a_small_disk
from tests.support.simulated import succeeds

ROUTES = (
    ("GET", "/api/config"),
    ("PUT", "/api/config"),
    ("GET", "/panel/form"),
    ("POST", "/panel/edit"),
    ("POST", "/panel/undo"),
)
ROUTE, OCTAVE_UP = "to: [out, spare]", "to: [out, spare], transpose: 12"


def rig(live, more=""):
    live.merge(more=more, start=False)
    return live.text.replace('"}\n', '", edit: true}\n', 1)


def phone_of(live):
    return Phone(live.http_port, live.ask("panel")["token"])


def start(live, more=""):
    live.start(rig(live, more))
    return phone_of(live)


def plays(live, key):
    live.a("90 3C 64 80 3C 40")
    live.expect(f"90 {key} 64 80 {key} 40")


def test_it_is_off_until_the_config_says_so_and_then_takes_the_token_on_loopback_too(live):
    text = rig(live)
    live.start(live.text)
    assert (live.ask("panel")["token"], live.ask("status")["editing"]) == (None, False)
    stranger = Phone(live.http_port, "")
    assert {stranger.call(*route)[0] for route in ROUTES} == {403}

    live.reload(text)
    assert {stranger.call(*route)[0] for route in ROUTES} == {401}
    assert stranger.call("GET", "/api/status")[1]["editing"] is True
    phone, said = phone_of(live), succeeds("panel", "--socket", live.socket)
    assert said.split()[0].endswith(f"/?token={live.ask('panel')['token']}")
    assert "--new-token" in said
    assert phone.config()["text"] == text

    succeeds("panel", "--new-token", "--socket", live.socket)
    assert phone.call(*ROUTES[0])[0] == 401
    phone = phone_of(live)
    live.reload(live.text)
    assert {phone.call(*route)[0] for route in ROUTES} == {403}


def test_only_a_visitor_who_has_the_token_gets_its_cookie(live):
    def answer_to(target):
        with socket.create_connection(("127.0.0.1", live.http_port), 20) as client:
            client.sendall(f"GET {target} HTTP/1.0\r\n\r\n".encode())
            return client.makefile("rb").read().decode()

    phone, token = start(live), live.ask("panel")["token"]
    assert token not in answer_to("/")
    cookie = f"mergebox-{live.http_port}={token}"
    assert f"Set-Cookie: {cookie}" in answer_to(f"/?token={token}")
    phone.headers = {"Cookie": cookie}
    assert phone.call(*ROUTES[0])[0] == 200


def test_an_edit_is_heard_at_once_and_a_held_note_still_ends(live):
    phone = start(live)
    live.a("90 30 64")
    live.expect("90 30 64")
    status, answer = phone.swap(ROUTE, OCTAVE_UP)
    assert (status, answer["revision"]) == (200, phone.config()["revision"])
    live.a("80 30 40")
    live.expect("80 30 40")
    plays(live, "48")
    assert OCTAVE_UP in live.config.read_text()


def test_a_form_changes_only_its_own_line(live):
    phone = start(live)
    before = live.config.read_bytes().replace(b"\n", b"\r\n")
    live.config.write_bytes(before)
    form = phone.form()
    assert (form["tree"]["inputs"]["b"], form["can_undo"]) == ({"device": "b"}, False)
    assert phone.call("GET", "/panel/present")[1]["present"].keys() == {"inputs", "outputs"}
    edit = {"op": "set", "path": ["routes", 0, "transpose"], "value": 12}
    body = {"revision": form["revision"], "edits": [edit]}
    assert phone.call("POST", "/panel/edit", body)[0] == 200
    assert live.config.read_bytes() == before.replace(ROUTE.encode(), OCTAVE_UP.encode())
    plays(live, "48")
    assert phone.call("POST", "/panel/edit", body)[0] == 409
    assert "cannot list" not in live.log.read_text()


def test_a_bad_request_is_told_why_and_changes_nothing(live):
    phone = start(live)
    before = phone.config()
    for body, status, told in [
        (b"{", 400, "Send JSON like"),
        (b"[" * 100_000, 400, "Send JSON like"),
        ({"text": before["text"]}, 400, '"revision"'),
        (before | {"text": 7}, 400, "Send JSON like"),
        (before | {"text": ""}, 400, "empty"),
        (before | {"text": "\n# \ud800"}, 400, "Line 2"),
        (before | {"text": "#" + "é" * (MAX_BYTES // 2)}, 413, "1 MB"),
        (before | {"revision": "0"}, 409, "has changed"),
    ]:
        answer = phone.call("PUT", "/api/config", body)
        assert (answer[0], told in answer[1]["error"]) == (status, True), answer
    status, answer = phone.swap("to: [out", "to: [outt")
    assert (status, [(e["line"], e["mend"]) for e in answer["errors"]]) == (
        400,
        [(3, "Did you mean 'out'?")],
    )
    assert (
        phone.call("POST", "/panel/edit", {"revision": before["revision"], "edits": [7]})[0] == 400
    )
    assert phone.undo()[0] == 400
    assert (phone.config(), live.ask("status")["warnings"]) == (before, [])
    assert phone.put(before["text"].ljust(MAX_BYTES, "#"))[0] == 200


@pytest.mark.parametrize(
    ("mark", "encoding", "end"),
    [
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "\r\n"),
        (b"", "utf-16-le", "\r"),
    ],
)
def test_the_file_keeps_its_encoding_its_line_ends_its_mode_and_its_link(live, mark, encoding, end):
    phone = start(live, "# Flügel")
    text, real = live.config.read_text(), live.folder / "real.yaml"
    before = mark + text.replace("\n", end).encode(encoding)
    real.write_bytes(before)
    real.chmod(0o604)
    live.config.unlink()
    live.config.symlink_to(real.name)
    assert phone.config()["text"] == text.replace("\n", end)

    assert phone.put(text.replace(ROUTE, OCTAVE_UP))[0] == 200
    assert real.read_bytes() == before.replace(ROUTE.encode(encoding), OCTAVE_UP.encode(encoding))
    assert (live.config.is_symlink(), real.stat().st_mode & 0o777) == (True, 0o604)
    assert (phone.undo()[0], real.read_bytes()) == (200, before)


def test_no_edit_reaches_past_the_music(live):
    phone, before = start(live), live.config.read_text()
    os.mkfifo(live.folder / "pipe")  # whoever opened it as a profile would wait for ever
    for old, new, told in [
        (", edit: true", "", "`http`"),
        ("127.0.0.1", "localhost", "`http`"),
        ("routes:", "Socket: other.sock\nroutes:", "`socket`"),
        ("routes:", "<<: {state_dir: other}\nroutes:", "`state_dir`"),
        ("routes:", "gpio: {chip: pipe}\nroutes:", "`gpio`"),
        ("routes:", "controls: [{gpio: 4, do: panic}]\nroutes:", "GPIO line 4"),
        ("device: b", "network: Rack, listen: 5004", "network sessions"),
        ("device: b", "device: pipe", "add the path"),
        ("device: spare", "serial: rig.yaml", "add the path"),
        ("routes:", "ezbus: {input: a, to: out, profile: pipe}\nroutes:", "profile"),
        ("routes:", "ezbus: {input: a, to: out, profile: absent}\nroutes:", "profile"),
    ]:
        status, answer = phone.swap(old, new)
        assert (status, told in answer["error"]) == (403, True), answer
    assert live.config.read_text() == before
    assert phone.swap("device: b", f"device: {live.folder}/./b")[0] == 200
    assert phone.swap("routes:", "ezbus: {input: a, to: out, profile: mmc}\nroutes:")[0] == 200


def test_undo_walks_back_20_edits_even_after_a_restart(live):
    phone, text = start(live), live.config.read_text()
    for n in range(1, 23):
        assert phone.put(text.replace(ROUTE, f"{ROUTE}, transpose: {n}"))[0] == 200
    live.stop()
    live.start(live.config.read_text())
    phone = phone_of(live)
    assert phone.form()["can_undo"]
    for n in range(21, 1, -1):
        assert phone.undo()[0] == 200
        assert f"transpose: {n}}}" in live.config.read_text()
    plays(live, "3E")
    assert (phone.form()["can_undo"], phone.undo()[0]) == (False, 400)


def test_undo_neither_reaches_past_the_music_nor_loses_a_change_by_hand(live):
    phone = start(live)
    assert phone.swap("device: b", "tempo: 120")[0] == 200
    assert phone.undo()[0] == 403
    assert phone.swap(ROUTE, OCTAVE_UP)[0] == 200
    live.config.write_text(by_hand := live.config.read_text() + "# Mine.\n")
    assert (phone.form()["can_undo"], phone.undo()[0]) == (False, 409)
    assert live.config.read_text() == by_hand


def test_of_phones_that_save_at_once_one_wins_and_the_others_are_told(live):
    phone = start(live)
    before = phone.config()
    texts = [before["text"].replace(ROUTE, f"{ROUTE}, transpose: {n}") for n in range(1, 7)]
    with ThreadPoolExecutor(len(texts)) as phones:
        answers = phones.map(
            lambda t: phone.call("PUT", "/api/config", before | {"text": t}), texts
        )
    statuses = [status for status, _ in answers]
    assert sorted(statuses) == [200, *[409] * 5]
    assert live.config.read_text() == texts[statuses.index(200)]
    plays(live, f"{0x3D + statuses.index(200):X}")


@pytest.mark.parametrize("spoilt", [None, b"routes: [\xff"])
def test_a_missing_or_broken_file_is_mended_within_the_reach_of_the_last_that_ran(live, spoilt):
    phone, text = start(live), live.config.read_text()
    eventually((live.folder / "fallback.json").exists)
    live.stop()
    live.start_with_fallback(None)
    if spoilt:
        live.config.write_bytes(spoilt)
    phone = phone_of(live)
    assert phone.form()["tree"] is None
    assert phone.put(text.replace("device: b", "device: c"))[0] == 403
    assert phone.put(text)[0] == 200
    assert (live.config.read_text(), live.ask("status")["warnings"]) == (text, [])


@pytest.fixture
def small_disk(live):
    """The daemon's config is on a disk that only it sees. Gives a shell that works there."""
    disk, seed = live.folder / "disk", live.folder / "seed"
    disk.mkdir()
    seed.write_text(rig(live))
    live.config.symlink_to(disk / "rig.yaml")
    live.wrapper = on_a_small_disk(disk, "size=64k", f"cp {seed} {disk}/rig.yaml")
    live.start("", {"STATE_DIRECTORY": str(disk / "state")})
    eventually(Path(f"/proc/{live.daemon.pid}/root{disk}/state/fallback.json").exists)
    inside = ["nsenter", "-U", "-m", "--preserve-credentials", "-t", str(live.daemon.pid)]
    return lambda line: subprocess.check_output(
        [*inside, "sh", "-c", f"cd {disk}; {line}"], text=True
    )


def test_a_full_disk_loses_nothing_and_says_so(live, small_disk):
    phone = phone_of(live)
    first = phone.config()
    assert "power cut" in phone.swap(ROUTE, OCTAVE_UP)[1]["remarks"][0]
    before = phone.config()
    small_disk("dd if=/dev/zero of=filler bs=1k count=64 2>&1; true")
    status, answer = phone.swap("transpose: 12", "transpose: 1")
    assert (status, "The disk is full" in answer["error"]) == (507, True)
    assert phone.undo()[0] == 507
    assert (phone.config(), small_disk("ls -A").split()) == (
        before,
        ["filler", "rig.yaml", "state"],
    )
    plays(live, "48")
    small_disk("rm filler")
    assert (phone.undo()[0], phone.config()) == (200, first)


def test_on_a_read_only_disk_an_edit_is_heard_until_a_reload(live, small_disk):
    phone = phone_of(live)
    before = phone.config()
    small_disk('mount -o remount,bind,ro "$PWD"')
    assert "read-only" in phone.swap(ROUTE, OCTAVE_UP)[1]["remarks"][0]
    assert phone.swap("transpose: 12", "transpose: 1")[0] == 200
    plays(live, "3D")
    assert phone.undo()[0] == 200
    plays(live, "48")
    assert (phone.form()["lasts"], small_disk("cat rig.yaml")) == (False, before["text"])

    os.kill(service := live.service_pid(), signal.SIGKILL)
    eventually(lambda: live.service_pid() not in (None, service) and live.get("/healthz")[0])
    assert OCTAVE_UP in phone.config()["text"]
    assert mergebox("reload", "--socket", live.socket).returncode == 0
    assert phone.config() == before
    plays(live, "3C")
