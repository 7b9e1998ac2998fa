"""A MIDX-20 that answers as its manual says. The manual has no defaults, so all start at 0."""

from router.devices.dialogue import MalformedError
from router.devices.midx20 import protocol
from router.devices.midx20.eeprom import BLOCK, MARKS, SETTINGS, SIZE
from router.devices.midx20.protocol import Command, Direction, Message
from router.devices.simulator import Simulator


class SimulatedMidx20(Simulator):
    def __init__(self) -> None:
        self.image = bytearray(MARKS.get(at, 0 if at < max(MARKS) else 0xFF) for at in range(SIZE))

    def receive(self, message: bytes) -> list[bytes]:
        if not message.startswith(protocol.HEADER + bytes((Direction.REQUEST,))):
            return []
        try:
            request = protocol.parse(message)
        except MalformedError:
            return []
        if request.command is Command.VERSION:
            data = bytes((0, 0, 1, 0))
        elif (at := request.data[0]) + BLOCK > SIZE:
            return []
        elif request.command is Command.READ:
            data = bytes((at,)) + self.image[at : at + BLOCK]
        else:
            self.image[at : at + BLOCK], data = request.data[1:], bytes((at,))
        return [bytes(Message(Direction.ANSWER, request.command, data))]

    def screen(self) -> str:
        values = ((setting, setting.read(bytes(self.image))) for setting in SETTINGS)
        told = (f"{' '.join(s.path)} = {s.show(value)}" for s, value in values if value)
        return "\n".join(["Firmware 1.0", *told])
