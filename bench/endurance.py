"""The real daemon's start, its idle cost, a paced dump, a soak, and the worst traffic."""

import random
import time
from contextlib import ExitStack
from pathlib import Path

from bench import rigs
from bench.figures import Table
from bench.probe import melody
from bench.processes import fetch, start_daemon
from router.demo.stage import Stage
from router.engine.rig import DIN_RATE

_RELOADED = """routes: {from: in1, to: [out1, out2]}
controls: {input: in1, control_change: 80, controller: 64, to: [out1, out2]}
"""


def megabytes(pid):
    fields = dict(line.split(":") for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(fields["VmRSS"].split()[0]) * 1024 / 1e6


def cpu_seconds(pid):
    threads = Path(f"/proc/{pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9


def processes(stage):
    threads = Path(f"/proc/{stage.daemon.pid}/task").iterdir()
    children = (pid for thread in threads for pid in (thread / "children").read_text().split())
    return [stage.daemon.pid, *children]


def endurance(size):
    table = Table("The daemon over time", ("", "Result"))
    for rows in (_start(), _idle(size), _paced(size), _soak(size), _reloads(size), _floods(size)):
        for row in rows:
            table.add(*row)
    yield table


def _start():
    with Stage() as stage:
        into, _, out = map(stage.cable, ("in1", "in2", "out1"))
        into.send(b"\xc0\x01")
        start = time.monotonic()
        stage.launch(rigs.small() + "http: off")
        if out.read(30) != b"\xc0\x01":
            raise SystemExit("the first message was not routed")
        yield "From launch to the first routed message", f"{time.monotonic() - start:.2f} s"


def _idle(size):
    with ExitStack() as stack:
        daemon = start_daemon(stack, rigs.small())
        fetch(f"{daemon.url}/metrics")
        pids, seconds = processes(daemon.stage), size.of(200) / 10
        before = sum(map(cpu_seconds, pids))
        time.sleep(seconds)
        yield (
            "Idle, both processes",
            f"{(sum(map(cpu_seconds, pids)) - before) / seconds:.2%} of a core",
        )
        yield (
            "Memory, MIDI process and both",
            f"{megabytes(pids[0]):.1f} and {sum(map(megabytes, pids)):.1f} MB",
        )


def _paced(size):
    with ExitStack() as stack:
        daemon = start_daemon(stack, rigs.din())
        dump, heard = b"\xf0" + bytes(size.of(30_000)) + b"\xf7", b""
        start = time.monotonic()
        for at in range(0, len(dump), 2000):
            daemon.into.send(dump[at : at + 2000])
            heard += daemon.out.read(0)
        while len(heard) < len(dump):
            heard += daemon.out.read(10)
        share = len(dump) / (time.monotonic() - start) / DIN_RATE
        yield f"A dump of {len(dump):,} bytes at DIN rate", f"{share:.1%} of the rate"


def _soak(size):
    """Every byte is compared. The messages vary, so that nothing is served from a cache."""
    rng, total = random.Random(1), size.of(10_000) * 1000
    batches = [b"".join(melody(500, channel % 16, rng)) for channel in range(200)]
    with ExitStack() as stack:
        daemon = start_daemon(stack, rigs.small())
        inputs, memory, start = (daemon.into, daemon.stage.cables["in2"]), [], time.monotonic()
        for number in range(total // 500):
            inputs[number % 2].send(batch := rng.choice(batches))
            heard = b""
            while len(heard) < len(batch) and (data := daemon.out.read(10)):
                heard += data
            if heard != batch:
                raise SystemExit(f"the soak lost messages after {number * 500:,}")
            if (number + 1) % (total // 5000) == 0:
                memory.append(megabytes(daemon.stage.daemon.pid))
        rate = total / (time.monotonic() - start)
    yield f"A soak of {total:,} messages", f"none lost, at {rate:,.0f} a second"
    yield "Memory after its first and last tenth", f"{memory[0]:.1f} and {memory[-1]:.1f} MB"


def _reloads(size):
    """Each replaces an output, and changes an option of another, while a key and a switch work."""
    options = ("delay: 5ms", "rate: din", "steady: 4ms", "raw: true", "channels: {1: 2}", "")
    with ExitStack() as stack:
        daemon, count, memory = start_daemon(stack, rigs.ports(2, 2) + _RELOADED), size.of(2000), []
        for number in range(count):
            rig = f"{rigs.ports(2, 2)}{_RELOADED}http: off".replace(" out2:", f" o{number}:")
            rig = rig.replace("out2]", f"o{number}]")
            option = options[number % len(options)]
            daemon.stage.config.write_text(rig.replace("device: out1", f"device: out1, {option}"))
            daemon.stage.ask("reload")
            daemon.into.send(bytes.fromhex("90 3C 64 B0 50 7F B0 50 00 80 3C 00"))
            for cable in ("out1", "out2"):
                daemon.stage.cables[cable].read(0.005)
            memory.append(megabytes(daemon.stage.daemon.pid))
    title = f"Memory after a quarter and after all of {count:,} reloads while playing"
    yield title, f"{memory[count // 4]:.1f} and {memory[-1]:.1f} MB"


def _floods(size):
    rig = rigs.ports(2, 2) + "routes: {from: [in1, in2], to: [out1, out2]}\n"
    with ExitStack() as stack:
        daemon, rng, memory = start_daemon(stack, rig), random.Random(1), []
        for _ in range(6):
            data = b"\xf0" + bytes(size.of(10_000) * 1000) + rng.randbytes(size.of(1000) * 1000)
            for at in range(0, len(data), 2000):
                daemon.into.send(data[at : at + 2000])
                while daemon.out.read(0):
                    pass
            memory.append(megabytes(daemon.stage.daemon.pid))
    title = "Memory after 2, 4 and 6 floods of endless SysEx and noise, with an output unread"
    yield title, f"{memory[1]:.1f}, {memory[3]:.1f} and {memory[5]:.1f} MB"
