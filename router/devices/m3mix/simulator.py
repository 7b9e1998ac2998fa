"""An M3 Mix as its manual describes it, reached at In 1 and heard at Out B.

It keeps its own SysEx, and passes all else on through the filter and the channel map of In 1.
"""

from router.devices.dialogue import MalformedError
from router.devices.m3mix import protocol, registers
from router.devices.m3mix.explain import settings
from router.devices.simulator import Simulator
from router.engine.rig import Filter


class SimulatedM3Mix(Simulator):
    def __init__(self) -> None:
        self.memory = registers.from_filters(Filter(), Filter(), None)

    def receive(self, message: bytes) -> list[bytes]:
        statuses = registers.live_filter(self.memory, "in1").apply(message[0])
        passed = [bytes((status,)) + message[1:] for status in statuses]
        if not message.startswith(protocol.HEADS):
            return passed
        return self._obey(message) + (passed if message[4] == protocol.ALL_DEVICES else [])

    def screen(self) -> str:
        return "\n".join(settings(dict(enumerate(self.memory))))

    def _obey(self, sysex: bytes) -> list[bytes]:
        try:
            message = protocol.parse(sysex)
        except MalformedError:
            return []
        if message.command == protocol.REQUEST:
            return [protocol.answer(message, self.memory)]
        self.memory = protocol.written(self.memory, message)
        return []
