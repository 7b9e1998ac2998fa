"""mergebox beside other routers, on JACK and on the ALSA sequencer."""

import importlib.util
import os
import random
import re
import select
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

from bench.figures import Table, compare
from bench.probe import in_turn, melody
from bench.processes import make_real_time
from router.demo.stage import Stage
from router.ports.alsa import events
from router.ports.alsa.client import Client

_SERVER = "mergebox-bench"
_PERIOD = 256

RIG = """
inputs: {in: {virtual: in, driver: %s}}
outputs: {out: {virtual: out, driver: %s}}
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
DINGS = """
from mididings import Pass, config, run
config(backend=%r, client_name="dings", silent=True)
run(Pass())
"""


def _start(stack, *command):
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    stack.callback(process.wait)
    stack.callback(process.terminate)
    return process


def _lacks(module):
    return None if importlib.util.find_spec(module) else f"{module} is not installed"


def _wait_for(find):
    for _ in range(1200):
        if found := find():
            return found
        time.sleep(0.1)
    raise SystemExit("a contender's ports never appeared")


def on_jack(size):
    columns = ("frames", "mean", "lowest", "highest", "mean over repeats")
    table = Table(f"Round trip on JACK, with a period of {_PERIOD} frames", columns)
    if not shutil.which("jack_midi_latency_test"):
        table.add("JACK", "missing: jackd2 is not installed")
        yield table
        return
    os.environ |= {"JACK_DEFAULT_SERVER": _SERVER, "JACK_NO_AUDIO_RESERVATION": "1"}
    contenders = {
        "python-rtmidi thru": (_lacks("rtmidi"), THRU, "thru-in:in", "thru-out:out"),
        "mididings": (_lacks("mididings"), DINGS % "jack-rt", "dings:in_1", "dings:out_1"),
        "mergebox": (_lacks("rtmidi"), None, "mergebox-input-in:in", "mergebox-output-out:out"),
    }
    runs = {name: [] for name, (lack, *_) in contenders.items() if not lack}
    with ExitStack() as stack:
        _start(stack, *f"jackd --sync --name {_SERVER} -d dummy --period {_PERIOD}".split())
        subprocess.run(["jack_wait", "-w", "-t", "20"], check=True, capture_output=True)
        for name in runs:
            if program := contenders[name][1]:
                _start(stack, sys.executable, "-c", program)
            else:
                stack.enter_context(Stage()).start(RIG % ("jack", "jack"))
        ports = {port for name in runs for port in contenders[name][2:]}
        _wait_for(lambda: ports <= set(subprocess.check_output("jack_lsp", text=True).split()))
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


def on_alsa(size):
    title = "Single notes on the ALSA sequencer"
    if not Path("/dev/snd/seq").exists():
        yield compare(title, {"aconnect": "this machine has no sequencer"}, "aconnect")
        return
    with ExitStack() as stack:
        client = stack.enter_context(closing(Client("probe")))
        contenders = {"aconnect": _wire_up(client, None), "mididings": _lacks("mididings")}
        if not contenders["mididings"]:
            process = _start(stack, sys.executable, "-c", DINGS % "alsa")
            contenders["mididings"] = _wire_up(client, "dings")
            for thread in Path(f"/proc/{process.pid}/task").iterdir():
                make_real_time(int(thread.name))
        stack.enter_context(Stage()).start(RIG % ("alsa", "alsa"))
        contenders["mergebox"] = _wire_up(client, "mergebox")

        def probe(port, note):
            event, start = events.Encoder(port, events.SUBSCRIBERS).short(note), time.perf_counter()
            os.write(client.fd, event)
            while select.select([client.fd], [], [], 30)[0]:
                found = events.split(os.read(client.fd, 4096))
                if any(m[:2] == note[:2] for event in found for m in events.decode(event)):
                    return (time.perf_counter() - start) * 1000
            raise SystemExit("a note was lost")

        yield compare(
            title,
            in_turn(contenders, size.repeats, lambda: melody(size.of(1000)), probe),
            "aconnect",
        )


def _wire_up(client, router):
    """Return the port that plays into it. With no router, the kernel joins our own two."""
    out, back = (client.create_port("probe", listens=x, hidden=False) for x in (False, True))
    links = [(f"{client.number}:{out}", f"{client.number}:{back}")]
    if router:

        def ends():
            ports = [port for port in client.others() if port.client == router]
            return len(ports) == 2 and sorted(ports, key=lambda port: port.plays)

        into, out_of = _wait_for(ends)
        links = [(links[0][0], into.number), (out_of.number, links[0][1])]
    for link in links:
        subprocess.run(["aconnect", *link], check=True)
    return out
