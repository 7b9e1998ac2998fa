"""Runs a simulated device on a line, shows its screen, and works its controls from the keyboard."""

import os
import select
import time
from typing import Protocol

from router.devices.simulator import Simulator
from router.midi.parser import Assembler

_LONGEST = 65536


class Wire(Protocol):
    def send(self, data: bytes) -> None: ...

    def read(self, timeout: float) -> bytes: ...


def simulate(device: Simulator, wire: Wire) -> None:
    """It ends only by an interrupt."""
    assembler, shown, typed = Assembler(_LONGEST), "", b""
    keyboard = [0] if device.keys else []
    while True:
        if (screen := device.screen()) != shown:
            print(shown := screen, end="\n\n")
        for message in assembler.feed(wire.read(0.02)):
            for answer in device.receive(message):
                wire.send(answer)
                time.sleep(device.gap)
        if select.select(keyboard, [], [], 0)[0]:
            keyboard = keyboard if (data := os.read(0, 4096)) else []
            *lines, typed = (typed + data).split(b"\n")
            for line in filter(bytes.split, lines):
                wire.send(_worked(device, *line.decode(errors="replace").lower().split()))


def _worked(device: Simulator, control: str, *values: str) -> bytes:
    try:
        return device.work(control, int(values[0]) if values else None)
    except (KeyError, ValueError):
        print(device.keys)
        return b""
