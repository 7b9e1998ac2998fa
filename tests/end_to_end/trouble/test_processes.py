"""The daemon under things that go wrong around it."""

import os
import random
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from router.daemon.pulse import _PATIENCE
from tests.support.live import eventually, in_background, is_running, mergebox


def waits_for_a_writer(pid):
    """Whether one of its threads is held up in opening a named pipe."""
    return any("partner" in wait.read_text() for wait in Path(f"/proc/{pid}/task").glob("*/wchan"))


def test_killing_the_service_process_loses_no_message(live):
    live.merge()
    for _ in range(3):
        service = eventually(live.service_pid)
        for number in range(200):
            if number == 50:
                os.kill(service, signal.SIGKILL)
            live.a([0xE0, number % 128, number // 128])
            live.expect([0xE0, number % 128, number // 128])
        live.ask("status")
    assert live.metric("service_restarts_total") == 3
    assert live.metric("messages_total", port="out", kind="pitch_bend") == 600


def test_a_frozen_service_process_holds_up_no_message(live):
    live.merge()
    service = live.service_pid()
    os.kill(service, signal.SIGSTOP)
    live.a("90 3C 64")
    live.cables["a"].unplug()
    live.expect("90 3C 64 80 3C 40")
    os.kill(service, signal.SIGCONT)
    assert live.logged("is down") == 1


def test_a_frozen_service_process_is_replaced_and_a_panic_gets_through(live):
    live.merge().a("90 3C 64")
    os.kill(live.service_pid(), signal.SIGSTOP)
    assert mergebox("panic", "--socket", live.socket).returncode == 0
    live.expect("90 3C 64 80 3C 40")
    assert live.logged("stopped answering") == live.metric("service_restarts_total") == 1


def test_a_hang_up_outlasts_a_frozen_service_process(live):
    live.merge().config.write_text(live.text + "scenes: {encore: []}")
    os.kill(live.service_pid(), signal.SIGSTOP)
    live.daemon.send_signal(signal.SIGHUP)
    eventually(lambda: live.ask("status")["scene"] == "encore")


def test_a_slow_reload_is_not_taken_for_a_freeze(live, other):
    """It lasts until a second daemon has given up on a real freeze that began later."""
    service, frozen = live.merge().service_pid(), other.merge().service_pid()
    live.config.unlink()
    os.mkfifo(live.config)
    with in_background(live.ask, "reload"):
        eventually(lambda: waits_for_a_writer(service), "the read of the config")
        other.ask("panic")  # its patience is counted from here
        os.kill(frozen, signal.SIGSTOP)
        eventually(lambda: not is_running(frozen), "the end of the real freeze")
        live.config.write_text(live.text)
    assert live.metric("service_restarts_total") == 0


def test_a_stall_of_our_own_is_not_taken_for_a_freeze(live):
    both = live.merge().daemon.pid, live.service_pid()
    for pid in both:
        os.kill(pid, signal.SIGSTOP)
    time.sleep((_PATIENCE + 2) / 10)  # the stall: just more beats than a freeze may last
    for pid in both:
        os.kill(pid, signal.SIGCONT)
    live.ask("panic")  # through both processes, so the overdue beat has come
    assert live.metric("service_restarts_total") == 0


def test_the_service_process_exits_with_its_parent(live):
    live.merge()
    service = eventually(live.service_pid, "the service's start")
    live.daemon.kill()
    eventually(lambda: not is_running(service))
    assert "No mergebox is running" in mergebox("status", "--socket", live.socket).stderr


@pytest.mark.parametrize("trouble", ["stopped", "hung"])
def test_a_service_process_in_trouble_does_not_keep_the_panel_from_the_next_daemon(live, trouble):
    live.merge().metric("service_restarts_total")
    service = live.service_pid()
    if trouble == "stopped":
        os.kill(service, signal.SIGSTOP)
    else:  # it waits for a writer that never comes
        live.config.unlink()
        os.mkfifo(live.config)
        live.daemon.send_signal(signal.SIGHUP)
        eventually(lambda: waits_for_a_writer(service))
    live.kill()
    live.config.unlink()
    live.start(live.text)
    assert live.metric("service_restarts_total") == 0


def test_only_the_midi_process_has_real_time_priority(live):
    live.merge()
    priority = live.ask("status")["realtime_priority"]
    assert os.sched_getparam(live.daemon.pid).sched_priority == priority
    assert os.sched_getscheduler(live.service_pid()) == os.SCHED_OTHER


def test_without_privileges_it_says_so_once_and_routes(live):
    live.merge(start=False)
    live.config.write_text(live.text)
    drop = ["setpriv", "--bounding-set=-sys_nice,-ipc_lock"] if os.geteuid() == 0 else []
    limits = ["prlimit", "--rtprio=0", "--memlock=65536"]
    command = [sys.executable, "-m", "router", "run", live.config, "--socket", live.socket]
    with live.log.open("w") as log:
        environment = {**os.environ, "STATE_DIRECTORY": str(live.folder)}
        live.daemon = subprocess.Popen([*limits, *drop, *command], stderr=log, env=environment)
    live.a("C0 01")
    live.expect("C0 01")
    assert live.logged("without real-time priority (rtprio) and locked memory (memlock)") == 1


def test_an_unread_log_holds_up_neither_midi_nor_commands(live):
    live.merge(start=False)
    os.mkfifo(live.log)
    reader = os.open(live.log, os.O_RDONLY | os.O_NONBLOCK)
    filler = os.open(live.log, os.O_WRONLY | os.O_NONBLOCK)
    os.write(filler, bytes(1 << 20))
    live.start(live.text)
    live.a("C0 01")
    live.expect("C0 01")
    assert live.stop() == 0
    live.log.unlink()
    os.close(reader)
    os.close(filler)


def test_a_second_daemon_is_refused_and_disturbs_nothing(live):
    live.merge()
    second = mergebox("run", live.config, "--socket", live.socket)
    assert second.returncode == 1
    assert "already running" in second.stderr
    assert live.ask("status")["pid"] == live.daemon.pid


def test_a_stale_socket_is_no_obstacle(live):
    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(str(live.socket))
    live.merge().a("C0 01")
    live.expect("C0 01")


def test_a_file_or_another_programs_socket_is_not_replaced(live):
    live.merge(start=False).config.write_text(live.text)
    assert "is not a socket" in mergebox("run", live.config, "--socket", live.config).stderr
    with socket.create_server(str(live.socket), family=socket.AF_UNIX):
        assert "Another program" in mergebox("run", live.config, "--socket", live.socket).stderr


def test_a_hang_up_does_not_end_it(live):
    live.merge().daemon.send_signal(signal.SIGHUP)
    live.a("C0 01")
    live.expect("C0 01")


def test_floods_into_an_unread_output_leave_the_queues_bounded_and_the_rest_flowing(live):
    live.merge(more="merge: {sysex_limit: 100000}")
    noise = random.Random(1).randbytes(300_000)
    with in_background(live.a, b"\xf0" + bytes(1_000_000) + noise + b"\xf6\xf3\x7e\xf3\x7f"):
        live.ear("spare").up_to("F3 7E F3 7F")
    live.b("CF 55")
    live.ear("spare").up_to("CF 55")
    stuck = live.port("out")
    assert stuck["buffer_bytes"] < 150_000
    assert stuck["dropped"]["overflow"] > 1000
    assert stuck["dropped"]["sysex_limit"] >= 1
    assert live.stop() == 0
    assert Path(f"{live.socket}.lock").read_text(), "the next start owes that output a panic"
