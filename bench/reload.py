"""How long a tick can be held up while a large rig is reloaded, or changes its song, part or key.

A tick is sent every 1.5 ms from the request to its answer, and for a while after, when the
old config is freed. The host stalls too, so socat gets the same ticks.
"""

import os
import select
import time
from collections import defaultdict, deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial

from bench import builds, rigs
from bench.figures import Table
from bench.processes import apart, make_real_time, real_time_probe, start_copier, start_daemon
from router.daemon.realtime import PRIORITY

_EVERY = 0.0015  # any faster, and the ticks would be tried for feedback
_AFTERWARDS = 0.3
_AROUND_A_STEP = 0.01
COLUMNS = ("ms", "second best run", "each run", "second best via socat")
_RIGS = {
    "128 scenes of 24 routes": rigs.set_list,
    "1,024 songs": rigs.gig,
    "2,560 routes": lambda turn: rigs.large(10).replace(
        "[reset]", "[reset, mtc]" if turn % 2 else "[reset]"
    ),
}


def ticks_during_reloads(size):
    table = Table("The longest wait of a tick during a reload, with 16 x 16 ports", COLUMNS)
    for kind, rig in _RIGS.items():
        add_waits(table, partial(_reloads, kind, rig), size)
    yield table


def ticks_during_songs(size):
    table = Table("The longest wait of a tick at a footswitch, with 1,024 songs", COLUMNS)
    add_waits(table, _steps, size)
    yield table


def add_waits(table, run, size):
    """`run` yields the kind of each try, with our longest wait and socat's."""
    for name, build in builds.both().items():
        if isinstance(build, str):
            table.add(name, f"missing: {build}")
            continue
        tries = defaultdict(list)
        for kind, waits in run(build, size):
            tries[kind].append(waits)
        for kind, found in tries.items():
            ours, machine = (sorted(runs) for runs in zip(*found, strict=True))
            each = ", ".join(f"{wait:.1f}" for wait in ours)
            table.add(f"{kind}, {name}", ours[:2][-1], each, machine[:2][-1])


def _reloads(kind, rig, build, size):
    with ticks_beside_socat(rig(0), build) as (daemon, waits_during):
        settings = daemon.stage.config.read_text().removeprefix(rig(0))
        for turn in range(1, size.repeats + 1):
            daemon.stage.config.write_text(rig(turn) + settings)
            yield kind, waits_during(partial(_reload, daemon))


def _steps(build, size):
    """After a reload, since each scene must then be unpacked."""
    with ticks_beside_socat(rigs.gig(), build) as (daemon, waits_during):
        _reload(daemon)
        for turn in range(1, size.repeats + 1):
            for key, switch in enumerate(rigs.SWITCHES):
                yield switch, waits_during(partial(_step, daemon, key))
            status = daemon.stage.ask("status")
            if (status["position"], status["part"], status["transpose"]) != (turn + 1, "chorus", 1):
                raise SystemExit("The footswitches did not change the song, the part and the key.")


@contextmanager
def ticks_beside_socat(rig, build):
    with ExitStack() as stack:
        daemon, copier = start_daemon(stack, rig, build), start_copier(stack, "socat", "cat")
        asker = stack.enter_context(ThreadPoolExecutor(1))
        stack.enter_context(apart({"daemon": daemon, "copier": copier}))
        stack.enter_context(real_time_probe())
        make_real_time(copier.pid, PRIORITY + 1)  # so that it does not wait for the daemon
        yield daemon, lambda job: _longest_waits([daemon, copier], asker.submit(job))


def _reload(daemon):
    daemon.stage.ask("reload")
    time.sleep(_AFTERWARDS)


def _step(daemon, key):
    """A chord is held on each keyboard, and ticks flow, before the foot comes down.

    A note follows, since the new routes are worked out as they are first played.
    """
    for name in ("in2", "in3", "in4"):
        daemon.stage.cables[name].send(bytes.fromhex("90 3C 64 3D 64 D0 40"))
    time.sleep(_AROUND_A_STEP)
    daemon.stage.cables["in16"].send(bytes((0x90, key, 127, key, 0)))
    time.sleep(_AROUND_A_STEP)
    for name in ("in2", "in3", "in4"):
        daemon.stage.cables[name].send(bytes.fromhex("90 3C 00 3D 00 90 3E 64 3E 00"))
    time.sleep(_AROUND_A_STEP)


def _longest_waits(contenders, reloading):
    sent = {contender.out.fd: deque() for contender in contenders}
    longest, next_at = dict.fromkeys(sent, 0), time.perf_counter()
    while not reloading.done() or any(sent.values()):
        if not reloading.done() and time.perf_counter() >= next_at:
            next_at = time.perf_counter() + _EVERY
            for contender in contenders:
                sent[contender.out.fd].append(time.perf_counter())
                contender.into.send(b"\xf8")
        for fd in select.select(list(sent), [], [], max(next_at - time.perf_counter(), 0))[0]:
            for _ in range(os.read(fd, 4096).count(0xF8)):
                longest[fd] = max(longest[fd], (time.perf_counter() - sent[fd].popleft()) * 1000)
    reloading.result()
    return longest.values()
