"""Reads and writes a unit's parameters. It acknowledges nothing, so each write is read back."""

from collections.abc import Callable, Iterable
from itertools import groupby

from router.devices.dialogue import DeviceError, Dialogue
from router.devices.echoplex import protocol
from router.devices.echoplex.parameters import DEVICE_ID, GROUPS, Group, Parameter
from router.devices.echoplex.protocol import Command, Message

Values = dict[Parameter, int]


def advice(device: int) -> str:
    if device == protocol.ALL_DEVICES:
        return "Check that MIDI goes both ways, and that the unit's device ID is not 0."
    check = f"Check that MIDI goes both ways, and that the unit's device ID is {device}."
    return f"{check} Any unit answers to --id {protocol.ALL_DEVICES}."


class Echoplex:
    def __init__(self, talk: Dialogue, device: int) -> None:
        self._talk = talk
        self.device = device
        self.new_id: int | None = None
        self.replier: int | None = None  # the first unit to answer; no other is heard after it

    def info(self) -> bytes:
        request = Message(self.device, Command.INFO_REQUEST)
        return self._ask(request, lambda reply: reply.command is Command.INFO, "its info").data

    def read(self, number: int, groups: Iterable[Group] = Group) -> Values:
        values: Values = {}
        for group in groups:
            values |= self._read(group, number)
        for parameter, code in values.items():
            if code >> parameter.bits and parameter is not DEVICE_ID:
                told = (
                    f"{parameter.name} of set {number} came as {code}, which its bits cannot hold"
                )
                raise DeviceError(f"{told}. Check the cables, and try again.")
        return values

    def read_sets(self, numbers: list[int]) -> dict[int, Values]:
        sets = {}
        for number in numbers:
            sets[number] = self.read(number)
            self._talk.progress(len(sets), len(numbers))
        return sets

    def write(self, sets: dict[int, Values]) -> None:
        """A new device ID goes last, because the unit then answers to no other."""
        self.info()  # nothing is sent to a unit that cannot confirm it
        others = {n: {p: v for p, v in sets[n].items() if p is not DEVICE_ID} for n in sets}
        for done, number in enumerate(sets, 1):
            self._send(number, others[number])
            self._verify(number, others[number])
            self._talk.progress(done, len(sets))
        for number, values in sets.items():
            if DEVICE_ID in values:
                self._renumber(number, values[DEVICE_ID])
        for number in list(sets)[:-1]:  # a unit may keep one table of globals for all sets
            self._verify(number, sets[number])

    def reset(self, number: int, group: Group) -> None:
        self.info()
        self._talk.send(bytes(Message(self.device, protocol.RESET[group], bytes((number,)))))

    def _read(self, group: Group, number: int) -> Values:
        def has_them(reply: Message) -> bool:
            is_theirs = reply.command is protocol.DATA[group] and reply.data[2] == number
            return is_theirs and all(index in reply.indexes for index in known)

        known = GROUPS[group]
        data = bytes((min(known), len(known), number))
        what = f"the {group.value} parameters of set {number}"
        reply = self._ask(Message(self.device, protocol.REQUEST[group], data), has_them, what)
        codes = dict(zip(reply.indexes, reply.data[3:], strict=True))
        return {parameter: codes[index] for index, parameter in known.items()}

    def _renumber(self, number: int, device: int) -> None:
        if self.read(number, [Group.GLOBAL])[DEVICE_ID] != device:
            self._send(number, {DEVICE_ID: device})
            self.device = self.new_id = device
            self.replier, self._talk.advice = None, advice(device)
            self._verify(number, {DEVICE_ID: device})

    def _send(self, number: int, values: Values) -> None:
        """One message for each unbroken run of parameters."""
        ordered = enumerate(sorted(values, key=lambda p: (p.group.value, p.index)))
        for (group, _), run in groupby(ordered, lambda at: (at[1].group, at[1].index - at[0])):
            parameters = [parameter for _, parameter in run]
            data = (parameters[0].index, len(parameters), number, *(values[p] for p in parameters))
            self._talk.send(bytes(Message(self.device, protocol.DATA[group], bytes(data))))

    def _verify(self, number: int, values: Values) -> None:
        held = self.read(number, [g for g in Group if any(p.group is g for p in values)])
        for parameter, code in values.items():
            if held[parameter] != code:
                kept = f"is {parameter.show(held[parameter])}, not {parameter.show(code)}"
                raise DeviceError(f"After writing, {parameter.name} of set {number} {kept}.")

    def _ask(self, request: Message, answers: Callable[[Message], bool], what: str) -> Message:
        def accept(sysex: bytes) -> Message | None:
            if not self._is_ours(protocol.device_of(sysex)):
                return None
            return reply if answers(reply := protocol.parse(sysex)) else None

        answer = self._talk.ask(bytes(request), accept, what)
        self.replier = answer.device
        return answer

    def _is_ours(self, sender: int) -> bool:
        if self.replier is not None:
            return sender == self.replier
        return protocol.answers_to(sender, self.device)
