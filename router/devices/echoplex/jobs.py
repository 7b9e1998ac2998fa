"""Reads and writes a unit's parameters. It acknowledges nothing, so each write is read back.

It keeps its global parameters once, and its local ones in each set. A set that it does not have is
never named to it, because a request for one can crash it.
"""

from collections.abc import Callable, Iterable
from itertools import groupby

from router.devices.dialogue import DeviceError, Dialogue
from router.devices.echoplex import protocol
from router.devices.echoplex.parameters import DEVICE_ID, GROUPS, SETS, Group, Parameter
from router.devices.echoplex.protocol import GLOBAL_SET, Command, Message

Values = dict[Parameter, int]

_MISTOLD = ("next_loop_copy", "Off", "Sound")  # a real unit was seen to report the one as the other


def advice(device: int) -> str:
    if device == protocol.ALL_DEVICES:
        return "Check that MIDI goes both ways, and that the unit's device ID is not 0."
    check = f"Check that MIDI goes both ways, and that the unit's device ID is {device}."
    return f"{check} Any unit answers to --id {protocol.ALL_DEVICES}."


def _set_of(group: Group, number: int) -> int:
    if group is Group.GLOBAL:
        return GLOBAL_SET
    if number not in SETS:
        known = f"An Echoplex has the sets {SETS[0]} to {SETS[-1]}, and no set {number}."
        raise DeviceError(f"{known} Nothing was sent, because asking for it can crash the unit.")
    return number


def _of(number: int) -> str:
    return "" if number == GLOBAL_SET else f" of set {number}"


class Echoplex:
    def __init__(self, talk: Dialogue, device: int) -> None:
        self._talk = talk
        self.device = device
        self.warnings: list[str] = []
        self.new_id: int | None = None
        self.replier: int | None = None  # the first unit to answer; no other is heard after it

    def info(self) -> bytes:
        request = Message(self.device, Command.INFO_REQUEST)
        return self._ask(request, lambda reply: reply.command is Command.INFO, "its info").data

    def read(self, number: int, groups: Iterable[Group] = Group) -> Values:
        wanted = {group: _set_of(group, number) for group in groups}
        return {p: code for group, n in wanted.items() for p, code in self._read(group, n).items()}

    def read_sets(self, numbers: list[int]) -> dict[int, Values]:
        """The global parameters go with the first."""
        sets: dict[int, Values] = {}
        for number in [_set_of(Group.LOCAL, number) for number in numbers]:
            sets[number] = self.read(number, [Group.LOCAL] if sets else Group)
            self._talk.progress(len(sets), len(numbers))
        return sets

    def write(self, sets: dict[int, Values]) -> None:
        """The global parameters go first, since a new `current_set` may load a preset into set 0.

        A new device ID goes last, because the unit then answers to no other.
        """
        shared: Values = {}
        own: dict[int, Values] = {}
        for number, values in sets.items():
            shared |= {p: code for p, code in values.items() if p.group is Group.GLOBAL}
            if local := {p: code for p, code in values.items() if p.group is Group.LOCAL}:
                own[_set_of(Group.LOCAL, number)] = local
        device = shared.pop(DEVICE_ID, None)
        self.info()  # nothing is sent to a unit that cannot confirm it
        if shared:
            self._write(Group.GLOBAL, GLOBAL_SET, shared)
        for done, (number, values) in enumerate(own.items(), 1):
            self._write(Group.LOCAL, number, values)
            self._talk.progress(done, len(own))
        if device is not None:
            self._renumber(device)

    def reset(self, number: int, group: Group) -> Values:
        """Return what changed. The defaults are not published, so only a change proves a reset."""
        number = _set_of(group, number)
        before = self._read(group, number)
        self._talk.send(bytes(Message(self.device, protocol.RESET[group], bytes((number,)))))
        if group is Group.GLOBAL:  # the device ID is among them
            self._talk.advice = "The reset may have changed its device ID. Try `info --id 127`."
        after = self._read(group, number)
        if after == before:
            raise DeviceError(
                f"The reset changed none of the {group.value} parameters{_of(number)}. Either they "
                "had their defaults, or the unit ignores this command, as real ones are known to. "
                "Restore a backup instead."
            )
        return {parameter: code for parameter, code in after.items() if code != before[parameter]}

    def _read(self, group: Group, number: int) -> Values:
        def has_them(reply: Message) -> bool:
            is_theirs = reply.command is protocol.DATA[group] and reply.data[2] == number
            return is_theirs and all(index in reply.indexes for index in known)

        known = GROUPS[group]
        data = bytes((min(known), len(known), number))
        request = Message(self.device, protocol.REQUEST[group], data)
        reply = self._ask(request, has_them, f"the {group.value} parameters{_of(number)}")
        codes = dict(zip(reply.indexes, reply.data[3:], strict=True))
        for index, parameter in known.items():
            if codes[index] >> parameter.bits and parameter is not DEVICE_ID:
                came = f"{parameter.name}{_of(number)} came as {codes[index]}"
                mend = "Check the cables, and try again."
                raise DeviceError(f"{came}, which its bits cannot hold. {mend}")
        return {parameter: codes[index] for index, parameter in known.items()}

    def _write(self, group: Group, number: int, values: Values) -> None:
        self._send(group, number, values)
        self._verify(group, number, values)

    def _renumber(self, device: int) -> None:
        if self._read(Group.GLOBAL, GLOBAL_SET)[DEVICE_ID] != device:
            self._send(Group.GLOBAL, GLOBAL_SET, {DEVICE_ID: device})
            self.device = self.new_id = device
            self.replier, self._talk.advice = None, advice(device)
            self._verify(Group.GLOBAL, GLOBAL_SET, {DEVICE_ID: device})

    def _send(self, group: Group, number: int, values: Values) -> None:
        """One message for each unbroken run of parameters."""
        ordered = enumerate(sorted(values, key=lambda p: p.index))
        for _, run in groupby(ordered, lambda at: at[1].index - at[0]):
            parameters = [parameter for _, parameter in run]
            data = (parameters[0].index, len(parameters), number, *(values[p] for p in parameters))
            self._talk.send(bytes(Message(self.device, protocol.DATA[group], bytes(data))))

    def _verify(self, group: Group, number: int, values: Values) -> None:
        held = self._read(group, number)
        for parameter, code in values.items():
            if (parameter.name, parameter.word(code), parameter.word(held[parameter])) == _MISTOLD:
                doubt = f"{parameter.name}{_of(number)} reads back as Sound, not Off"
                self.warnings.append(f"{doubt}. Some units report it so. Check it on the panel.")
            elif held[parameter] != code:
                kept = f"is {parameter.show(held[parameter])}, not {parameter.show(code)}"
                raise DeviceError(f"After writing, {parameter.name}{_of(number)} {kept}.")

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
