"""What the engine counts. It only adds to integers; the service process makes metrics of them."""

from enum import StrEnum
from typing import Final


class Drop(StrEnum):
    """Why something was not delivered. docs/metrics.md explains each."""

    STRAY = "stray"
    FILTERED = "filtered"
    OVERRUN = "overrun"
    FEEDBACK = "feedback"
    MALFORMED = "malformed"
    CLOCK = "clock"
    SHARED = "shared"
    THINNED = "thinned"
    OVERFLOW = "overflow"
    PANIC = "panic"
    SYSEX_CUT = "sysex_cut"
    SYSEX_LIMIT = "sysex_limit"
    TOO_LARGE = "too_large"
    UNSUPPORTED = "unsupported"
    PORT_DOWN = "port_down"


Drops = dict[Drop, int]

_ONLY_INPUTS: Final = (Drop.STRAY, Drop.FILTERED, Drop.MALFORMED)
INPUT_DROPS: Final = (*_ONLY_INPUTS, Drop.OVERRUN, Drop.FEEDBACK)
OUTPUT_DROPS: Final[tuple[Drop, ...]] = tuple(
    reason for reason in Drop if reason not in _ONLY_INPUTS
)

BUCKETS: Final = tuple(step * 10**power for power in range(4, 10) for step in (1, 2, 5))
"""Upper bounds in nanoseconds, from 10 µs to 5 s."""


def add(counts: list[int], at: int, number: int) -> None:
    counts[at] = counts[at] + number  # compiled, `+=` on an item would call into the interpreter


class Histogram:
    def __init__(self) -> None:
        self.counts = [0] * (len(BUCKETS) + 1)
        self.total = 0

    def observe(self, nanoseconds: int, times: int = 1) -> None:
        bucket = 0
        while bucket < len(BUCKETS) and nanoseconds > BUCKETS[bucket]:
            bucket += 1
        add(self.counts, bucket, times)
        self.total += nanoseconds * times
