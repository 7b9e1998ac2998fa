"""Starts the contenders, and the processes that load them."""

import multiprocessing
import os
import re
import shutil
import subprocess
import time
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from router.daemon.realtime import PRIORITY
from router.demo.stage import Cable, Stage
from tests.support.free_ports import free_port

_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass
class Contender:
    into: Cable
    out: Cable
    pid: int
    stage: Stage = None
    url: str = ""


def start(stack, *command, into=os.devnull):
    """It ends with the stack. What it prints goes `into` that file."""
    with Path(into).open("wb") as sink:
        process = subprocess.Popen(command, stdout=sink, stderr=subprocess.DEVNULL)
    stack.callback(process.wait)
    stack.callback(process.terminate)
    return process


def start_daemon(stack, rig, environment=None):
    stage, port = stack.enter_context(Stage()), free_port()
    for name in re.findall(r"device: (\w+)", rig):
        stage.cable(name)
    stage.start(f"{rig}http: {{listen: {port}}}\n", environment)
    url = f"http://127.0.0.1:{port}"
    while not fetch(f"{url}/healthz"):
        time.sleep(0.05)
    return Contender(stage.cables["in1"], stage.cables["out1"], stage.daemon.pid, stage, url)


def start_copier(stack, *programs):
    """The first of `cat` and `socat` that is there, at the daemon's priority. Or else why not."""
    if not (program := next(filter(shutil.which, programs), None)):
        return f"{programs[0]} is not installed"
    stage = stack.enter_context(Stage())
    into, out = stage.cable("in"), stage.cable("out")
    if program == "socat":
        process = start(stack, "socat", "-u", f"OPEN:{into.path}", f"OPEN:{out.path}")
    else:
        process = start(stack, "cat", into.path, into=out.path)
    make_real_time(process.pid)
    return Contender(into, out, process.pid)


@contextmanager
def apart(contenders):
    """The contenders on one core and the probe on another: one that shared its core would gain."""
    cores = sorted(os.sched_getaffinity(0))
    for contender in contenders.values():
        if not isinstance(contender, str):
            os.sched_setaffinity(contender.pid, cores[-1:])
    os.sched_setaffinity(0, cores[:1])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextmanager
def real_time_probe():
    """Bytes that the probe read late would count against a contender."""
    make_real_time(0, PRIORITY - 1)
    try:
        yield
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER | os.SCHED_RESET_ON_FORK, os.sched_param(0))


def make_real_time(pid, priority=PRIORITY):
    with suppress(PermissionError):
        os.sched_setscheduler(pid, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(priority))


def fetch(url):
    with suppress(OSError), _OPENER.open(url, timeout=10) as response:
        return response.read().decode()
    return ""


@contextmanager
def repeatedly(every, work):
    """In a process of its own, so that the probe never waits for it."""

    def loop():
        due = time.monotonic()
        while not done.is_set():
            work()
            due = max(due + every, time.monotonic() - every)
            time.sleep(max(due - time.monotonic(), 0))

    context = multiprocessing.get_context("fork")
    done = context.Event()
    process = context.Process(target=loop, daemon=True)
    process.start()
    try:
        yield
    finally:
        done.set()
        process.join(10)
        if process.exitcode != 0:
            process.kill()
            raise SystemExit("a load failed, so the figures would be wrong")


def scraping(contender):
    def scrape():
        assert "mergebox_build_info" in fetch(f"{contender.url}/metrics")

    return repeatedly(0.1, scrape)


def five_panels(contender):
    """Their event streams. The browsers are on phones, and cost the box nothing."""
    streams = []

    def read():
        while len(streams) < 5:
            streams.append(_OPENER.open(f"{contender.url}/api/events?changes", timeout=10))
        assert all(stream.read1() for stream in streams)

    return repeatedly(0, read)
