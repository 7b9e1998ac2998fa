"""Runs a simulated device on a line, shows its screen, and works its controls from the keyboard."""

import os
import select
import time
from typing import Protocol

from router.devices.simulator import Simulator
from router.midi.parser import Assembler

_LONGEST = 65536
_PATIENCE = 1.0  # for a reader that is slow


class Wire(Protocol):
    def send(self, data: bytes) -> None: ...

    def read(self, timeout: float) -> bytes: ...


class Terminal:
    """A pseudo-terminal as a wire. As on a MIDI cable, what nobody reads holds nothing up."""

    def __init__(self, fd: int) -> None:
        os.set_blocking(fd, False)
        self._fd, self._patience = fd, _PATIENCE

    def send(self, data: bytes) -> None:
        while data:
            try:
                data, self._patience = data[os.write(self._fd, data) :], _PATIENCE
            except BlockingIOError:
                if not select.select([], [self._fd], [], self._patience)[1]:
                    self._patience = 0
                    return

    def read(self, timeout: float) -> bytes:
        return os.read(self._fd, _LONGEST) if select.select([self._fd], [], [], timeout)[0] else b""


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
