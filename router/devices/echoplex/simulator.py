"""An Echoplex that answers as its manual says. The manual has no defaults, so all start at 0."""

from collections import defaultdict

from router.devices.dialogue import MalformedError
from router.devices.echoplex import protocol
from router.devices.echoplex.parameters import BY_NAME, DEVICE_ID, GROUPS, NO_ID, Group, Parameter
from router.devices.echoplex.protocol import Command, Message
from router.devices.simulator import Simulator


class SimulatedEchoplex(Simulator):
    def __init__(self, device: int = NO_ID) -> None:
        self._device = device
        self._values: dict[tuple[int, Parameter], int] = defaultdict(int)

    def receive(self, message: bytes) -> list[bytes]:
        if not (self._device and message.startswith(protocol.HEADER)):
            return []
        if not protocol.answers_to(self._device, protocol.device_of(message)):
            return []
        try:
            return [bytes(answer) for answer in self._obey(protocol.parse(message))]
        except (MalformedError, KeyError):
            return []

    def screen(self) -> str:
        changed = (
            f"set {number}: {parameter.name} = {parameter.show(code)}"
            for (number, parameter), code in self._values.items()
            if code
        )
        return "\n".join([f"Device ID {DEVICE_ID.show(self._device)}", *changed])

    def _obey(self, message: Message) -> list[Message]:
        command, data = message.command, message.data
        if command is Command.INFO_REQUEST:
            return [Message(self._device, Command.INFO, bytes((protocol.VERSION, 0, 0, 0)))]
        if command is Command.ALL_REQUEST:
            number = self._values[0, BY_NAME["current_set"]]
            return [self._tell(group, list(GROUPS[group]), number) for group in Group]
        known = GROUPS[message.group]
        if command in protocol.RESET.values():
            self._values.update({(data[0], parameter): 0 for parameter in known.values()})
        elif command in protocol.DATA.values():
            for parameter, code in zip([known[n] for n in message.indexes], data[3:], strict=True):
                if parameter is DEVICE_ID:
                    self._device = code
                else:
                    self._values[data[2], parameter] = code % (1 << parameter.bits)
        elif message.indexes:
            return [self._tell(message.group, list(message.indexes), data[2])]
        return []

    def _tell(self, group: Group, indexes: list[int], number: int) -> Message:
        asked = (GROUPS[group][index] for index in indexes)
        codes = (self._device if p is DEVICE_ID else self._values[number, p] for p in asked)
        data = bytes((indexes[0], len(indexes), number, *codes))
        return Message(self._device, protocol.DATA[group], data)
