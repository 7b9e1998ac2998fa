import random
from bisect import bisect_left

import pytest

from router.engine.counters import BUCKETS, Histogram
from router.service.figures import jitter, tempo, upper_bound
from router.service.log import printable


def test_tempo_and_jitter():
    ticks = [n * 25_000_000 + n % 2 * 1_000_000 for n in range(49)]
    assert tempo(ticks) == pytest.approx(100)
    assert jitter(ticks) == pytest.approx(0.001)
    assert tempo([]) == tempo([5, 5]) == jitter([5]) == 0


def test_the_bound_of_a_share():
    histogram = Histogram()
    assert upper_bound(histogram, 0.5) is None
    for nanoseconds in [10_000] * 98 + [3_000_000] * 2:
        histogram.observe(nanoseconds)
    assert (upper_bound(histogram, 0.5), upper_bound(histogram, 0.99)) == (0.00001, 0.005)


def test_a_name_cannot_steer_the_terminal():
    assert printable("Flügel\x1b[2J\r") == "Flügel\\x1b[2J\\r"


def test_a_time_falls_into_its_bucket_whatever_came_before():
    times = [0, 10**12, *(bound + step for bound in BUCKETS for step in (-1, 0, 1))] * 20
    random.Random(1).shuffle(times)
    histogram, counts = Histogram(), [0] * (len(BUCKETS) + 1)
    for time in times:
        histogram.observe(time)
        counts[bisect_left(BUCKETS, time)] += 1
    assert histogram.counts == counts
