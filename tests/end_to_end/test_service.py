"""HTTP and the control socket."""

import json
import re
import signal
import socket
import time
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from router.engine.build import IS_COMPILED
from router.engine.counters import Drop
from router.service.web.server import _RETRY_EVERY
from tests.support.live import eventually, mergebox


def test_metrics_follow_the_music(live):
    live.merge(more="merge: {sysex_timeout: 60, clock_timeout: 60}")
    live.a("FA F8 90 3C 64 3E 64 F0")
    live.b("F8 C0 01")
    eventually(lambda: live.metric("buffer_bytes", port="b") == 2)
    assert live.metric("messages_total", port="a", direction="input", kind="note") == 2
    assert live.metric("messages_total", port="out", kind="clock") == 2
    assert live.metric("dropped_total", port="out", reason="clock") == 1
    assert live.metric("notes_sounding", port="out") == live.metric("notes_sounding", port="a") == 2
    assert live.metric("clock_master", port="out", input="a") == 1
    assert live.metric("latency_seconds_count", port="out") == 4
    assert live.metric("loop_lag_seconds_count") > 0
    live.a("F7")
    eventually(lambda: live.metric("latency_seconds_count", port="out") == 6)
    assert live.metric("latency_seconds_bucket", port="out", le="1e-05") < 6, "one was held"
    live.ask("panic")
    eventually(lambda: live.metric("panics_total", kind="panic") == 1)


def test_the_docs_list_exactly_the_metrics_that_are_served(live):
    live.merge()
    _, text = eventually(lambda: (found := live.get("/metrics"))[0] and found)
    docs = (Path(__file__).parents[2] / "docs/reference/metrics.md").read_text()
    served = set(re.findall(r"# TYPE (mergebox_\w+)", text))
    assert served == set(re.findall(r"^\| `(mergebox_\w+)`", docs, re.MULTILINE))
    assert all(f"| `{reason}` |" in docs for reason in Drop)


def test_status_doctor_and_a_metric_say_which_build_runs(live):
    live.merge()
    told = (mergebox(command, "--socket", live.socket).stdout for command in ("status", "doctor"))
    assert [("plain Python" in text) for text in told] == [not IS_COMPILED] * 2
    assert live.metric("compiled") == live.ask("status")["compiled"] == IS_COMPILED


def test_a_port_name_stays_text_in_labels(live):
    name = 'Flügel "1" \\ {x}%s'
    live.merge(start=False)
    quoted = json.dumps(name)
    live.start(live.text.replace("{a: ", f"{{{quoted}: ").replace("[a, ", f"[{quoted}, "))
    _, text = eventually(lambda: (found := live.get("/metrics"))[0] and found)
    samples = [s for family in text_string_to_metric_families(text) for s in family.samples]
    assert name in {sample.labels.get("port") for sample in samples}
    assert live.logged(f"Input {name} ") == 1


def test_health_follows_the_midi_process(live):
    live.merge()
    eventually(lambda: live.get("/healthz") == (200, "ok\n"))
    live.daemon.send_signal(signal.SIGSTOP)
    try:
        eventually(lambda: live.get("/healthz")[0] == 503)
        assert live.get("/metrics")[0] == 503
        assert "does not answer" in mergebox("status", "--socket", live.socket).stderr
    finally:
        live.daemon.send_signal(signal.SIGCONT)
    eventually(lambda: live.get("/healthz")[0] == 200)


def test_a_taken_http_port_is_logged_and_retried(live):
    with socket.create_server(("127.0.0.1", live.http_port)):
        live.merge().a("C0 01")
        live.expect("C0 01")
        live.logged("Address already in use")
        time.sleep(1.5 * _RETRY_EVERY)  # a try that fails again shows nothing to wait for
    eventually(lambda: live.get("/healthz")[0] == 200)
    assert live.logged("Cannot serve HTTP") == 1


def test_a_reload_onto_a_taken_http_port_says_so(live):
    live.merge()
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        live.config.write_text(live.config.read_text().replace(f":{live.http_port}", f":{port}"))
        for command in ("reload", "status", "panel"):
            result = mergebox(command, "--socket", live.socket)
            assert f"{port}: Address already in use" in result.stdout + result.stderr
    eventually(lambda: live.ask("status")["warnings"] == [])


def test_a_command_that_got_no_answer_warns_that_it_may_come_late(live):
    live.merge()
    live.ask("status")
    live.daemon.send_signal(signal.SIGSTOP)
    result = mergebox("panic", "--socket", live.socket)
    live.daemon.send_signal(signal.SIGCONT)
    assert (result.returncode, "may still do this" in result.stderr) == (1, True)
    live.logged("Panic.")


@pytest.mark.parametrize(
    "request_", [b"\xff\n", b"[]\n", b'{"command": "x"}\n', b"[" * 3000 + b"\n", b"x" * 70_000]
)
def test_a_bad_request_gets_an_error(live, request_):
    live.merge()
    with socket.socket(socket.AF_UNIX) as client:
        client.connect(str(live.socket))
        client.sendall(request_)
        assert "one short line of JSON" in json.loads(client.recv(1000))["error"]


def test_idle_clients_do_not_keep_a_panic_out(live):
    live.merge()
    idle = [socket.socket(socket.AF_UNIX) for _ in range(100)]
    for client in idle:
        client.connect(str(live.socket))
    live.ask("panic")
    live.expect("B0 40 00")
    for client in idle:
        client.close()
