"""The processor of `carry`: a pedal or a knob stands where it stood, in the next song too.

A channel that new routes reach, or that is given a sound, gets the present values after its recall.
A value is looked up only as its turn comes, so a pedal that was lifted meanwhile is never pressed.
From then on it is held and released like one that was played there.
"""

from functools import partial

from router.engine.inbound.presses import Presses
from router.engine.inbound.processor import Processor, Rerouting, Seat
from router.engine.inbound.routing import Table
from router.engine.outbound.connection import Connection
from router.engine.outbound.synth.selection import selects
from router.midi.controllers import AT_REST, RESET_ALL_CONTROLLERS
from router.midi.gestures import is_gesture
from router.midi.kinds import BYTES, CONTROL_CHANGE


class RawLifts(Processor):
    """Of the pedals that were carried to a raw connection, where nothing else would lift them.

    It hears a message after the `Passer` has offered it.
    """

    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self.owed: dict[tuple[Connection, bytes, bytes], None] = {}  # where, which, and for what

    @property
    def is_needed(self) -> bool:
        return len(self.owed) > 0

    def play(self, message: bytes, now: int, is_event: bool) -> bool:
        """A stop must not drop a lift that still waits."""
        for to, lift, knob in list(self.owed):
            if message == knob + b"\0":
                del self.owed[to, lift, knob]
                to.note_rest([lift], now)
        return False

    def awaits(self, message: bytes) -> bool:
        return False

    def reroute(self, change: Rerouting, now: int) -> None:
        self._lift([owed for owed in self.owed if owed[0] in change.leaving], now)

    def let_go(self, now: int) -> None:
        self._lift(list(self.owed), now)

    def panic(self, now: int) -> None:
        self._lift(list(self.owed), now)

    def _lift(self, owed: list[tuple[Connection, bytes, bytes]], now: int) -> None:
        for to, lift, knob in owed:
            del self.owed[to, lift, knob]
            to.offer(self.seat.holder(knob, lift), lift, now, is_event=True)
            to.note_rest([lift], now)


class Carrier(Processor):
    """It hears a message before the `Passer`, since a lift may set a waiting recall off at once."""

    def __init__(self, seat: Seat, presses: Presses) -> None:
        super().__init__(seat)
        self.raw_lifts = RawLifts(seat)
        self._presses = presses
        self._numbers: frozenset[int] = frozenset()
        self._values: dict[bytes, bytes] = {}  # by status and number, the latest last
        self._old: Table = seat.table

    @property
    def is_needed(self) -> bool:
        return bool(self._numbers)

    def configure(self, numbers: frozenset[int]) -> None:
        self._numbers = numbers
        self._values = {knob: value for knob, value in self._values.items() if knob[1] in numbers}

    def play(self, message: bytes, now: int, is_event: bool) -> bool:
        if message[0] & 0xF0 != CONTROL_CHANGE:
            return False
        if message[1] == RESET_ALL_CONTROLLERS:
            self._reset(message[0])
        elif message[1] in self._numbers and not selects(message):
            was = self._values.pop(message[:2], None)
            if message[2] and (was is None or not was[2]):
                self._presses.carry(message[:2], 0)  # a press outlasts a panic or a reset
            self._values[message[:2]] = message
            for to, arrival in self.seat.table.arrivals(message):
                if _is_value(to, arrival):
                    self._repeat(message[:2], to, arrival, now)
        return False

    def awaits(self, message: bytes) -> bool:
        return False

    def reroute(self, change: Rerouting, now: int) -> None:
        self._old = change.old

    def carry(self, now: int) -> None:
        """Follows `reroute`, once the outputs have been offered their sounds."""
        table, old = self.seat.table, self._old
        self._old = table
        for played in list(self._values.values()):
            self._presses.carry(played[:2], played[2])
            had = old.arrivals(played)
            for to, arrival in table.arrivals(played):
                is_new = (to, arrival) not in had or to.has_new_recall(arrival[0] & 0x0F)
                if is_new and _is_value(to, arrival):
                    self._send(played[:2], to, arrival, now)

    def let_go(self, now: int) -> None:
        self._values.clear()

    def panic(self, now: int) -> None:
        for knob, played in list(self._values.items()):
            arrivals = self.seat.table.arrivals(played)
            if is_gesture(played) or any(is_gesture(arrival) for _, arrival in arrivals):
                del self._values[knob]

    def _send(self, knob: bytes, to: Connection, arrival: bytes, now: int) -> None:
        if to.is_raw and to.is_pedal(arrival[1]):
            self.raw_lifts.owed[to, arrival[:2] + b"\0", knob] = None
        present = partial(self._present, knob, to, arrival[:2])
        to.offer_carried(self.seat.holder(knob, arrival), arrival, present, now)

    def _repeat(self, knob: bytes, to: Connection, arrival: bytes, now: int) -> None:
        present = partial(self._present, knob, to, arrival[:2])
        to.repeat_after_recall(self.seat.holder(knob, arrival), arrival, present, now)

    def _present(self, knob: bytes, to: Connection, place: bytes) -> bytes | None:
        """What it sets there now. None if it is up, or another has set that since."""
        played = self._values.get(knob)
        if played is None:
            return None
        arrival = place + played[2:]
        if (to, arrival) not in self.seat.table.arrivals(played):
            return None
        stands = arrival[2] > 0 if to.is_pedal(place[1]) else to.state.last(arrival) == arrival
        return arrival if stands else None

    def _reset(self, status: int) -> None:
        for knob in [knob for knob in self._values if knob[0] == status]:
            if knob[1] in AT_REST:
                self._values[knob] = knob + BYTES[AT_REST[knob[1]]]
            elif self.seat.table.is_pedal(knob[1]):
                del self._values[knob]


def _is_value(to: Connection, arrival: bytes) -> bool:
    """A bank or a parameter's data mean nothing alone, and a pedal that is up is up everywhere."""
    return not selects(arrival) and not (arrival[2] == 0 and to.is_pedal(arrival[1]))
