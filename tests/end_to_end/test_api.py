"""The JSON API, and who may use it."""

import json
import re
import socket
from contextlib import ExitStack
from itertools import islice

import pytest

from router.service.web.events import MOST_STREAMS
from router.service.web.server import MOST_CONNECTIONS
from tests.support.live import eventually
from tests.support.simulated import fails, succeeds

CLOSED = ("/", "/panel/main.js", "/api/status", "/api/events", "/nothing")


def start(live, host="127.0.0.1"):
    live.merge(more="scenes: {verse: [], chorus: []}", start=False)
    live.start(live.text.replace("127.0.0.1", host))
    eventually(lambda: live.get("/healthz")[0] == 200)


def call(live, path, body=None, headers=None):
    status, text = live.get(f"/api/{path}", body, headers)
    return status, json.loads(text)


def connect(live, stack, request=b""):
    client = stack.enter_context(socket.create_connection(("127.0.0.1", live.http_port), 20))
    client.sendall(request)
    return stack.enter_context(client.makefile("rb"))


def test_it_does_what_the_commands_do(live):
    start(live)
    assert call(live, "status")[1].keys() == live.ask("status").keys()
    assert call(live, "scene", b'{"scene": "chorus"}')[1]["scene"] == "chorus"
    assert call(live, "panic", b"")[1]["panics"] == {"panic": 1, "super_panic": 0}
    assert call(live, "panic", b'{"super": true}')[1]["panics"] == {"panic": 1, "super_panic": 1}
    assert succeeds("panel", "--socket", live.socket).split()[0].endswith(f":{live.http_port}/")


def test_a_bad_request_is_told_why_and_does_nothing(live):
    start(live)
    for path, body, status, told in [
        ("scene", b'{"scene": "bridge"}', 400, "Use one of: verse, chorus"),
        ("scene", b"", 400, "Send JSON like"),
        ("scene", b'["scene"]', 400, "Send JSON like"),
        ("panic", b'{"super": "no"}', 400, "Send JSON like"),
        ("panic", b"[" * 4000, 400, "Send JSON like"),
        ("panic", b"\xff", 400, "Send JSON like"),
        ("panic", b" " * 5000, 413, "4096 bytes"),
        ("panic", None, 405, "Not Allowed"),
        ("reload", b"", 404, "Not Found"),
    ]:
        answer = call(live, path, body)
        assert (answer[0], told in answer[1]["error"]) == (status, True), body
    assert not any(live.ask("status")["panics"].values())


def test_another_site_and_a_foreign_name_are_refused(live):
    start(live)
    for headers in [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "other.example"},
        {"Host": "localhost.other.example", "Origin": "http://localhost.other.example"},
    ]:
        assert [call(live, *a, headers)[0] for a in (("panic", b""), ("status", None))] == [403] * 2
    for host in ("localhost:1", "[::1]:1", f"{socket.gethostname()}:1"):
        assert call(live, "status", None, {"Host": host, "Origin": f"http://{host}"})[0] == 200
    assert not any(live.ask("status")["panics"].values())


def test_beyond_loopback_all_but_the_metrics_needs_the_token(live):
    start(live, "0.0.0.0")
    printed = succeeds("panel", "--socket", live.socket)
    token = re.search(r"token=(\S+)", printed)[1]
    assert "█" in printed
    assert token not in live.log.read_text() + json.dumps(live.ask("status"))
    assert live.get("/metrics", None, {"Host": "pi.example"})[0] == 200
    assert [live.get(f"{path}?token=%FF")[0] for path in CLOSED] == [401] * len(CLOSED)
    assert call(live, "panic", b"")[0] == 401
    bearer = {"Authorization": f"Bearer {token}"}
    assert call(live, "panic", b"", bearer)[0] == 200
    assert call(live, "panic", b"", {"Authorization": f"bearer {token}"})[0] == 200
    assert call(live, "panic", b"", bearer | {"Host": "pi.example"})[0] == 403
    saved = live.folder / "panel.json"
    assert (json.loads(saved.read_text())["format"], saved.stat().st_mode & 0o777) == (1, 0o600)
    assert token not in succeeds("panel", "--new-token", "--socket", live.socket)
    assert call(live, "panic", b"", bearer)[0] == 401


@pytest.mark.parametrize(("saved", "status"), [("A" * 22, 200), ("", 401)])
def test_a_saved_token_is_used_unless_it_is_damaged(live, saved, status):
    (live.folder / "panel.json").write_text(f'{{"format": 1, "token": "{saved}"}}')
    start(live, "0.0.0.0")
    assert live.get(f"/?token={saved}")[0] == status


def test_streams_and_clients_are_bounded_and_a_panic_still_gets_in(live):
    start(live)
    request = b"GET /api/events HTTP/1.0\r\nHost: localhost\r\n\r\n"
    with ExitStack() as stack:
        streams = [connect(live, stack, request) for _ in range(MOST_STREAMS)]
        assert all(b" 200 " in stream.readline() for stream in streams)
        assert "panels are open already" in call(live, "events")[1]["error"]
        idle = [connect(live, stack) for _ in range(MOST_CONNECTIONS)]
        assert call(live, "panic", b"")[0] == 200
        assert idle[0].read() == b""
        assert any(b'"panic": 1' in line for line in streams[0])
    with ExitStack() as stack:
        eventually(lambda: b" 200 " in connect(live, stack, request).readline())


def test_with_no_http_there_is_no_link(live):
    live.merge(start=False).start(re.sub("http: .*", "http: off", live.text))
    assert "http: off" in fails("panel", "--socket", live.socket)


def test_a_song_is_entered_by_its_position(live):
    live.merge(more="scenes: {x: [], y: []}\nsetlists: {set: [x, y, x]}\nsetlist: set")
    eventually(lambda: live.get("/healthz")[0] == 200)
    assert call(live, "scene", b'{"position": 3}')[1]["position"] == 3
    for wrong in (0, 4, 1.5, True, "2", 10**30):
        assert call(live, "scene", json.dumps({"position": wrong}).encode())[0] == 400
    assert live.ask("status")["position"] == 3


def events(live, stack, name, query=""):
    """The data of each event of that name, in a new stream."""
    request = f"GET /api/events{query} HTTP/1.0\r\nHost: localhost\r\n\r\n"
    stream = connect(live, stack, request.encode())
    return (json.loads(next(stream)[6:]) for line in stream if line == f"event: {name}\n".encode())


def test_a_stream_repeats_the_whole_status_unless_it_is_asked_for_changes(live):
    start(live)
    with ExitStack() as stack:
        statuses, changes = (
            events(live, stack, "status"),
            events(live, stack, "changes", "?changes"),
        )
        ((path, whole),) = next(changes)
        assert (path, whole["scenes"]) == ([], ["verse", "chorus"])
        assert next(statuses).keys() == next(statuses).keys() == whole.keys()
        assert {path[0] for path, _ in next(changes)} <= {"uptime_seconds"}
        live.a("C0 01")
        assert any([["inputs", "a", "messages"], 1] in told for told in islice(changes, 100))
