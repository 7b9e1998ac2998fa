"""mergebox beside other routers on JACK."""

import os
import random
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack

from bench.figures import Table
from bench.peers import DINGS, lacks, wait_for
from bench.processes import start
from router.demo.stage import Stage

_SERVER = "mergebox-bench"
_PERIOD = 256

RIG = """
inputs: {in: {virtual: in, driver: jack}}
outputs: {out: {virtual: out, driver: jack}}
routes: {from: in, to: out}
http: off
"""
THRU = """
import signal, rtmidi
out = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "thru-out").open_virtual_port("out")
into = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, "thru-in").open_virtual_port("in")
into.set_callback(lambda event, _: out.send_message(event[0]))
signal.pause()
"""


def on_jack(size):
    columns = ("frames", "mean", "lowest", "highest", "mean over repeats")
    table = Table(f"Round trip on JACK, with a period of {_PERIOD} frames", columns)
    if not shutil.which("jack_midi_latency_test"):
        table.add("JACK", "missing: jackd2 is not installed")
        yield table
        return
    os.environ |= {"JACK_DEFAULT_SERVER": _SERVER, "JACK_NO_AUDIO_RESERVATION": "1"}
    contenders = {
        "python-rtmidi thru": (lacks("rtmidi"), THRU, "thru-in:in", "thru-out:out"),
        "mididings": (lacks("mididings"), DINGS % "jack-rt", "dings:in_1", "dings:out_1"),
        "mergebox": (lacks("rtmidi"), None, "mergebox-input-in:in", "mergebox-output-out:out"),
    }
    runs = {name: [] for name, (lack, *_) in contenders.items() if not lack}
    with ExitStack() as stack:
        start(stack, *f"jackd --sync --name {_SERVER} -d dummy --period {_PERIOD}".split())
        subprocess.run(["jack_wait", "-w", "-t", "20"], check=True, capture_output=True)
        for name in runs:
            if program := contenders[name][1]:
                start(stack, sys.executable, "-c", program)
            else:
                stack.enter_context(Stage()).start(RIG)
        ports = {port for name in runs for port in contenders[name][2:]}
        wait_for(lambda: ports <= set(subprocess.check_output("jack_lsp", text=True).split()))
        for _ in range(size.repeats):
            for name in random.sample(list(runs), len(runs)):
                runs[name].append(_round_trip(size.of(500), *contenders[name][2:]))
    for name, (lack, *_) in contenders.items():
        if lack:
            table.add(name, f"missing: {lack}")
        else:
            means, lows, highs = zip(*runs[name], strict=True)
            table.add(
                name, sum(means) / len(means), min(lows), max(highs), (min(means), max(means))
            )
    yield table


def _round_trip(samples, into, out):
    command = ["jack_midi_latency_test", "-s", str(samples), into, out]
    told = subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL)
    words = ("Average", "Lowest", "Highest")
    return [float(re.search(rf"{word} latency:.*\(([\d.]+) frames", told)[1]) for word in words]
