"""The least lag between a peer's clock and ours: that of a packet which nothing held up.

A network only ever adds delay, and not equally in both directions, so a mean would wander. The
floor is a line beneath the quickest packet of each second, and its slope is the drift of the
clocks. What is read from it glides to each new estimate, so that no correction is heard.
"""

from typing import Final

from router.midi.units import MILLISECOND, NEVER, SECOND

MOST_DRIFT: Final = 0.002  # an Arduino may run on a ceramic resonator

_USUAL_DRIFT: Final = 0.0002
_SPAN: Final = 900 * MILLISECOND  # a little less than the time between two probes
_MOST_SPANS: Final = 128
_FEWEST_SPANS: Final = 4  # for a slope
_LONGEST_GLIDE: Final = 4 * SECOND
_LEAP: Final = 20 * MILLISECOND  # an error that is too large to glide away


class Floor:
    def __init__(self, lag: int, now: int) -> None:
        self._times: list[int] = []  # of the quickest packet in each span that is over
        self._lags: list[int] = []
        self._began_at = self._span_began_at = now
        self._best, self._best_at = lag, now  # in this span
        self._level, self._level_at = lag, now
        self._slope = 0.0
        self._told, self._told_at = lag, now

    def add(self, lag: int, now: int) -> None:
        if lag < self._best + self._drift(now - self._best_at):
            self._best, self._best_at = lag, now
        if lag < self._level + self._drift(now - self._level_at):
            self._level, self._level_at = lag, now

    def read(self, now: int) -> int:
        passed = now - self._told_at
        told = self._told + self._drift(passed)
        error = self._level + self._drift(now - self._level_at) - told
        glide = min((now - self._began_at) // 8, _LONGEST_GLIDE)
        if passed < glide and abs(error) < _LEAP:
            error = error * passed // glide
        self._told, self._told_at = told + error, now
        return self._told

    def fit(self, now: int) -> None:
        """Follows `add` for a probe, so that no message waits for this work."""
        if now - self._span_began_at < _SPAN:
            return
        self._times.append(self._best_at)
        self._lags.append(self._best)
        self._span_began_at, self._best = now, NEVER
        if len(self._times) > _MOST_SPANS:
            del self._times[0]
            del self._lags[0]
        if len(self._times) >= _FEWEST_SPANS:
            self._find_slope()
        lowest = self._lowest(0, len(self._times))
        self._level, self._level_at = self._lags[lowest], self._times[lowest]

    def _find_slope(self) -> None:
        """From the first third to the last. The more it may be noise, the less of it is taken."""
        count = len(self._times)
        third = count // 3
        first, last = self._lowest(0, third), self._lowest(count - third, count)
        apart = max(self._times[last] - self._times[first], _SPAN)
        self._slope = (self._lags[last] - self._lags[first]) / apart
        bottom, excess = self._height(self._lowest(0, count)), 0
        for span in range(count):
            excess += self._height(span) - bottom
        doubt = 2 * excess / count / third / apart / max(_USUAL_DRIFT, abs(self._slope) / 2)
        self._slope = max(-MOST_DRIFT, min(self._slope / (1.0 + doubt * doubt), MOST_DRIFT))

    def _lowest(self, first: int, end: int) -> int:
        lowest, least = first, NEVER
        for span in range(first, end):
            height = self._height(span)
            if height < least:
                lowest, least = span, height
        return lowest

    def _height(self, span: int) -> int:
        return self._lags[span] - self._drift(self._times[span] - self._times[0])

    def _drift(self, passed: int) -> int:
        return int(self._slope * passed)
