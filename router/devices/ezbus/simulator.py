"""A daisy chain of units that answer as the manual says. Their mixes are noise.

A unit has no MIDI thru. It passes on only the EZbus opcodes that carry another ID than its own.
"""

import random

from router.devices.dialogue import MalformedError
from router.devices.ezbus import fixed, protocol
from router.devices.ezbus.protocol import ALL, CELLS, COLUMNS, MIX_SIZE, MIXES, Message, Op
from router.devices.simulator import Simulator
from router.midi.kinds import CONTROL_CHANGE, PROGRAM_CHANGE


class Unit:
    def __init__(self, serial: int) -> None:
        noise = random.Random(serial)
        self.mixes = [bytes(noise.choices(range(128), k=MIX_SIZE)) for _ in range(MIXES)]
        self.edit_buffer = self.mixes[0]
        self.unique_id = f"SIMULATED-EZBUS-{serial:020}".encode()
        self.device_id = self.mix = 0
        self.soft_profile = b""
        self.uses_fixed_profile = False
        self.is_control_surface = True
        self.text, self.underscore, self.leds = " " * CELLS, CELLS, protocol.NO_LEDS

    def receive(self, data: bytes) -> list[bytes]:
        """What leaves its MIDI OUT."""
        if data[0] & 0xF0 == PROGRAM_CHANGE and data[1] < MIXES:
            self.mix, self.edit_buffer = data[1], self.mixes[data[1]]
        if data[:2] == b"\xf0\x7e":
            asks = data[3:] == protocol.INQUIRY[3:] and data[2] in (self.device_id, ALL)
            return [protocol.identity(self.device_id, 1, 0)] if asks else []
        try:
            message = protocol.parse(data)
        except MalformedError:
            return []
        if not message:
            return []
        if message.op is Op.SET_DEVICE_ID and message.unit in (self.device_id, ALL):
            self.device_id = message.data[0]
            return [
                bytes(Message(message.unit, message.op, bytes((min(self.device_id + 1, ALL),))))
            ]
        answers = self._obey(message) if message.unit in (self.device_id, ALL) else []
        return answers if message.unit == self.device_id else [*answers, data]

    def _obey(self, message: Message) -> list[bytes]:
        data, answer = message.data, None
        match message.op:
            case Op.UNIQUE_ID_REQUEST:
                answer = Op.UNIQUE_ID, self.unique_id
            case Op.EDIT_BUFFER_REQUEST:
                answer = Op.EDIT_BUFFER, self.edit_buffer
            case Op.MIX_REQUEST if data[0] < MIXES:
                answer = Op.MIX, data + self.mixes[data[0]]
            case Op.EDIT_BUFFER:
                self.edit_buffer = data
            case Op.MIX if data[0] < MIXES:
                self.mixes[data[0]] = data[1:]
            case Op.USE_FIXED_PROFILE:
                self.uses_fixed_profile = True
            case Op.SOFT_PROFILE:
                self.soft_profile, self.uses_fixed_profile = data, False
            case Op.SET_LEDS:
                self.leds = data[0]
            case Op.SET_LCD:
                text = protocol.showable(data[2:].decode())
                self.text = (self.text[: data[1]] + text + self.text[data[1] + len(text) :])[:CELLS]
                self.underscore = data[0]
        return [bytes(Message(self.device_id, *answer))] if answer else []

    def work(self, number: int, value: int) -> bytes:
        """What a Soft Profile makes of a control is not published, so that sends nothing."""
        if number == fixed.MODE:
            self.is_control_surface = value >= 64
        elif not self.is_control_surface:
            return b""
        if self.soft_profile and not self.uses_fixed_profile:
            return b""
        return bytes((CONTROL_CHANGE, number, value))

    def screen(self) -> str:
        if not self.is_control_surface:
            return f"Unit {self.device_id} is a mixer now. `mode 127` makes it a control surface."
        v_button, select = divmod(self.leds, 16)
        lit = "master" if select == protocol.MASTER_LED else select + 1
        leds = "LEDs off" if select >= protocol.NO_LEDS else f"select {lit}, V {v_button + 1}"
        profile = "Fixed" if self.uses_fixed_profile else "Soft"
        return (
            f"|{self.text[:COLUMNS]}|  unit {self.device_id}, {profile} Profile, mix {self.mix}\n"
            f"|{self.text[COLUMNS:]}|  {leds}"
        )


class Chain(Simulator):
    keys = (
        "Type a control to work it: `play`, `select_3`, `fader_1 100`, `wheel -3`, `mode 127`. "
        "A button with no value is pressed and released."
    )

    def __init__(self, length: int = 1) -> None:
        self.units = [Unit(serial) for serial in range(1, length + 1)]

    def receive(self, message: bytes) -> list[bytes]:
        messages = [message]
        for unit in self.units:
            messages = [answer for message in messages for answer in unit.receive(message)]
        return messages

    def screen(self) -> str:
        return "\n".join(unit.screen() for unit in self.units)

    def work(self, control: str, value: int | None) -> bytes:
        """Of the last unit, since no other's controls leave the chain. Raises `KeyError`."""
        number = fixed.MODE if control == "mode" else fixed.NUMBERS[control]
        values = (127, 0) if value is None else (value % 128,)
        return b"".join(self.units[-1].work(number, value) for value in values)
