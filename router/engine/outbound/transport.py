"""Of the Starts, Continues and Stops that are offered to one output, the newest has the last word.

So one that has waited is dropped if a newer one has left meanwhile.
"""

from router.engine.counters import Drop, Drops
from router.engine.outbound.wire import Wire
from router.midi.kinds import starts_or_stops


class Transport:
    def __init__(self, wire: Wire, drops: Drops) -> None:
        self._wire, self._drops = wire, drops
        self._sent = 0  # the order of the latest that has left

    def send(self, message: bytes, order: int, arrived: int, now: int) -> None:
        """Any real-time byte. `order` counts only for those three."""
        is_one = starts_or_stops(message[0])
        if is_one and order < self._sent:
            self._drops[Drop.CLOCK] += 1
        elif not self._wire.send_real_time(message, now, arrived):
            self._drops[Drop.OVERFLOW] += 1
        elif is_one:
            self._sent = order
