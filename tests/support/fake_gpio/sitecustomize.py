"""On the daemon's PYTHONPATH, this stands in for the kernel behind gpiod.

The settings and events are gpiod's own. The chip is a folder: `wires` is a FIFO of lines such as
`17 0`, the level of a pin, and `leds` gets a line with those that are lit at each change.
"""

import os
import select
from pathlib import Path

import gpiod
from gpiod.line import Bias, Direction, Edge, Value


class Request:
    def __init__(self, path, consumer, config):
        self._folder, self._settings = Path(path), config
        self.fd = os.open(self._folder / "wires", os.O_RDWR)
        self._grounded = set(map(int, (self._folder / "grounded").read_text().split()))

    def reconfigure_lines(self, config):
        self._settings = config
        for settings in config.values():
            if settings.direction is Direction.INPUT:
                assert (settings.bias, settings.edge_detection) == (Bias.PULL_UP, Edge.BOTH)
                assert settings.debounce_period

    def get_values(self, lines):
        return [Value(self._is_active(line, line not in self._grounded)) for line in lines]

    def wait_edge_events(self, timeout):
        return bool(select.select([self.fd], [], [], timeout)[0])

    def read_edge_events(self):
        words = list(map(int, os.read(self.fd, 4096).split()))
        kinds = gpiod.EdgeEvent.Type.FALLING_EDGE.value, gpiod.EdgeEvent.Type.RISING_EDGE.value
        return [
            gpiod.EdgeEvent(kinds[self._is_active(line, level)], 0, line, 0, 0)
            for line, level in zip(words[::2], words[1::2], strict=True)
        ]

    def set_values(self, values):
        assert all(self._settings[line].direction is Direction.OUTPUT for line in values)
        with (self._folder / "leds").open("a") as log:
            print(*(line for line in values if values[line] is Value.ACTIVE), file=log)

    def release(self):
        os.close(self.fd)

    def _is_active(self, line, level):
        return int(bool(level) != self._settings[line].active_low)


gpiod.request_lines = Request
