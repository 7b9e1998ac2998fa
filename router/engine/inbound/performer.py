"""One who plays on an input: the device on its cable, or one peer of a network session.

Each has processors of its own, all the way to the outputs. So what it holds goes back to rest as it
arrived there, and nothing that another holds.
"""

from router.engine.inbound.carry import Carrier
from router.engine.inbound.convert import Converter
from router.engine.inbound.halves import HalvesConverter
from router.engine.inbound.latcher import Latcher
from router.engine.inbound.parameters import Parameters
from router.engine.inbound.passer import Passer
from router.engine.inbound.processor import Act, Processor, Rerouting, Seat
from router.engine.inbound.routing import Table
from router.engine.inbound.touch import TouchConverter
from router.engine.players import Player, players_of


class Performer:
    def __init__(self, name: str, table: Table, act: Act) -> None:
        self.seat = seat = Seat(players_of(name), table, act)
        passer = Passer(seat)
        self.presses = passer.presses
        self.carrier, self.parameters = Carrier(seat, self.presses), Parameters(seat)
        # A message meets them in this order, and they let go in the other.
        self._processors: list[Processor] = [
            self.carrier,
            TouchConverter(seat),
            self.parameters,
            passer,
            Latcher(seat),
            Converter(seat),
            HalvesConverter(seat, self.parameters),
            self.carrier.raw_lifts,
        ]
        self._needed = self._find_needed()

    def play(self, message: bytes, now: int, *, is_event: bool) -> bool:
        """Take in a channel message. Return whether it goes anywhere."""
        is_routed = False
        for processor in self._needed:
            is_routed = processor.play(message, now, is_event) or is_routed
        return is_routed

    def awaits(self, message: bytes) -> bool:
        return any(processor.awaits(message) for processor in self._needed)

    def has(self, player: Player) -> bool:
        return (player.whole.made_from or player.whole) in self.seat.channels

    def set_carry(self, numbers: frozenset[int]) -> None:
        self.carrier.configure(numbers)
        self._needed = self._find_needed()

    def carry(self, now: int) -> None:
        self.carrier.carry(now)
        self._needed = self._find_needed()

    def reroute(self, table: Table, change: Rerouting, now: int) -> None:
        self.seat.table = table
        for processor in reversed(self._processors):
            processor.reroute(change, now)
        self._needed = self._find_needed()

    def let_go(self, now: int) -> None:
        for processor in reversed(self._needed):
            processor.let_go(now)

    def panic(self, now: int) -> None:
        for processor in self._needed:
            processor.panic(now)

    def _find_needed(self) -> list[Processor]:
        return [processor for processor in self._processors if processor.is_needed]
