"""Changes the running box: a new setup, an automatic port, a scene. The ports follow."""

import asyncio
import logging
from dataclasses import replace
from time import monotonic_ns

from router.box.box import Box
from router.box.setup import Setup
from router.daemon.auto_connect import AutoConnect
from router.daemon.gpio import GpioPanel
from router.daemon.keypads import Keypads
from router.daemon.open_ports import OpenPorts
from router.ports.midi_path import MidiPath

_MOST_DEPARTED = 256

log = logging.getLogger(__name__)


class Reconfigurer:
    def __init__(self, box: Box, path: MidiPath, setup: Setup, *, was_unclean: bool) -> None:
        self.ports = OpenPorts(path)
        self._departed: dict[str, None] = {}  # automatic ports that may have missed a release
        if setup.is_blank:  # a note may hang on any device, so each is opened for its panic
            setup = replace(setup, rig=replace(setup.rig, auto_connect=was_unclean))
        self._box, self._path, self._setup = box, path, setup
        self._was_unclean = was_unclean
        self._gpio = GpioPanel(box, path)
        self.keypads = Keypads(box, path)
        self._auto_connect = AutoConnect()
        self._tasks: set[asyncio.Task[None]] = set()
        self._watcher: asyncio.Task[None] | None = None
        self._arrange()
        for port in self.ports.outputs.values():
            port.owes_listener_a_panic = was_unclean

    @property
    def warnings(self) -> list[str]:
        advice = None if self._setup.is_blank else self._auto_connect.advice
        return [text for text in (advice, self._gpio.problem) if text]

    @property
    def owes_panic(self) -> bool:
        """To an output that the engine does not have."""
        return bool(self._departed) or (self._was_unclean and self._setup.is_blank)

    async def open(self) -> None:
        await self.ports.open()
        if self._setup.rig.auto_connect and not self._watcher:
            self._watcher = asyncio.create_task(self._auto_connect.watch(self._follow_auto_ports))
            await self._auto_connect.looked.wait()

    def load(self, setup: Setup) -> list[str]:
        """Return what the user should know."""
        self._setup = setup
        if self._watcher and not setup.rig.auto_connect:
            self._watcher.cancel()
            self._watcher = None
        remarks = self._arrange()
        self._tasks.add(opening := asyncio.create_task(self.open()))
        opening.add_done_callback(self._tasks.discard)
        return remarks

    async def close(self) -> None:
        tasks = [*self._tasks, *filter(None, [self._watcher])]
        for task in tasks:
            task.cancel()
        closing = self._gpio.close(), self.keypads.close(), self.ports.close()
        await asyncio.gather(*tasks, *closing, return_exceptions=True)

    async def _follow_auto_ports(self) -> None:
        before = set(self._box.engine.outputs)
        self._arrange()
        gone = [name for name in (*self._departed, *before) if name not in self._box.engine.outputs]
        self._departed = dict.fromkeys(gone[-_MOST_DEPARTED:])
        await self.ports.open()

    def _arrange(self) -> list[str]:
        """A new output gets a panic if a note may hang there. Return what gave way to the YAML."""
        now, outputs = monotonic_ns(), self._box.engine.outputs
        before = dict(outputs)
        rig = self._auto_connect.extend(self._setup.rig)
        if self._setup.is_blank:
            rig = replace(rig, inputs=(), routes=())
        setup = replace(self._setup, rig=rig)
        remarks = [f"The changed config wins over {lost}." for lost in self._box.load(setup, now)]
        for remark in remarks:
            log.warning("%s", remark)
        for name, output in outputs.items():
            if output is not before.get(name) and (name in self._departed or self._was_unclean):
                self._box.engine.recover(output, now)
        self._path.flush()
        self.ports.follow()
        self._gpio.follow()
        self.keypads.follow()
        return remarks
