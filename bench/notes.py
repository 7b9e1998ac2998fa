"""Notes through pseudo-terminals, beside programs that only copy bytes."""

import random
import time
from collections import deque
from contextlib import ExitStack

from prometheus_client.parser import text_string_to_metric_families

from bench import rigs
from bench.figures import Table, compare, quantile
from bench.probe import in_turn, melody
from bench.processes import apart, fetch, five_panels, scraping, start_copier, start_daemon
from router.engine.rig import DIN_RATE


def single_notes(size):
    with ExitStack() as stack:
        contenders = {name: start_copier(stack, name) for name in ("cat", "socat")}
        daemon = contenders["mergebox"] = start_daemon(stack, rigs.small())
        watched = contenders["mergebox, 5 panels too"] = start_daemon(stack, rigs.small())
        contenders["mergebox, 256 routes"] = start_daemon(stack, rigs.large())
        contenders["mergebox, 2,560 routes"] = start_daemon(stack, rigs.large(10))
        with scraping(daemon), scraping(watched), five_panels(watched), apart(contenders):
            times = in_turn(contenders, size.repeats, lambda: melody(size.of(2000)))
        yield compare("Single notes, with mergebox scraped ten times a second", times, "socat")
        yield _inside_and_outside(daemon, times)


def _inside_and_outside(daemon, times):
    families = text_string_to_metric_families(fetch(f"{daemon.url}/metrics"))
    samples = next(f for f in families if f.name == "mergebox_latency_seconds").samples
    total, count = (
        next(s.value for s in samples if s.name.endswith(e)) for e in ("_sum", "_count")
    )
    buckets = [(float(s.labels["le"]) * 1000, s.value) for s in samples if "le" in s.labels]
    outside, floor = ([t for repeat in times[name] for t in repeat] for name in ("mergebox", "cat"))
    table = Table("The metric beside the probe", ("ms", "notes", "p50", "p99", "mean"))
    within = (next(le for le, below in buckets if below >= share * count) for share in (0.5, 0.99))
    table.add(
        "mergebox_latency_seconds",
        int(count),
        *(f"up to {b:g}" for b in within),
        total * 1000 / count,
    )
    for name, values in (("probe through mergebox", outside), ("probe through cat", floor)):
        table.add(
            name,
            len(values),
            quantile(values, 0.5),
            quantile(values, 0.99),
            sum(values) / len(values),
        )
    return table


def two_full_cables(size):
    """A copier has one input, so it gets both players' messages there."""
    with ExitStack() as stack:
        contenders = {name: start_copier(stack, name) for name in ("cat", "socat")}
        contenders["mergebox"] = start_daemon(stack, rigs.small())
        present = [name for name in contenders if not isinstance(contenders[name], str)]
        times = {**contenders, **{name: [[] for _ in range(size.repeats)] for name in present}}
        for repeat in range(size.repeats):
            for _ in range(size.of(10)):
                for name in random.sample(present, len(present)):
                    times[name][repeat] += _saturate(contenders[name], 200)
        yield compare("Two saturated DIN inputs", times, "socat")


def _saturate(contender, count):
    second = contender.stage.cables["in2"] if contender.stage else contender.into
    due = deque(
        played
        for first, other in zip(melody(count, 0), melody(count, 1), strict=True)
        for played in ((contender.into, first), (second, other))
    )
    sent, times, heard, next_at = (deque(), deque()), [], b"", time.perf_counter()
    while due or any(sent):
        if due and time.perf_counter() >= next_at:
            cable, note = due.popleft()
            next_at = max(next_at, time.perf_counter() - 0.002) + 3 / DIN_RATE / 2
            sent[note[0] & 1].append(time.perf_counter())
            cable.send(note)
        heard += contender.out.read(next_at - time.perf_counter() if due else 10)
        now = time.perf_counter()
        while len(heard) >= 3:
            times.append((now - sent[heard[0] & 1].popleft()) * 1000)
            heard = heard[3:]
    return times
