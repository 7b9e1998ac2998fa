"""How far a 120 BPM clock strays at the output, under each load.

A tick's deviation is the difference between its delay and the median delay when idle. The same
ticks pass through socat meanwhile, which shows how much of that is the machine's.
"""

import itertools
import random
import select
import signal
import time
from contextlib import ExitStack, nullcontext

from bench.figures import SPREAD, Table, quantile, ratio, spread
from bench.processes import (
    five_panels,
    real_time_probe,
    repeatedly,
    scraping,
    start_copier,
    start_daemon,
)
from router.engine.rig import DIN_RATE

_TICK = 60 / 120 / 24
_BYTE = 1 / DIN_RATE

RIG = """
inputs: {in1: {device: in1}, in2: {device: in2}}
outputs: {out1: {device: out1}, din: {device: din, rate: din}}
routes: {from: in1, to: [out1, din]}
scenes:
  one: [{from: in2, to: [out1, din]}]
  two: [{from: in2, to: [out1, din], transpose: 12}]
scene_change: cut
"""


def loads(daemon):
    stage, player = daemon.stage, daemon.stage.cables["in2"]
    rng, scenes = random.Random(1), itertools.cycle(("two", "one"))

    def flood():
        player.send(
            b"".join(bytes((0xB0, rng.randrange(70, 90), rng.randrange(128))) for _ in "1234")
        )

    def change_scene():
        player.send(bytes.fromhex("90 3C 64 40 64 43 64"))
        stage.ask("scene", next(scenes))

    def dumping():
        player.send(b"\xf0" + bytes(198) + b"\xf7")

    return {
        "idle": nullcontext,
        "4,000 controllers a second": lambda: repeatedly(0.001, flood),
        "dumps that fill DIN": lambda: repeatedly(200 * _BYTE * 1.02, dumping),
        "super-panic": lambda: repeatedly(1, lambda: stage.daemon.send_signal(signal.SIGUSR2)),
        "10 scene changes a second": lambda: repeatedly(0.1, change_scene),
        "4 reloads a second": lambda: repeatedly(0.25, lambda: stage.ask("reload")),
        "10 scrapes a second": lambda: scraping(daemon),
        "5 panels": lambda: five_panels(daemon),
    }


def delays(daemon, copier, count):
    """By output, in milliseconds. At `din`, a tick also waits for the bytes ahead of it."""
    outputs = {"socat": copier.out, "out1": daemon.out, "din": daemon.stage.cables["din"]}
    inputs = [(copier.into, ["socat"]), (daemon.into, ["out1", "din"])]
    sent, heard = ({name: [] for name in outputs} for _ in "12")
    wire_free, next_at, ticks = 0.0, time.perf_counter() + _TICK, 0
    while any(len(times) < count for times in heard.values()):
        if ticks < 2 * count and time.perf_counter() >= next_at:
            cable, names = inputs[ticks % 2]
            ticks, next_at = ticks + 1, max(next_at + _TICK / 2, time.perf_counter())
            for name in names:
                sent[name].append(time.perf_counter())
            cable.send(b"\xf8")
        wait = max(next_at - time.perf_counter(), 0) if ticks < 2 * count else 1
        ready = select.select([cable.fd for cable in outputs.values()], [], [], wait)[0]
        now = time.perf_counter()
        for name, cable in outputs.items():
            data = cable.read(0) if cable.fd in ready else b""
            start, step = (max(now, wire_free), _BYTE) if name == "din" else (now, 0)
            heard[name] += [start + n * step for n, byte in enumerate(data) if byte == 0xF8]
            wire_free = start + len(data) * step if name == "din" else wire_free
    return {n: [(b - a) * 1000 for a, b in zip(sent[n], heard[n], strict=True)] for n in outputs}


def settle(daemon):
    while True:
        outputs = daemon.stage.ask("status")["outputs"]
        heard = [daemon.stage.cables[name].read(0.02) for name in outputs]
        if not any(heard) and not any(output["buffer_bytes"] for output in outputs.values()):
            return


def clock_under_load(size):
    with ExitStack() as stack:
        daemon, copier = start_daemon(stack, RIG), start_copier(stack, "socat", "cat")
        kinds = loads(daemon)
        stack.enter_context(real_time_probe())
        runs = {name: [] for name in kinds}
        for _ in range(size.repeats):
            for name in random.sample(list(kinds), len(kinds)):
                with kinds[name]():
                    runs[name].append(delays(daemon, copier, size.of(300)))
                settle(daemon)

    def deviations(name, output):
        usual = quantile([delay for run in runs["idle"] for delay in run[output]], 0.5)
        return [[abs(delay - usual) for delay in run[output]] for run in runs[name]]

    for output, title in (("out1", "an unpaced output"), ("din", "a DIN-rate output")):
        table = Table(f"Clock deviation on {title}", ("ms", *SPREAD, "p99 / idle", "p99 via socat"))
        for name in kinds:
            ours, machine = deviations(name, output), spread(deviations(name, "socat"))[1]
            against_idle = ratio(ours, deviations("idle", output), 0.99) if name != "idle" else ""
            table.add(name, *spread(ours), against_idle, machine)
        yield table
