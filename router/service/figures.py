"""Figures that are worked out from the MIDI process's plain counts."""

import statistics
from collections import Counter
from itertools import accumulate, pairwise

from router.engine.counters import BUCKETS, Histogram
from router.engine.units import SECOND
from router.midi.kinds import KIND

_CLOCKS_PER_BEAT = 24


def by_kind(messages: list[int]) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for status, kind in KIND.items():
        counts[kind] += messages[status]
    return counts


def tempo(ticks: list[int]) -> float:
    """Beats a minute; 0 with no clock."""
    if len(ticks) < 2 or ticks[-1] == ticks[0]:
        return 0.0
    return 60 * SECOND * (len(ticks) - 1) / _CLOCKS_PER_BEAT / (ticks[-1] - ticks[0])


def jitter(ticks: list[int]) -> float:
    """The standard deviation of the time between clocks, in seconds."""
    if len(ticks) < 3:
        return 0.0
    return statistics.pstdev(later - earlier for earlier, later in pairwise(ticks)) / SECOND


def upper_bound(histogram: Histogram, share: float) -> float | None:
    """The seconds within which this share of the observations lies, if the buckets can tell."""
    total = sum(histogram.counts)
    for bound, count in zip(BUCKETS, accumulate(histogram.counts), strict=False):
        if count and count >= share * total:
            return float(bound / SECOND)
    return None
