"""A line to a simulated device, with no I/O and a clock that only moves while it waits."""

from router.devices.dialogue import Dialogue
from router.midi.parser import Assembler


class Loopback:
    """`damage` may change each answer on its way back."""

    def __init__(self, device, damage=lambda answer: answer):
        self.device, self.damage = device, damage
        self.sent, self.now, self._answers = [], 0.0, b""

    @property
    def told(self):
        return [message.hex(" ").upper() for _, message in self.sent]

    def send(self, data):
        for message in Assembler(1 << 20).feed(data):
            self.sent.append((self.now, message))
            answers = self.device.receive(message) if self.device else []
            self._answers += b"".join(map(self.damage, answers))

    def read(self, timeout):
        answers, self._answers = self._answers, b""
        self.now += 0 if answers else timeout
        return answers

    def clock(self):
        return self.now

    def dialogue(self, heads):
        return Dialogue(self, heads, "Check the cable.")
