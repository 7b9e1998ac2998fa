"""The real daemon's latency beside `socat -u`, which only copies bytes.

Both sit between pseudo-terminals, at the same scheduling priority, and are probed in turn, so that
the machine's noise falls on both alike.
"""

import argparse
import os
import random
import shutil
import statistics
import subprocess
import sys
import time

from router.demo.stage import Stage

RIG = """
inputs: {keys: {device: mergebox-in}, other: {device: other}}
outputs: {synth: {device: mergebox-out}}
routes: {from: [keys, other], to: synth}
http: off
"""
CONTENDERS = ("socat", "mergebox")


def probe(stage, contender, note):
    into, out = stage.cables[f"{contender}-in"], stage.cables[f"{contender}-out"]
    heard = b""
    start = time.perf_counter()
    into.send(note)
    while len(heard) < len(note) and (data := out.read(5)):
        heard += data
    seconds = time.perf_counter() - start
    if heard != note:
        sys.exit(f"{contender} answered {note.hex()} with {heard.hex()!r}")
    return seconds


def measure(stage, probes):
    times = {contender: [] for contender in CONTENDERS}
    for number in range(probes):
        note = bytes([0x90, 60, 0 if number % 2 else 100])
        for contender in random.sample(CONTENDERS, 2):
            time.sleep(0.001)  # each starts from idle, as it does on stage
            times[contender].append(probe(stage, contender, note))
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--probes", type=int, default=5000)
    probes = parser.parse_args().probes
    if not shutil.which("socat"):
        sys.exit("socat is missing (Debian: socat)")
    with Stage() as stage:
        for name in ("other", "mergebox-in", "mergebox-out"):
            stage.cable(name)
        ends = [f"OPEN:{stage.cable(name).path}" for name in ("socat-in", "socat-out")]
        stage.start(RIG)
        with subprocess.Popen(["socat", "-u", *ends]) as socat:
            try:
                if priority := stage.ask("status")["realtime_priority"]:
                    os.sched_setscheduler(socat.pid, os.SCHED_FIFO, os.sched_param(priority))
                measure(stage, 100)
                times = measure(stage, probes)
            finally:
                socat.kill()
    cuts = {name: statistics.quantiles(times[name], n=100) for name in CONTENDERS}
    print(f"{probes} notes each, at real-time priority {priority}")
    print(f"{'':5} {'socat':>10} {'mergebox':>10} {'ratio':>7}")
    for percent in (50, 99):
        theirs, ours = (cuts[name][percent - 1] * 1000 for name in CONTENDERS)
        print(f"p{percent:<4} {theirs:7.3f} ms {ours:7.3f} ms {ours / theirs:7.2f}")


if __name__ == "__main__":
    main()
