"""The processor of what passes as it is played, through a route's filters, maps and shapes."""

from router.engine.inbound.leftovers import Leftovers
from router.engine.inbound.mpe import is_expression
from router.engine.inbound.pick_up import Faders
from router.engine.inbound.presses import Presses
from router.engine.inbound.processor import Processor, Rerouting, Seat
from router.engine.inbound.target import Arrivals
from router.engine.outbound.connection import Connection
from router.engine.outbound.synth.voices import Voices
from router.midi.kinds import CONTROL_CHANGE, POLY_PRESSURE


class Passer(Processor):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat)
        self.presses = Presses(seat)
        self._leftovers = Leftovers(self.presses, seat.channels)
        self._faders = Faders()
        self._at_raw_outputs: dict[Connection, Voices] = {}

    def play(self, message: bytes, now: int, is_event: bool) -> bool:
        is_rerouted = self.presses.is_rerouted(message)
        arrivals = self.presses.route(message)
        if message[0] & 0xF0 == CONTROL_CHANGE:
            arrivals = self._faders.passing(message, arrivals, self.seat.table)
        for to, arrival in arrivals:
            to.offer(self.seat.holder(message, arrival), arrival, now, is_event=is_event)
            if self.seat.is_tracked and to.is_raw and not to.is_switch(arrival):
                self._track(to, arrival)
            if is_rerouted and arrival[0] < POLY_PRESSURE:
                self._leftovers.after_a_note(to, arrival, now)
        if self.presses.has_followed or len(self._leftovers.owed) > 0:
            self._follow_leftovers(message, arrivals, now)
        return bool(arrivals)

    def awaits(self, message: bytes) -> bool:
        return self.presses.awaits(message)

    def reroute(self, change: Rerouting, now: int) -> None:
        if self.seat.table is not change.old:
            self.presses.use(self.seat.table)
        for to in change.leaving:
            self._at_raw_outputs.pop(to, None)
        self._leftovers.after_a_change(change.old, change.cuts, now, silences=change.silences)

    def let_go(self, now: int) -> None:
        self.presses.clear()
        self._leftovers.owed.clear()
        self._faders.forget()
        player = self.seat.channels[0]
        at_raw_outputs, self._at_raw_outputs = self._at_raw_outputs, {}
        for to, voices in at_raw_outputs.items():
            for release in voices.release(player.name, lambda _, __: True):
                to.offer(player, release, now, is_event=True)

    def _track(self, to: Connection, arrival: bytes) -> None:
        if to not in self._at_raw_outputs:
            self._at_raw_outputs[to] = Voices()
        self._at_raw_outputs[to].play(self.seat.channels[0], arrival)

    def _follow_leftovers(self, message: bytes, arrivals: Arrivals, now: int) -> None:
        self.presses.has_followed = False
        if is_expression(message):
            self._leftovers.after_expression(message, arrivals)
        else:
            self._leftovers.pay(now)
