"""mergebox beside other routers on JACK."""

import os
import random
import re
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from statistics import mean

from bench.figures import Table, quantile
from bench.peers import DINGS, lacks, wait_for
from bench.processes import real_time_probe, start
from router.demo.stage import Stage
from router.ports.jack import server
from tests.support.jack_probe import Probe

_SERVER = "mergebox-bench"
_PERIOD = 256
_OURS = ("mergebox-input-in0:in0", "mergebox-output-out0:out0")
_NOTES = (bytes.fromhex("90 3C 64"), bytes.fromhex("80 3C 40"))

CABLE_RIG = """
inputs: {in: {device: in}}
outputs: {out: {virtual: timed, driver: jack}}
routes: {from: in, to: out}
http: off
"""


def on_jack(size):
    if not shutil.which("jack_midi_latency_test"):
        table = Table("JACK", ("frames", "mean"))
        table.add("JACK", "missing: jackd2 is not installed")
        yield table
        return
    os.environ |= {"JACK_DEFAULT_SERVER": _SERVER, "JACK_NO_AUDIO_RESERVATION": "1"}
    yield _through(size)
    yield _from_a_cable(size)


@contextmanager
def _server():
    with ExitStack() as stack:
        start(stack, *f"jackd --sync --name {_SERVER} -d dummy --period {_PERIOD}".split())
        subprocess.run(["jack_wait", "-w", "-t", "20"], check=True, capture_output=True)
        yield stack


def _through(size):
    columns = ("frames", "mean", "lowest", "highest", f"% at exactly {_PERIOD}", "% over repeats")
    table = Table(f"Round trip on JACK, with a period of {_PERIOD} frames", columns)
    contenders = {
        "mididings": (lacks("mididings"), DINGS % "jack-rt", "dings:in_1", "dings:out_1"),
        "mergebox": (None, _rig(1), *_OURS),
        "mergebox, 16 inputs and 16 outputs": (None, _rig(16), *_OURS),
    }
    runs = {name: [] for name, (lack, *_) in contenders.items() if not lack}
    for _ in range(size.repeats):
        for name in random.sample(list(runs), len(runs)):
            runs[name].append(_measure(size, *contenders[name][1:]))
    for name, (lack, *_) in contenders.items():
        if lack:
            table.add(name, f"missing: {lack}")
        else:
            means, lows, highs, shares = zip(*runs[name], strict=True)
            exact = f"{mean(shares):.2f}", f"{min(shares):.2f} to {max(shares):.2f}"
            table.add(name, mean(means), min(lows), max(highs), *exact)
    return table


def _rig(pairs):
    def side(name):
        ports = (f"{name}{n}: {{virtual: {name}{n}, driver: jack}}" for n in range(pairs))
        return ", ".join(ports)

    routes = ", ".join(f"{{from: in{n}, to: out{n}}}" for n in range(pairs))
    return f"inputs: {{{side('in')}}}\noutputs: {{{side('out')}}}\nroutes: [{routes}]\nhttp: off\n"


def _measure(size, program, into, out):
    """Each runs alone, because JACK calls every client in every cycle."""
    with _server() as stack:
        if (into, out) == _OURS:
            stack.enter_context(Stage()).start(program)
        else:
            start(stack, sys.executable, "-c", program)
        listed = partial(subprocess.check_output, ["jack_lsp", "--aliases"], text=True)
        wait_for(lambda: {into, out} <= set(listed().split()))
        share = _exact_share(size.of(2000), into, out)
        return *_round_trip(size.of(500), into, out), share


def _exact_share(count, into, out):
    """jack_midi_latency_test tells no single note's time, so this loop does as it does."""
    with closing(Probe()) as probe:
        wait_for(lambda: _passes(probe, into, out))
        for n in range(count):
            probe.play((random.randrange(_PERIOD), _NOTES[n % 2]))
            _await_heard(probe, n + 1)
    pairs = zip(probe.played, probe.heard, strict=False)
    return 100 * mean((b.cycle - a.cycle, b.frame) == (1, a.frame) for a, b in pairs)


def _passes(probe, into, out):
    """A client's ports are listed before it is ready."""
    with suppress(server.library().JackError):
        probe.connect(into, out)
    probe.play((0, _NOTES[0]), (1, _NOTES[1]))
    probe.pass_cycles(20)
    has_passed = bool(probe.heard)
    probe.played, probe.heard = [], []
    return has_passed


def _from_a_cable(size):
    columns = ("frames", "median delay", "p50 deviation", "p90 deviation", "p99 deviation")
    table = Table("From a byte stream into JACK", (*columns, "p90 in periods"))
    written = []
    with _server(), Stage() as stage, closing(Probe()) as probe:
        cable = stage.cable("in")
        stage.start(CABLE_RIG)
        probe.connect(out="mergebox-output-timed:timed")
        with real_time_probe():
            for n in range(size.of(2000)):
                time.sleep(random.uniform(0.002, 0.013))  # so that it falls anywhere in a period
                written.append(probe.client.frame_time)
                cable.send(_NOTES[n % 2])
        _await_heard(probe, len(written))
    delays = [event.clock - at for at, event in zip(written, probe.heard, strict=False)]
    usual = quantile(delays, 0.5)
    found = [quantile([abs(d - usual) for d in delays], share) for share in (0.5, 0.9, 0.99)]
    table.add("mergebox", usual, *found, found[1] / _PERIOD)
    return table


def _await_heard(probe, count):
    give_up = time.monotonic() + 20
    while len(probe.heard) < count:
        if time.monotonic() > give_up:
            raise SystemExit("a note was lost on JACK")
        time.sleep(0.002)


def _round_trip(samples, into, out):
    command = ["jack_midi_latency_test", "-s", str(samples), into, out]
    told = subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL)
    words = ("Average", "Lowest", "Highest")
    return [float(re.search(rf"{word} latency:.*\(([\d.]+) frames", told)[1]) for word in words]
