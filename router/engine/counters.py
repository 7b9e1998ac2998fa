"""What the engine counts. It only adds to integers; the service process makes metrics of them."""

from enum import StrEnum
from itertools import accumulate
from typing import Final


class Drop(StrEnum):
    """Why something was not delivered. docs/reference/metrics.md explains each."""

    STRAY = "stray"
    FILTERED = "filtered"
    OVERRUN = "overrun"
    FEEDBACK = "feedback"
    MALFORMED = "malformed"
    STALL = "stall"
    CLOCK = "clock"
    DIVIDED = "divided"
    SHARED = "shared"
    THINNED = "thinned"
    OVERFLOW = "overflow"
    PANIC = "panic"
    SYSEX_CUT = "sysex_cut"
    SYSEX_LIMIT = "sysex_limit"
    TOO_LARGE = "too_large"
    UNSUPPORTED = "unsupported"
    PORT_DOWN = "port_down"


_ONLY_INPUTS: Final = (Drop.STRAY, Drop.FILTERED, Drop.MALFORMED, Drop.STALL)
INPUT_DROPS: Final = (*_ONLY_INPUTS, Drop.OVERRUN, Drop.FEEDBACK)
OUTPUT_DROPS: Final[tuple[Drop, ...]] = tuple(
    reason for reason in Drop if reason not in _ONLY_INPUTS
)

_FIRST_BOUND: Final = 10_000
_BOUND_COUNT: Final = 18


def _next_bound(bound: int, bucket: int) -> int:
    """They go 1, 2, 5, 10, and so on."""
    return bound * 5 // 2 if bucket % 3 == 1 else bound * 2


BUCKETS: Final = tuple(accumulate(range(_BOUND_COUNT - 1), _next_bound, initial=_FIRST_BOUND))
"""Upper bounds in nanoseconds, from 10 µs to 5 s."""


def add(counts: list[int], at: int, number: int) -> None:
    counts[at] = counts[at] + number  # compiled, `+=` on an item would call into the interpreter


class Histogram:
    def __init__(self) -> None:
        self.counts = [0] * (len(BUCKETS) + 1)
        self.total = 0
        self._bucket = self._above = self._up_to = 0  # the latest, which most times fall into again

    def observe(self, nanoseconds: int, times: int = 1) -> None:
        if not self._above < nanoseconds <= self._up_to:
            self._find_bucket(nanoseconds)
        add(self.counts, self._bucket, times)
        self.total += nanoseconds * times

    def _find_bucket(self, nanoseconds: int) -> None:
        bucket, above, bound = 0, -1, _FIRST_BOUND
        while bucket < _BOUND_COUNT and nanoseconds > bound:
            bucket, above, bound = bucket + 1, bound, _next_bound(bound, bucket)
        self._bucket, self._above, self._up_to = bucket, above, bound
