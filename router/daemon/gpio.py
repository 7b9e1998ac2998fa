"""Keeps the front panel's GPIO lines open. Without them, MIDI flows all the same."""

import asyncio
from contextlib import closing, suppress
from time import monotonic_ns

from router.box.box import Box
from router.box.front_panel import GLOW, FrontPanel
from router.engine.units import SECOND
from router.ports.gpio import Lines
from router.ports.midi_path import MidiPath
from router.ports.port import PortError

_RETRY_EVERY = 2.0


class GpioPanel:
    def __init__(self, box: Box, path: MidiPath) -> None:
        self.problem: str | None = None
        self._box, self._path = box, path
        self._panel = FrontPanel(box)
        self._wiring: object = None
        self._task: asyncio.Task[None] | None = None

    def follow(self) -> None:
        """Follows each change of the setup."""
        setup = self._box.setup
        if self._wiring != (wiring := (setup.gpio, setup.buttons)):
            self._wiring, self.problem, before = wiring, None, self._task
            if before:
                before.cancel()
            self._task = asyncio.create_task(self._keep_open(before))

    async def close(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def _keep_open(self, before: asyncio.Task[None] | None) -> None:
        if before:
            await asyncio.wait([before])
        setup = self._box.setup
        while setup.buttons or setup.leds:
            try:
                lines = await asyncio.to_thread(Lines, setup.gpio.chip, setup.buttons, setup.leds)
                with closing(lines):
                    self.problem = None
                    await self._serve(lines, setup.leds)
            except* (PortError, OSError) as errors:
                self.problem = f"GPIO cannot be used: {errors.exceptions[0]}."
            await asyncio.sleep(_RETRY_EVERY)

    async def _serve(self, lines: Lines, leds: list[int]) -> None:
        self._panel.connect(lines.closed(), monotonic_ns())
        self._path.flush()
        try:
            async with asyncio.TaskGroup() as group:
                group.create_task(lines.watch(self._moved))
                await self._light(lines, leds)
        finally:
            self._panel.disconnect(monotonic_ns())
            self._path.flush()
            with suppress(OSError):
                if leds:
                    lines.light(dict.fromkeys(leds, False))

    def _moved(self, line: int, closed: bool) -> None:
        self._panel.move(line, closed, monotonic_ns())
        self._path.flush()

    async def _light(self, lines: Lines, leds: list[int]) -> None:
        shown = None
        while leds:
            if (lit := self._panel.leds(monotonic_ns())) != shown:
                lines.light(shown := lit)
            await asyncio.sleep(0.8 * GLOW / SECOND)
