"""One input: its parser, where its messages go, and whether it is still there."""

from router.engine.counters import INPUT_DROPS, Drop
from router.engine.lane import Lane
from router.engine.rig import InputSpec
from router.engine.units import LONG_AGO, MILLISECOND, NEVER
from router.midi.kinds import ACTIVE_SENSING, END_OF_SYSEX, SYSEX
from router.midi.parser import Parser

_SENSING_TIMEOUT = 330 * MILLISECOND


class Source:
    def __init__(self, spec: InputSpec) -> None:
        self.spec = spec
        self.lanes: dict[str, Lane] = {}  # by output
        self.table: list[tuple[tuple[Lane, int], ...]] = [()] * 256  # lane and status, by status
        self.messages = [0] * 256
        self.drops = dict.fromkeys(INPUT_DROPS, 0)
        self.parser = Parser()
        self.sensing = False
        self.heard = LONG_AGO

    @property
    def deadline(self) -> int:
        """When its silence will mean that its cable was pulled."""
        return self.heard + _SENSING_TIMEOUT if self.sensing else NEVER

    def receive(self, data: bytes, now: int) -> None:
        self.heard = now
        for message in self.parser.feed(data):
            status = message[0] if message else END_OF_SYSEX
            if 0x80 <= status < SYSEX:
                targets = self.table[status]
                for lane, mapped in targets:
                    sent = message if mapped == status else bytes((mapped,)) + message[1:]
                    lane.output.offer(lane, sent, now)
            elif status > SYSEX and status != END_OF_SYSEX:
                self.sensing |= status == ACTIVE_SENSING
                targets = self.table[status]
                for lane, _ in targets:
                    lane.output.offer_system(lane, message, now)
            else:
                targets = self.table[SYSEX]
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
