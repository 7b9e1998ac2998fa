"""How long a tick can be held up while a large rig is reloaded.

A tick is sent every 1.5 ms from the request to its answer, and for a while after, when the
old config is freed. The host stalls too, so socat gets the same ticks.
"""

import os
import select
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from bench import builds, rigs
from bench.figures import Table
from bench.processes import apart, make_real_time, real_time_probe, start_copier, start_daemon
from router.daemon.realtime import PRIORITY

_EVERY = 0.0015  # any faster, and the ticks would be tried for feedback
_AFTERWARDS = 0.3
_RIGS = {
    "128 scenes of 24 routes": rigs.set_list,
    "2,560 routes": lambda turn: rigs.large(10).replace(
        "[reset]", "[reset, mtc]" if turn % 2 else "[reset]"
    ),
}


def ticks_during_reloads(size):
    columns = ("ms", "second best run", "each run", "second best via socat")
    table = Table("The longest wait of a tick during a reload, with 16 x 16 ports", columns)
    for title, rig in _RIGS.items():
        for name, build in builds.both().items():
            if isinstance(build, str):
                table.add(f"{title}, {name}", f"missing: {build}")
                continue
            ours, machine = (sorted(runs) for runs in zip(*_runs(rig, build, size), strict=True))
            each = ", ".join(f"{wait:.1f}" for wait in ours)
            table.add(f"{title}, {name}", ours[:2][-1], each, machine[:2][-1])
    yield table


def _runs(rig, build, size):
    with ExitStack() as stack:
        daemon, copier = start_daemon(stack, rig(0), build), start_copier(stack, "socat", "cat")
        settings = daemon.stage.config.read_text().removeprefix(rig(0))
        asker = stack.enter_context(ThreadPoolExecutor(1))
        stack.enter_context(apart({"daemon": daemon, "copier": copier}))
        stack.enter_context(real_time_probe())
        make_real_time(copier.pid, PRIORITY + 1)  # so that it does not wait for the daemon
        for turn in range(1, size.repeats + 1):
            daemon.stage.config.write_text(rig(turn) + settings)
            yield _longest_waits([daemon, copier], asker.submit(_reload, daemon))


def _reload(daemon):
    daemon.stage.ask("reload")
    time.sleep(_AFTERWARDS)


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
