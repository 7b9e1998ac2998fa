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


def latency_between(before: dict[str, Histogram], now: dict[str, Histogram]) -> dict[str, object]:
    """Of the messages that the outputs sent between two reports."""
    added = Histogram()
    for name in now.keys() & before.keys():
        steps = [new - old for new, old in zip(now[name].counts, before[name].counts, strict=True)]
        if min(steps) >= 0:  # else a reload has put another port under this name
            added.counts = [total + step for total, step in zip(added.counts, steps, strict=True)]
            added.total += now[name].total - before[name].total
    messages = sum(added.counts)
    mean = added.total / messages / SECOND if messages else None
    return {"messages": messages, "mean_seconds": mean, "p99_seconds": upper_bound(added, 0.99)}
