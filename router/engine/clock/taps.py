"""Tap tempo: the mean of the last four taps. A bounce is ignored, and a pause starts afresh."""

from typing import Final

from router.engine.rig import FASTEST, SLOWEST
from router.engine.units import MILLISECOND, SECOND

_TAPS: Final = 4
_BOUNCE: Final = 150 * MILLISECOND
_SLACK: Final = 1.1  # a hand that aims at the end of the range may miss it


class Taps:
    def __init__(self) -> None:
        self._times: list[int] = []

    def tap(self, now: int) -> float | None:
        """Return the tempo, if there is one yet."""
        times = self._times
        if times:
            gap = now - times[-1]
            if gap < _BOUNCE:
                return None
            usual = (times[-1] - times[0]) / (len(times) - 1) if len(times) > 1 else float(gap)
            if gap > 60 * SECOND / SLOWEST * _SLACK or gap > 1.7 * usual:
                times = []
            elif gap < usual / 1.7:
                times = times[-1:]
        times = self._times = [*times, now][-_TAPS:]
        if len(times) < 2:
            return None
        tempo = 60 * SECOND * (len(times) - 1) / (now - times[0])
        return round(min(max(tempo, float(SLOWEST)), float(FASTEST)), 1)
