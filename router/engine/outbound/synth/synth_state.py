"""An output has one memory: its banks, programs and controllers, and whether it is running.

It takes each message as that is offered, whoever sent it, and so before any `delay`. A recall may
wait, and may never be sent. So its values are a promise, which holds until a newer value is offered
or the recall is settled. Whether it is running is known only once AutoClock has had its say.
"""

from collections.abc import Callable, Iterable
from typing import Final

from router.engine.outbound.synth.selection import Context
from router.midi.controllers import AT_REST, BANK_LSB, BANK_MSB, RESET_ALL_CONTROLLERS
from router.midi.gestures import is_swell, rest_of
from router.midi.kinds import CHANNEL_PRESSURE, CONTROL_CHANGE, PITCH_BEND, PROGRAM_CHANGE, SYSEX

_BANK: Final = (BANK_MSB, BANK_LSB)


def is_setting(message: bytes) -> bool:
    """Whether it is a controller, a program, a channel's pressure or a bend."""
    return CONTROL_CHANGE <= message[0] < SYSEX


def setting_of(message: bytes) -> int:
    """One number for what it sets."""
    return message[0] << 7 | (message[1] if message[0] < PROGRAM_CHANGE else 0)


def sets_the_same(setting: bytes, other: bytes) -> bool:
    return len(other) > 1 and is_setting(other) and setting_of(other) == setting_of(setting)


class Promise:
    def __init__(self, messages: Iterable[bytes]) -> None:
        self.values = {setting_of(m): m for m in messages if is_setting(m)}


class SynthState:
    def __init__(self) -> None:
        self.is_running = False  # it was offered Start or Continue, and no Stop since
        self.may_be_running = False  # it was offered none of the three since a crash
        # By status and number. Empty where nothing is known.
        self._last: list[list[bytes] | None] = [None] * (SYSEX - CONTROL_CHANGE)
        self._promises: dict[int, list[Promise]] = {}  # oldest first

    def last(self, like: bytes) -> bytes | None:
        """The latest message that sets the same as this one."""
        setting, row = setting_of(like), self._last[like[0] - CONTROL_CHANGE]
        if setting in self._promises:
            return self._promises[setting][-1].values[setting]
        return None if row is None else row[setting & 0x7F] or None

    def program(self, channel: int) -> int:
        last = self.last(bytes((PROGRAM_CHANGE | channel, 0)))
        return 0 if last is None else last[1]

    def bank(self, channel: int) -> Context:
        halves = [self.last(bytes((CONTROL_CHANGE | channel, half))) for half in _BANK]
        return tuple([half for half in halves if half is not None])

    def follow(self, message: bytes) -> None:
        """Take in a setting."""
        self._set(message)
        if len(self._promises) > 0:
            self._promises.pop(setting_of(message), None)
        if message[0] < PROGRAM_CHANGE and message[1] == RESET_ALL_CONTROLLERS:
            self._reset(message[0] & 0x0F)

    def select(self, channel: int, bank: Context) -> None:
        """A program change brings its sender's bank, in which a half that it never set is 0."""
        for half in self.bank(channel):
            self.follow(half[:2] + b"\0")
        for half in bank:
            self.follow(half)

    def put_to_rest(self, rests: dict[bytes, bytes], is_switch: Callable[[bytes], bool]) -> None:
        """For a panic. `rests` has what goes in the place of some wheels' rest."""
        for message in [message for row in self._last for message in row or () if message]:
            rest = rest_of(message)
            if rest is not None and not (is_swell(rest) or is_switch(rest)):
                self._set(rests.get(rest, rest))

    def promise(self, messages: Iterable[bytes]) -> Promise:
        """`settle` must follow."""
        promise = Promise(messages)
        for setting in promise.values:
            self._promises.setdefault(setting, []).append(promise)
        return promise

    def settle(self, promise: Promise, sent: list[bytes]) -> None:
        for setting, message in promise.values.items():
            promises = self._promises.get(setting, [])
            if promise in promises:
                promises.remove(promise)
                if not promises:
                    del self._promises[setting]
                if message in sent:
                    self._set(message)

    def _set(self, message: bytes) -> None:
        row = self._last[message[0] - CONTROL_CHANGE]
        if row is None:
            row = self._last[message[0] - CONTROL_CHANGE] = [b""] * 128
        row[setting_of(message) & 0x7F] = message

    def _reset(self, channel: int) -> None:
        for number, value in AT_REST.items():
            self.follow(bytes((CONTROL_CHANGE | channel, number, value)))
        self.follow(bytes((PITCH_BEND | channel, 0, 64)))
        self.follow(bytes((CHANNEL_PRESSURE | channel, 0)))
