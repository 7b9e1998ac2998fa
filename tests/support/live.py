"""The real daemon on pseudo-terminals. Tests wait for what they expect, and time nothing."""

import os
import signal
import subprocess
import sys
import threading
import time
import traceback
import urllib.error
import urllib.request
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from router.demo.stage import Stage
from tests.support.free_ports import free_port
from tests.support.merge import as_bytes
from tests.support.synth import Synth, as_hex

PATIENCE = float(os.environ.get("MERGEBOX_TEST_PATIENCE", 20))


def eventually(condition, what="it"):
    give_up = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < give_up, f"{what} never happened"
        time.sleep(0.01)
    return result


def fetch(port, path, body=None, headers=None, method=None):
    """The status and the text, or 0 if nothing listens."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    url = f"http://127.0.0.1:{port}{path}"
    request = urllib.request.Request(url, body, headers or {}, method=method)
    try:
        with opener.open(request, timeout=10) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    except OSError:
        return 0, ""


def mergebox(*arguments, **options):
    command = [sys.executable, "-m", "router", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def children_of(pid):
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return [int(child) for task in tasks for child in (task / "children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@contextmanager
def in_background(function, *arguments):
    """The end of the block waits for this job, and raises what it raised. Yields its `Future`."""

    def run():
        try:
            job.set_result(function(*arguments))
        except BaseException as error:  # `pytest.fail` raises no `Exception`
            job.set_exception(error)

    # An executor's thread would be waited for at exit, even if it is stuck.
    job, thread = Future(), threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield job
    except BaseException as failure:
        thread.join(1)  # it may wait for something that the block will now never do
        if job.done() and job.exception() not in (None, failure):
            told = "".join(traceback.format_exception(job.exception()))
            failure.add_note(f"The job in the background failed too:\n{told}")
        raise
    thread.join(PATIENCE)
    assert job.done(), "the job in the background never ended"
    job.result()


@contextmanager
def meanwhile(step):
    """Take this step in the background, at least once, and again until the block ends."""

    def repeat():
        step()
        while not done.is_set():
            step()

    done = threading.Event()
    with in_background(repeat):
        try:
            yield
        finally:
            done.set()


class Ear:
    """Listens to one output. `read(timeout)` returns its next bytes."""

    def __init__(self, read):
        self.read = read
        self.synth = Synth()
        self.unchecked = b""

    def until(self, condition):
        give_up = time.monotonic() + PATIENCE
        while not condition(self.synth):
            assert time.monotonic() < give_up, f"heard only {as_hex(self.unchecked[-300:])}"
            data = self.read(0.05)
            self.synth.feed(data)
            self.unchecked += data
        return self.synth

    def expect(self, data):
        """Exactly these bytes come next."""
        wanted = as_bytes(data)
        self.until(lambda _: len(self.unchecked) >= len(wanted))
        heard, self.unchecked = self.unchecked[: len(wanted)], self.unchecked[len(wanted) :]
        assert heard.hex(" ") == wanted.hex(" ")

    def up_to(self, data):
        """Return all that comes before these bytes."""
        wanted = as_bytes(data)
        self.until(lambda _: wanted in self.unchecked)
        before, _, self.unchecked = self.unchecked.partition(wanted)
        return before


class Live(Stage):
    def __init__(self):
        super().__init__()
        self.http_port = free_port()
        self._ears = {}

    def merge(self, *, a="", out="", more="", start=True):
        """Inputs a and b play the outputs out and spare."""
        for name in ("a", "b", "out", "spare"):
            self.cable(name)
        self.text = f"""\
inputs: {{a: {{device: a, {a}}}, b: {{device: b}}}}
outputs: {{out: {{device: out, {out}}}, spare: {{device: spare}}}}
routes: [{{from: [a, b], to: [out, spare]}}]
http: {{listen: "127.0.0.1:{self.http_port}"}}
{more}
"""
        if start:
            self.start(self.text)
        return self

    def start_with_fallback(self, text):
        """With no text, the config is missing."""
        if text is None:
            self.config.unlink(missing_ok=True)
        else:
            self.config.write_text(text)
        self._launch(None, "--fallback")
        self._await_routing()
        return self

    def a(self, data):
        self.play("a", data)

    def b(self, data):
        self.play("b", data)

    def play(self, name, data):
        """Return once the daemon has read it, so that two inputs' order is the test's."""
        cable = self.cables[name]
        cable.send(as_bytes(data))
        eventually(lambda: not cable.is_unread(), "the daemon's read")

    def ear(self, name="out"):
        if name not in self._ears:
            self._ears[name] = Ear(self.cables[name].read)
        return self._ears[name]

    def expect(self, data):
        self.ear().expect(data)

    def port(self, name):
        status = self.ask("status")
        return (status["inputs"] | status["outputs"])[name]

    def wait_until_up(self, name, up=True):
        eventually(lambda: self.port(name)["up"] == up, f"{name} going {'up' if up else 'down'}")

    def logged(self, text):
        eventually(lambda: text in self.log.read_text(), f"the log line {text!r}")
        return self.log.read_text().count(text)

    def kill(self, *, service_too=False):
        service = self.service_pid()
        if service_too:
            os.kill(service, signal.SIGKILL)
        self.daemon.kill()
        self.daemon.wait()
        eventually(lambda: not is_running(service), "the service's exit")

    def reload(self, text):
        self.config.write_text(text)
        return mergebox("reload", "--socket", self.socket)

    def service_pid(self):
        for pid in children_of(self.daemon.pid):
            if b"router.service" in Path(f"/proc/{pid}/cmdline").read_bytes():
                return pid
        return None

    def get(self, path, body=None, headers=None):
        return fetch(self.http_port, path, body, headers)

    def metric(self, name, **labels):
        status, text = eventually(lambda: (found := self.get("/metrics"))[0] and found)
        assert status == 200
        (value,) = (
            sample.value
            for family in text_string_to_metric_families(text)
            for sample in family.samples
            if sample.name == f"mergebox_{name}" and labels.items() <= sample.labels.items()
        )
        return value
