"""The MIDI process's start-up time, idle CPU and memory, also after the worst traffic."""

import argparse
import random
import time
from pathlib import Path

from router.demo.stage import Stage

RIG = """
inputs: {keys: {device: keys}, other: {device: other}}
outputs: {synth: {device: synth}, unread: {device: unread}}
routes: {from: [keys, other], to: [synth, unread]}
http: off
"""


def megabytes(pid):
    fields = dict(line.split(":") for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(fields["VmRSS"].split()[0]) * 1024 / 1e6


def cpu_seconds(pid):
    threads = Path(f"/proc/{pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9


def flood(stage, data):
    for at in range(0, len(data), 2000):
        stage.cables["keys"].send(data[at : at + 2000])
        while stage.cables["synth"].read(0):
            pass


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="how long to watch it idle")
    seconds = parser.parse_args().seconds
    with Stage() as stage:
        keys, _, synth, _ = map(stage.cable, ("keys", "other", "synth", "unread"))
        keys.send(b"\xc0\x01")
        start = time.monotonic()
        stage.launch(RIG)
        if synth.read(30) != b"\xc0\x01":
            raise SystemExit("the first message was not routed")
        print(f"first message routed after {time.monotonic() - start:.2f} s")
        pid = stage.ask("status")["pid"]
        before = cpu_seconds(pid)
        time.sleep(seconds)
        print(
            f"idle: {(cpu_seconds(pid) - before) / seconds:.2%} of a core, {megabytes(pid):.1f} MB"
        )
        rng = random.Random(1)
        for round_ in (1, 2):
            flood(
                stage, b"\xf0" + bytes(round(seconds * 1e6)) + rng.randbytes(round(seconds * 2e5))
            )
            print(f"after flood {round_}, with one output unread: {megabytes(pid):.1f} MB")


if __name__ == "__main__":
    main()
