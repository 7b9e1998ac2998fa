"""An Echoplex that behaves as real units are reported to, and otherwise as its manual says.

It has no device ID unless it is given one. It ignores the reset commands, and after the request
that crashes a real unit it answers nothing more. Its global parameters start as one real unit had
them, and its local ones at 0.
"""

from router.devices.dialogue import MalformedError
from router.devices.echoplex import protocol
from router.devices.echoplex.parameters import DEVICE_ID, GROUPS, NO_ID, SETS, Group
from router.devices.echoplex.protocol import GLOBAL_SET, Command, Message
from router.devices.simulator import Simulator

_INFO = bytes((protocol.VERSION, 0x3F, 0x6E, 0x07))


class SimulatedEchoplex(Simulator):
    def __init__(self, device: int = NO_ID) -> None:
        self._globals = bytearray((1, 1, 0, 1, 36, 7, 1, 84, device, 0, 8))
        self._sets = [bytearray(1 + len(GROUPS[Group.LOCAL])) for _ in SETS]  # index 0 has no name
        self._has_crashed = False

    def receive(self, message: bytes) -> list[bytes]:
        if self._has_crashed or not (self._device and message.startswith(protocol.HEADER)):
            return []
        if not protocol.answers_to(self._device, protocol.device_of(message)):
            return []
        try:
            return [bytes(answer) for answer in self._obey(protocol.parse(message))]
        except MalformedError:
            return []

    def screen(self) -> str:
        if self._has_crashed:
            return "Crashed, by a request for the local parameters of set 127. Start it again."
        shared = (f"{p.name} = {p.show(self._globals[n])}" for n, p in GROUPS[Group.GLOBAL].items())
        changed = (
            f"set {number}: {parameter.name} = {parameter.show(codes[index])}"
            for number, codes in enumerate(self._sets)
            for index, parameter in GROUPS[Group.LOCAL].items()
            if codes[index]
        )
        return "\n".join([*shared, *changed])

    @property
    def _device(self) -> int:
        return self._globals[DEVICE_ID.index]

    def _obey(self, message: Message) -> list[Message]:
        command, data = message.command, message.data
        self._has_crashed = message.crashes
        if command is Command.INFO_REQUEST:
            return [Message(self._device, Command.INFO, _INFO)]
        if command is Command.ALL_REQUEST:
            return [self._tell(Group.GLOBAL, GLOBAL_SET), self._tell(Group.LOCAL, 0)]
        if command is Command.INFO or command in protocol.RESET.values():
            return []
        codes = self._codes(message.group, data[2])
        if not message.indexes or message.indexes.stop > len(codes):
            return []
        if command in protocol.REQUEST.values():
            return [self._tell(message.group, data[2], message.indexes)]
        for index, code in zip(message.indexes, data[3:], strict=True):
            if parameter := GROUPS[message.group].get(index):
                codes[index] = code % (1 << parameter.bits)
        return []

    def _codes(self, group: Group, number: int) -> bytearray:
        if group is Group.GLOBAL:
            return self._globals
        return self._sets[number] if number in SETS else bytearray()

    def _tell(self, group: Group, number: int, indexes: range | None = None) -> Message:
        codes = self._codes(group, number)
        indexes = indexes or range(len(codes))
        data = bytes((indexes.start, len(indexes), number, *(codes[index] for index in indexes)))
        return Message(self._device, protocol.DATA[group], data)
