"""What the recorder costs: a message's time, a tick's wait as an incident is saved, and memory."""

import random
import time
from contextlib import ExitStack
from functools import partial

from bench import rigs
from bench.endurance import megabytes
from bench.figures import Table, summary
from bench.probe import melody
from bench.processes import start_daemon
from bench.reload import COLUMNS, add_waits, ticks_beside_socat
from bench.traffic import KINDS, beside_socat
from router.service.recorder.shelf import stored_incidents

_TWO_MINUTES = 12_000  # messages of a pianist and a clock
_THREE_HOURS = 90 * _TWO_MINUTES


def cost(size):
    daemons = {"on": ("", None), "off": ("history: off\n", None)}
    times = {title: beside_socat(kind, size, daemons) for title, kind in KINDS.items()}
    table = summary("Six kinds of traffic with the recorder on and off", times, "socat")
    table.samples = {}
    yield table
    table = Table("The longest wait of a tick while an incident is saved", COLUMNS)
    add_waits(table, _incidents, size)
    yield table
    yield _memory(size)


def _incidents(build, size):
    """Each is the first of its daemon, so that it is saved at once."""
    for _ in range(size.repeats):
        with ticks_beside_socat(rigs.small(), build) as (daemon, waits_during):
            _play(daemon, size.of(_TWO_MINUTES))
            daemon.into.send(bytes.fromhex("90 3C 64 90 40 64 90 43 64"))
            daemon.stage.ask("why")
            yield "A panic, until it is on the disk", waits_during(partial(_panic, daemon))


def _panic(daemon):
    daemon.stage.ask("panic", False)
    while not stored_incidents(daemon.stage.folder):
        time.sleep(0.01)


def _play(daemon, count):
    rng = random.Random(1)
    for _ in range(count // 100):
        daemon.into.send(notes := b"".join(melody(100, rng.randrange(16), rng)))
        heard = b""
        while len(heard) < len(notes):
            heard += daemon.out.read(10)


def _memory(size):
    table = Table("Memory with hours in the record", ("", "MB"))
    with ExitStack() as stack:
        daemon = start_daemon(stack, rigs.small())
        _play(daemon, size.of(_THREE_HOURS))
        _panic(daemon)
        table.add("The MIDI process", megabytes(daemon.pid))
    return table
