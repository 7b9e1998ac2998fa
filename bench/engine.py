"""The cases of test_engine.py, timed in turn so that they can be compared."""

import gc
import random
import time

from bench.figures import Table, quantile, ratio
from bench.test_engine import CASES, PLAYING, worker

_AGAINST = {
    "mido parses playing": "playing, with a channel map",
    "one message a read, 256 routes": "one message a read, 2 x 1",
    "one message a read, 2,560 routes": "one message a read, 2 x 1",
    "SysEx of 1 MB": "SysEx of 100 kB",
}


def engine_alone(size):
    workers = {case: worker(case) for case in CASES}
    times = {case: [[] for _ in range(size.repeats)] for case in CASES}
    gc.disable()  # as in the daemon
    for repeat in range(size.repeats):
        for _ in range(size.of(40)):
            for case in random.sample(list(CASES), len(CASES)):
                start = time.perf_counter()
                workers[case]()
                times[case][repeat].append(time.perf_counter() - start)
    gc.enable()
    table = Table("The engine alone", ("", "Cost", "Ratio", "To"))
    for case, repeats in times.items():
        seconds = quantile([value for repeat in repeats for value in repeat], 0.5)
        each = f"{seconds * 3e6 / len(PLAYING):.2f} µs a message"
        other = _AGAINST.get(case)
        compared = (ratio(repeats, times[other], 0.5), other) if other else ()
        table.add(case, f"{seconds * 1000:.1f} ms" if "SysEx" in case else each, *compared)
    yield table
