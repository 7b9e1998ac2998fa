"""One input: its parser, where its messages go, and whether it is still there."""

from collections.abc import Callable

from router.engine.counters import INPUT_DROPS, Drop
from router.engine.lane import Lane
from router.engine.rig import InputSpec
from router.engine.routing import Table, Targets
from router.engine.units import LONG_AGO, MILLISECOND, NEVER
from router.midi.kinds import ACTIVE_SENSING, END_OF_SYSEX, SYSEX
from router.midi.parser import Parser

_SENSING_TIMEOUT = 330 * MILLISECOND


class Source:
    def __init__(self, spec: InputSpec) -> None:
        self.spec = spec
        self.lanes: dict[str, Lane] = {}  # by output
        self.table = Table(spec.filter)
        self.tap: Callable[[bytes, int], None] | None = None  # sees each read
        self.sieve: Callable[[bytes, int], bool] | None = None  # says which messages pass
        self.last_read = b""
        self.messages = [0] * 256
        self.drops = dict.fromkeys(INPUT_DROPS, 0)
        self.parser = Parser()
        self.floods_real_time = False  # if so, those bytes wait their turn like any message
        self._sysex_targets: Targets = ()
        self.sensing = False
        self.heard = LONG_AGO

    @property
    def deadline(self) -> int:
        """When its silence will mean that its cable was pulled."""
        return self.heard + _SENSING_TIMEOUT if self.sensing else NEVER

    def sift(self, sieve: Callable[[bytes, int], bool] | None) -> None:
        self.sieve = sieve
        self.table.short_cuts[:] = [None] * 256

    def receive(self, data: bytes, now: int) -> None:
        self.heard = now
        self.last_read = data
        for message in self.parser.feed(data):
            if self.sieve and not self.sieve(message, now):
                continue
            status = message[0] if message else END_OF_SYSEX
            if 0x80 <= status < SYSEX:
                targets = self.table.targets[status] or self.table.look_up(status)
                for lane, mapped in targets:
                    sent = message if mapped == status else bytes((mapped,)) + message[1:]
                    lane.output.offer(lane, sent, now)
            elif status > SYSEX and status != END_OF_SYSEX:
                self.sensing |= status == ACTIVE_SENSING
                targets = self.table.look_up(status)
                for lane, _ in targets:
                    lane.output.offer_system(
                        lane, message, now, overtakes=not self.floods_real_time
                    )
            else:
                if status == SYSEX:  # it keeps its routes to its end
                    self._sysex_targets = self.table.look_up(SYSEX)
                targets = self._sysex_targets
                for lane, _ in targets:
                    lane.output.offer_sysex(lane, message, now)
                if status != SYSEX:
                    continue
            self.messages[status] += 1
            if not targets:
                self.drops[Drop.FILTERED] += 1

    def lose(self, now: int) -> None:
        self.sensing = False
        self.parser.reset()
        for lane in self.lanes.values():
            lane.output.lose(lane, now)
