"""`steady` beside socat, and the box's own clock beside a C loop.

A tick's deviation is how far it is from its place on a perfect grid. The grid is moved by the
median, since a constant delay is no deviation.
"""

import random
import select
import shutil
import statistics
import subprocess
import time
from contextlib import ExitStack, contextmanager, nullcontext
from itertools import accumulate, pairwise
from pathlib import Path

from bench import rigs
from bench.endurance import cpu_seconds, processes
from bench.figures import Table, quantile, ratio
from bench.processes import (
    Contender,
    apart,
    make_real_time,
    real_time_probe,
    repeatedly,
    start,
    start_copier,
    start_daemon,
)
from router.demo.stage import Stage
from router.engine.rig import DIN_RATE

_TICK = 60 / 24 / 120
_SHAKE = 0.002
_JUMP_TO = 60 / 24 / 140
_TWO_BEATS = 48
_SHARES = (0.5, 0.9)
_ALL = slice(None)

_OWN_CLOCK = """
inputs: {click: {tempo: 120}, in1: {device: in1}}
outputs: {out1: {device: out1}}
routes: {from: [click, in1], to: out1}
"""


def steadied(size):
    before, after = _TWO_BEATS + size.of(600), _TWO_BEATS + size.of(96)
    grid = list(accumulate([_TICK] * before + [_JUMP_TO] * after))
    with ExitStack() as stack:
        rig = rigs.small().replace("device: out1", "device: out1, steady: 6ms")
        contenders = {
            "socat": start_copier(stack, "socat", "cat"),
            "steady: 6ms": start_daemon(stack, rig),
        }
        stack.enter_context(apart(contenders))
        stack.enter_context(real_time_probe())
        runs = [_pass_a_shaky_clock(contenders, grid) for _ in range(size.repeats)]
    errors = {
        name: [_centred(run[name], slice(_TWO_BEATS, before)) for run in runs]
        for name in contenders
    }
    columns = (
        "ms",
        "socat p50",
        "socat p90",
        "steady p50",
        "steady p90",
        "p50 / socat",
        "p90 / socat",
    )
    table = Table("A clock that shakes by 2 ms, with steady: 6ms", columns)
    parts = {
        "At 120 BPM": slice(_TWO_BEATS, before),
        "From two beats after a jump to 140": slice(before + _TWO_BEATS, None),
    }
    for title, part in parts.items():
        for measure, of in (("from the grid", _sizes), ("of each interval", _steps)):
            theirs, ours = ([of(run[part]) for run in errors[name]] for name in contenders)
            table.add(
                f"{title}, {measure}",
                *_quantiles(theirs),
                *_quantiles(ours),
                *(ratio(ours, theirs, s) for s in _SHARES),
            )
    table.traces = {name: found[0][max(before - 144, 0) :] for name, found in errors.items()}
    table.marks = [min(before, 144), min(before, 144) + _TWO_BEATS]
    yield table


def own_clock(size):
    title = "The deviation of the box's own clock"
    table = Table(
        title,
        ("ms", "C loop p50", "C loop p90", "own p50", "own p90", "p50 / C loop", "p90 / C loop"),
    )
    with ExitStack() as stack:
        daemon = start_daemon(stack, _OWN_CLOCK)
        share = _share_of_a_core(daemon, size.of(200) / 10)
        if isinstance(ticker := _start_ticker(stack, daemon), str):
            table.add("C loop", f"missing: {ticker}")
            yield table
            return
        contenders = {"C loop": ticker, "own": daemon}
        loads = {"Idle": nullcontext, "A dump, and 4 reloads a second": lambda: _busy(daemon)}
        runs = {name: [] for name in loads}
        for _ in range(size.repeats):
            for name, load in loads.items():
                with load(), apart(contenders), real_time_probe():
                    runs[name].append(_listen(contenders, size.of(480)))
    for name, found in runs.items():
        theirs, ours = ([_sizes(_centred(run[who])) for run in found] for who in contenders)
        table.add(
            name, *_quantiles(theirs), *_quantiles(ours), *(ratio(ours, theirs, s) for s in _SHARES)
        )
    table.add("Idle, both processes, % of a core", "", "", 100 * share)
    yield table


def _pass_a_shaky_clock(contenders, grid):
    """Both get the same shakes, half a tick apart. Return each tick's distance from the grid."""
    began, shakes = time.perf_counter() + 0.3, [random.uniform(-_SHAKE, _SHAKE) for _ in grid]
    starts = {name: began + number * _JUMP_TO / 2 for number, name in enumerate(contenders)}
    due = sorted(
        (
            (starts[name] + at + shake, name)
            for name in contenders
            for at, shake in zip(grid, shakes, strict=True)
        ),
        reverse=True,
    )
    heard = {name: [] for name in contenders}
    while any(len(times) < len(grid) for times in heard.values()):
        if due and time.perf_counter() >= due[-1][0]:
            contenders[due.pop()[1]].into.send(b"\xf8")
        _take_ticks(contenders, heard, max(due[-1][0] - time.perf_counter(), 0) if due else 1)
    return {
        name: [at - place for at, place in zip(heard[name], grid, strict=True)] for name in heard
    }


def _listen(contenders, count):
    heard = {name: [] for name in contenders}
    for contender in contenders.values():
        while contender.out.read(0):
            pass
    while any(len(times) < count for times in heard.values()):
        _take_ticks(contenders, heard, 1)
    return {
        name: [at - n * _TICK for n, at in enumerate(times[:count])]
        for name, times in heard.items()
    }


def _take_ticks(contenders, heard, timeout):
    ready = select.select([each.out.fd for each in contenders.values()], [], [], timeout)[0]
    now = time.perf_counter()
    for name, contender in contenders.items():
        if contender.out.fd in ready:
            heard[name] += [now] * contender.out.read(0).count(0xF8)


def _start_ticker(stack, daemon):
    """Half a tick from the daemon's, so that neither waits for the other."""
    if not shutil.which("cc"):
        return "there is no C compiler"
    stage = stack.enter_context(Stage())
    program, out = stage.folder / "ticker", stage.cable("out")
    subprocess.run(["cc", "-O2", "-o", program, Path(__file__).with_name("ticker.c")], check=True)
    phase = (
        statistics.median(_listen({"own": daemon}, 24)["own"])
        + time.monotonic()
        - time.perf_counter()
    )
    times = (f"{seconds * 1e9:f}" for seconds in (phase + 30.5 * _TICK, _TICK))
    process = start(stack, program, *times, into=out.path)
    make_real_time(process.pid)
    return Contender(None, out, process.pid)


@contextmanager
def _busy(daemon):
    def dump():
        daemon.into.send(b"\xf0" + bytes(30) + b"\xf7")

    with repeatedly(32 / DIN_RATE, dump), repeatedly(0.25, lambda: daemon.stage.ask("reload")):
        yield


def _share_of_a_core(daemon, seconds):
    pids = processes(daemon.stage)
    before = sum(map(cpu_seconds, pids))
    time.sleep(seconds)
    return (sum(map(cpu_seconds, pids)) - before) / seconds


def _centred(errors, usual=_ALL):
    """In milliseconds."""
    middle = statistics.median(errors[usual])
    return [(error - middle) * 1000 for error in errors]


def _sizes(errors):
    return list(map(abs, errors))


def _steps(errors):
    return [abs(later - earlier) for earlier, later in pairwise(errors)]


def _quantiles(repeats):
    return [quantile([value for repeat in repeats for value in repeat], share) for share in _SHARES]
