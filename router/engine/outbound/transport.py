"""Of the Starts, Continues and Stops that are offered to one output, the newest has the last word.

So one that has waited is dropped if a newer one has left meanwhile. And a Stop that cannot leave,
because the port is down or stuck, is owed until it can, or until a newer Start or Continue.
"""

from typing import Final

from router.engine.counters import Drop
from router.engine.outbound.synth.synth_state import SynthState
from router.engine.outbound.wire import Wire
from router.engine.record.track import Track
from router.engine.units import LONG_AGO, MILLISECOND, NEVER
from router.midi.kinds import BYTES, STOP, starts_or_stops

_RETRY_EVERY: Final = 10 * MILLISECOND


class Transport:
    def __init__(self, wire: Wire, state: SynthState, track: Track) -> None:
        self.deadline = NEVER  # when `pay` must be called
        self._wire, self._state, self._track = wire, state, track
        self._offered = self._sent = 0  # the order of the latest of each

    @property
    def owes_stop(self) -> bool:
        """It may still be on its way."""
        return not self._state.is_running and self._offered > self._sent

    def note(self, status: int, order: int) -> None:
        """One of the three is to be sent."""
        if order >= self._offered:
            self._offered, self._state.is_running = order, status != STOP
            self._state.may_be_running = False

    def send(self, message: bytes, order: int, arrived: int, now: int) -> None:
        """Any real-time byte. `order` counts only for those three."""
        is_one = starts_or_stops(message[0])
        if is_one and order < self._sent:
            self._track.drop(Drop.CLOCK)
        elif not self._wire.send_real_time(message, now, arrived):
            self._track.drop(Drop.OVERFLOW)
            if is_one:
                self.deadline = min(self.deadline, now + _RETRY_EVERY)
        elif is_one:
            self._sent = order

    def pay(self, now: int) -> None:
        """Send the Stop that it owes, if any."""
        self.deadline = NEVER
        if self.owes_stop and self._wire.up:
            if self._wire.send_real_time(BYTES[STOP], now, now):
                self._sent = self._offered + 1
            else:
                self.deadline = now + _RETRY_EVERY

    def doubt(self, since: int) -> None:
        """The port is lost, and with it perhaps all that was sent since then."""
        if self._wire.transport_sent.get(STOP, LONG_AGO) >= since:
            self._sent = 0
