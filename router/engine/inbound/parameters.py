"""A converted parameter's selection and data do not go on, but those of all the others do.

They share their controllers, and half a selection does not tell which parameter is meant. So a
route that converts one leaves those controllers out. The others' data is passed on here, and its
selection goes just ahead of it, to wherever that has not been yet.
"""

from typing import Final

from router.engine.inbound.processor import Processor, Rerouting, Seat
from router.engine.inbound.routing import NO_PARAMETER, SELECTORS, Table
from router.engine.inbound.target import Arrivals
from router.engine.outbound.connection import Connection
from router.engine.rig import Hears
from router.midi.controllers import DATA_ENTRY, NRPN_LSB, NRPN_MSB, RESET_ALL_CONTROLLERS, RPN_MSB
from router.midi.kinds import CONTROL_CHANGE

_NULL: Final = 0x3FFF  # which is selected so that stray data sets nothing


class Selected:
    """The parameter that one channel has selected."""

    def __init__(self) -> None:
        self.hears = Hears.RPN
        self.told: set[tuple[Connection, int]] = set()  # where it has gone, and with what status
        self._latest: dict[int, bytes] = {}  # by controller
        self._old: set[int] = set()  # the halves that came under other routes

    @property
    def messages(self) -> list[bytes]:
        return [self._latest[half] for half in SELECTORS[self.hears] if half in self._latest]

    @property
    def number(self) -> int:
        """A half that was never sent is 0."""
        high, low = SELECTORS[self.hears]
        if high not in self._latest and low not in self._latest:
            return NO_PARAMETER
        return self._latest.get(high, b"\0")[-1] << 7 | self._latest.get(low, b"\0")[-1]

    def select(self, message: bytes) -> None:
        self.hears = Hears.NRPN if message[1] <= NRPN_MSB else Hears.RPN
        self._latest[message[1]] = message
        self._old.discard(message[1])
        self.told.clear()

    def has_passed(self, arrivals: Arrivals) -> None:
        """The latest half went there by itself."""
        if self._old.isdisjoint(SELECTORS[self.hears]):
            self.told = {(to, arrival[0]) for to, arrival in arrivals}

    def reroute(self) -> None:
        self._old = set(self._latest)
        self.told.clear()


class Parameters(Processor):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self._selected: dict[int, Selected] = {}  # by status
        self._has_kept_back = False  # a selection, which the next routes may need

    @property
    def is_needed(self) -> bool:
        return self._has_kept_back or bool(self.seat.table.parameters)

    def selected(self, status: int) -> Selected:
        if status not in self._selected:
            self._selected[status] = Selected()
        return self._selected[status]

    def follow(self, message: bytes) -> bool:
        """Take in a channel message, even while not needed. Return whether it is a selector."""
        if message[0] & 0xF0 != CONTROL_CHANGE:
            return False
        if NRPN_LSB <= message[1] <= RPN_MSB:
            self.selected(message[0]).select(message)
            return True
        if message[1] == RESET_ALL_CONTROLLERS:  # it deselects, by RP-015
            self._selected.pop(message[0], None)
        return False

    def play(self, message: bytes, now: int, is_event: bool) -> bool:
        if self.follow(message):
            selected = self.selected(message[0])
            selected.has_passed(self.seat.table.arrivals(message))
            self._has_kept_back = self._has_kept_back or bool(self.seat.table.parameters)
            if selected.number == _NULL:
                self._tell(selected, now)
            return selected.hears in self.seat.table.hears
        if message[0] & 0xF0 != CONTROL_CHANGE or message[1] not in DATA_ENTRY:
            return False
        selected = self.selected(message[0])
        self._tell(selected, now)
        passed = self.seat.table.arrivals(message)
        arrivals = [a for a in self._table_for(selected).arrivals(message) if a not in passed]
        self._offer(message, arrivals, now, is_event)
        return bool(arrivals)

    def awaits(self, message: bytes) -> bool:
        return False

    def reroute(self, change: Rerouting, now: int) -> None:
        if self.seat.table is not change.old or change.leaving:
            for selected in self._selected.values():
                selected.reroute()

    def let_go(self, now: int) -> None:
        self._selected.clear()
        self._has_kept_back = False

    def _tell(self, selected: Selected, now: int) -> None:
        table, told = self._table_for(selected), selected.told.copy()
        for selector in selected.messages:
            arrivals = [
                (to, arrival)
                for to, arrival in table.arrivals(selector)
                if arrival[1] == selector[1] and (to, arrival[0]) not in told
            ]
            self._offer(selector, arrivals, now, False)
            selected.told.update([(to, arrival[0]) for to, arrival in arrivals])

    def _offer(self, played: bytes, arrivals: Arrivals, now: int, is_event: bool) -> None:
        for to, arrival in arrivals:
            to.offer(self.seat.channels[played[0] & 0x0F], arrival, now, is_event=is_event)

    def _table_for(self, selected: Selected) -> Table:
        return self.seat.table.of_parameter(selected.hears, selected.number)
