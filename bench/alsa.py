"""mergebox beside other routers on the ALSA sequencer.

Each contender has a virmidi port, and routes it back to itself. That is the kernel's own driver at
both ends, as for a USB device.
"""

import os
import select
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

from bench import builds, traffic
from bench.figures import compare, summary
from bench.peers import DINGS, lacks, wait_for
from bench.probe import in_turn
from bench.processes import make_real_time, start
from router.demo.stage import Stage
from router.midi.parser import Parser
from router.ports.alsa.client import Client

_TITLE = "Traffic on the ALSA sequencer"
_KINDS = {"A note": traffic.notes, "A knob": traffic.knob, "A clock tick": traffic.ticks}
_RIG = """
inputs: {in: {port: "%s"}}
outputs: {out: {port: "%s"}}
routes: {from: in, to: out}
http: off
"""


class FarEnd:
    """The instrument's side of a virmidi port."""

    def __init__(self, stack, port):
        self.number, self._parser = port.number, Parser()
        device = port.port.rpartition("-")[2]
        self._fd = os.open(f"/dev/snd/midiC{port.card}D{device}", os.O_RDWR | os.O_NONBLOCK)
        stack.callback(os.close, self._fd)
        select.select([self._fd], [], [], 0)  # this starts its input

    def probe(self, played):
        heard, began = [], time.perf_counter()
        os.write(self._fd, played[0])
        while not heard and select.select([self._fd], [], [], 30)[0]:
            data, ended = os.read(self._fd, 64), time.perf_counter()
            heard = self._parser.feed(data)
        if heard != [played[1]]:
            raise SystemExit(f"{played[0].hex()} came out as {heard}")
        return (ended - began) * 1000


def on_alsa(size):
    with ExitStack() as stack:
        client = Path("/dev/snd/seq").exists() and stack.enter_context(closing(Client("probe")))
        ports = [port for port in client.others() if "VirMIDI" in port.port] if client else []
        if len(ports) < 4:
            yield compare(_TITLE, {"aconnect": "this machine has no snd-virmidi"}, "aconnect")
            return
        ends = [FarEnd(stack, port) for port in ports[:4]]
        contenders = {"aconnect": _through_the_kernel(stack, ends.pop())}
        contenders["mididings"] = lacks("mididings") or _mididings(stack, client, ends.pop())
        for name, build in builds.both().items():
            contenders[name] = build if isinstance(build, str) else _ours(stack, build, ends.pop())
        times = {
            kind: in_turn(contenders, size.repeats, lambda p=play: p(size.of(600)), FarEnd.probe)
            for kind, play in _KINDS.items()
        }
    yield summary(_TITLE, times, "aconnect" if lacks("mididings") else "mididings")


def _through_the_kernel(stack, end):
    subprocess.run(["aconnect", end.number, end.number], check=True)
    stack.callback(subprocess.run, ["aconnect", "--disconnect", end.number, end.number])
    return end


def _mididings(stack, client, end):
    def its_ports():
        ports = [port for port in client.others() if port.client == "dings"]
        return len(ports) == 2 and sorted(ports, key=lambda port: port.plays)

    process = start(stack, sys.executable, "-c", DINGS % "alsa")
    into, out = wait_for(its_ports)
    for link in ((end.number, into.number), (out.number, end.number)):
        subprocess.run(["aconnect", *link], check=True)
    time.sleep(2)  # its threads start after its ports
    for thread in Path(f"/proc/{process.pid}/task").iterdir():
        make_real_time(int(thread.name))
    return end


def _ours(stack, environment, end):
    stack.enter_context(Stage()).start(_RIG % (end.number, end.number), environment)
    return end
