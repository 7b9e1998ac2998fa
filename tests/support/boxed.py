"""The pure box, driven as `Merge` drives the engine, and set up from YAML."""

from router.box.actions import ACTIONS
from router.box.box import Box
from router.box.memory import Memory
from tests.support.merge import Merge
from tests.support.synth import Synth, as_hex

PORTS = """
inputs: {a: {device: a, %s}, b: {device: b, %s}}
outputs: {x: {device: x, %s}, y: {device: y}}
"""


def ports(a="", b="", x=""):
    return PORTS % (a, b, x)


class Boxed(Merge):
    def __init__(self, config, text, *, after_a_crash=False, memory=None):
        self._config = config
        self.box = Box(memory or Memory())
        self.box.load(config(text).setup, 0)
        for output in self.box.engine.outputs.values() if after_a_crash else ():
            self.box.engine.recover(output, 0)
        super().__init__(engine=self.box.engine)

    def scene(self, name):
        self.box.recall(name, self.now)
        self.wait(0)

    def do(self, action, value=None):
        row = ACTIONS[action]
        row.do(self.box, row.argument.example if row.is_for_buttons else value, self.now)
        self.wait(0)

    def reload(self, text):
        lost = self.box.load(self._config(text).setup, self.now)
        for name, output in self.engine.outputs.items():
            if not output.wire.up:
                self.writes.setdefault(name, [])
                output.open(self.now, hardware=False)
        self.wait(0)
        return lost

    def heard(self):
        """What each output was sent since the last call, where that is anything."""
        heard = {name: as_hex(self.bytes_of(name)) for name in self.writes}
        self.writes = {name: [] for name in self.writes}
        return {name: text for name, text in heard.items() if text}

    def synth_at(self, name):
        return Synth(self.bytes_of(name))


def m3_write(address, *values):
    nibbles = [nibble for value in values for nibble in (value >> 4, value & 15)]
    head = [0xF0, 0x63, 0x20, 0x13, 0x01, 0x05, address >> 7, address & 127, len(values) - 1]
    return bytes([*head, *nibbles, 0xF7])
