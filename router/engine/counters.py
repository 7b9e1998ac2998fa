"""What the engine counts. It only adds to integers; the service process makes metrics of them."""

from bisect import bisect_left
from enum import StrEnum


class Drop(StrEnum):
    """Why something was not delivered. docs/metrics.md explains each."""

    STRAY = "stray"
    FILTERED = "filtered"
    OVERRUN = "overrun"
    CLOCK = "clock"
    SHARED = "shared"
    THINNED = "thinned"
    OVERFLOW = "overflow"
    PANIC = "panic"
    SYSEX_CUT = "sysex_cut"
    SYSEX_LIMIT = "sysex_limit"
    TOO_LARGE = "too_large"
    PORT_DOWN = "port_down"


Drops = dict[Drop, int]

INPUT_DROPS = (Drop.STRAY, Drop.FILTERED, Drop.OVERRUN)
OUTPUT_DROPS = tuple(reason for reason in Drop if reason not in INPUT_DROPS)

BUCKETS = tuple(step * 10**power for power in range(4, 10) for step in (1, 2, 5))
"""Upper bounds in nanoseconds, from 10 µs to 5 s."""


class Histogram:
    __slots__ = ("counts", "total")

    def __init__(self) -> None:
        self.counts = [0] * (len(BUCKETS) + 1)
        self.total = 0

    def observe(self, nanoseconds: int) -> None:
        self.counts[bisect_left(BUCKETS, nanoseconds)] += 1
        self.total += nanoseconds
