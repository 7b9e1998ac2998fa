"""The daemon as a player: what a control, a reply or a translation sends.

It is merged under the usual rules, but meets no filter, and its transport always passes.
"""

from collections.abc import Collection

from router.engine.engine import Engine
from router.engine.outbound.lane import Lane
from router.midi.kinds import SYSEX
from router.midi.parser import Parser, is_sysex


class OwnPlayer:
    def __init__(self, engine: Engine, name: str) -> None:
        self._engine = engine
        self._player = f"\0{name}"  # no input can have this name
        self._lanes: dict[str, Lane] = {}
        self._parsers: dict[str, Parser] = {}

    @property
    def dumps_lost(self) -> int:
        return sum(lane.dumps_lost for lane in self._lanes.values())

    def send(self, to: str, data: bytes, now: int) -> None:
        """`data` may end anywhere."""
        output = self._engine.outputs.get(to)
        if not output or self._engine.is_stopped:
            return
        lane = self._lanes.get(to)
        if not lane or lane.output is not output:
            lane = self._lanes[to] = Lane(self._player, output, raw=output.spec.raw, is_own=True)
            self._parsers[to] = Parser()
        for message in self._parsers[to].feed(data):
            if is_sysex(message):
                output.offer_sysex(lane, message, now)
            elif message[0] < SYSEX:
                output.offer(lane, message, now)
            else:
                output.offer_system(lane, message, now, overtakes=True)

    def waiting(self, to: str, *, written: bool = False) -> int:
        """Bytes of its own that wait; with `written`, also any that the port has yet to take."""
        if not (lane := self._lanes.get(to)):
            return 0
        return lane.backlog.size + lane.sysex_bytes + written * len(lane.output.wire.outbox)

    def release(self, now: int, only: Collection[bytes] | None = None) -> None:
        """End all that it holds, or what these releases end."""
        for lane in self._lanes.values():
            if only is None:
                lane.output.lose(lane, now)
            elif only:
                lane.output.release(lane, only.__contains__, now, silences=False)
