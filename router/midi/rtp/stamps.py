"""What one peer's stamps mean on our clock.

A *lag* is our time less the peer's. The peer read its clock for a probe after we sent ours and
before its answer came, so the true lag lies between two bounds, however uneven the link is. A
packet is for later only if it is so by the lower bound, and noise never makes a message wait.

Stamps are not believed while they seem to run on another clock than the probes: when they are
further ahead than anything may wait, always far ahead, or further ahead second after second.
"""

from typing import Final

from router.midi.rtp.floor import MOST_DRIFT, Floor
from router.midi.rtp.packet import STAMP
from router.midi.units import MILLISECOND, NEVER, SECOND

LONGEST_WAIT: Final = 2 * SECOND
GRAIN: Final = MILLISECOND  # Arduino's clock counts no finer

_WRAP: Final = 0xFFFFFFFF  # after five days. Probes have more bits, but npm's rtpmidi leaves them 0
_HALF_WAY: Final = 0x80000000
_DRIFTS_ONE_IN: Final = round(1 / MOST_DRIFT)
_LONGEST_TRIP: Final = 5 * SECOND
_DOUBTED_FOR: Final = 5 * SECOND  # a stamp that stands still is past by then

# For the least lead of each second in which packets come.
_FAR: Final = 500 * MILLISECOND
_MOST_FAR: Final = 4
_RISE: Final = 5 * MILLISECOND
_FALL: Final = 20 * MILLISECOND
_MOST_RISES: Final = 8


class _Doubt:
    """Judges the leads of packets that are for later."""

    def __init__(self) -> None:
        self.is_roused = False
        self._until = self._second_ends = 0
        self._least, self._level = NEVER, 0
        self._far = self._rises = 0

    def believes(self, lead: int, now: int) -> bool:
        self.is_roused = True
        if lead > LONGEST_WAIT:
            self._until = now + _DOUBTED_FOR
        self._least = min(self._least, lead)
        if now >= self._second_ends:
            self._end_second(self._least)
            self._least, self._second_ends = NEVER, now + SECOND
        return now >= self._until and self._far <= _MOST_FAR and self._rises <= _MOST_RISES

    def _end_second(self, least: int) -> None:
        self._far = self._far + 1 if least > _FAR else 0
        if least > self._level + _RISE:
            self._level, self._rises = least, self._rises + 1
        elif least < self._level - _FALL:
            self._level, self._rises = least, 0


class Stamps:
    def __init__(self) -> None:
        self._floor: Floor | None = None  # until a probe has gone both ways
        self._low = self._high = self._probed_at = 0
        self._doubt = _Doubt()

    def take_probe(self, stamps: tuple[int, ...], now: int) -> None:
        """The last of them is the peer's time, and the one before is ours."""
        if len(stamps) < 2:
            return
        trip = (((now // STAMP - stamps[-2]) & _WRAP) + 1) * STAMP
        if trip > _LONGEST_TRIP:
            return
        high = self._lag(stamps[-1] & _WRAP, now)
        low, slack, floor = high - trip, self._slack(now), self._floor
        if floor is None or high < self._low - slack or low > self._high + slack:
            self._floor = Floor(high, now)  # its clock is new to us, or has been set
        else:
            floor.add(high, now)
            floor.fit(now)
            drift = slack - GRAIN
            low, high = max(low, self._low - drift), min(high, self._high + drift)
        self._low, self._high, self._probed_at = low, high, now

    def is_for_later(self, stamp: int, now: int) -> bool:
        """To be asked of each packet. One that is not clears the peer of all doubt."""
        latest = (now - self._low + self._slack(now)) // STAMP  # that its clock can show
        if self._floor is not None and 0 < (stamp - latest) & _WRAP < _HALF_WAY:
            return True
        if self._doubt.is_roused:
            self._doubt = _Doubt()
        return False

    def due(self, stamp: int, steady: int, now: int) -> int:
        """When a packet that has just come begins to play: `now`, if its stamp says nothing."""
        floor = self._floor
        if floor is None:
            return now
        lag = self._lag(stamp, now)
        if self.is_for_later(stamp, now):
            if not self._doubt.believes(self._low - lag, now):
                return now
            return now + max(floor.read(now), self._low) - lag + steady
        if lag - self._high > LONGEST_WAIT:
            return now
        if lag >= self._low:  # else it may be for a little later, and only seem to be quick
            floor.add(lag, now)
        early = floor.read(now) - lag
        return now + (early + steady if steady else min(early, 0))

    def _lag(self, stamp: int, now: int) -> int:
        """Of all the times that these 32 bits may stand for, by the nearest."""
        expected = (now - self._high) // STAMP
        ahead = ((stamp - expected + _HALF_WAY) & _WRAP) - _HALF_WAY
        return now - (expected + ahead) * STAMP

    def _slack(self, now: int) -> int:
        return GRAIN + (now - self._probed_at) // _DRIFTS_ONE_IN
