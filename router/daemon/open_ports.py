"""Keeps a port open for each of the engine's inputs and outputs, as those come and go."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from time import monotonic_ns

from router.engine.inbound.source import Source
from router.engine.outbound.output import Output
from router.ports.drivers import serve
from router.ports.ends import Inlet, Outlet
from router.ports.midi_path import MidiPath
from router.ports.network import driver as network
from router.ports.port import PortError

_RETRY_EVERY = 0.25
_DUMP_TIME = 600.0
_OPEN_TIME = 3.0  # after this, a port that is slow to open no longer holds up the start


class OpenPorts:
    def __init__(self, path: MidiPath) -> None:
        self.inputs: dict[Source, Inlet] = {}
        self.outputs: dict[Output, Outlet] = {}
        self._path = path
        self._keepers: dict[Inlet | Outlet, asyncio.Task[None]] = {}
        self._leaving: dict[Output, Outlet] = {}
        self._dismissals: dict[Output, asyncio.Task[None]] = {}
        self._closing: set[asyncio.Task[None]] = set()

    def follow(self) -> None:
        """Follows each change of the engine's rig. `open` must follow."""
        engine, path = self._path.engine, self._path
        self.inputs = {s: self.inputs.get(s) or Inlet(s, path) for s in engine.sources.values()}
        self.outputs = {
            out: self.outputs.get(out) or Outlet(out, path) for out in engine.outputs.values()
        }
        network.follow(source.spec.address for source in self.inputs)
        network.follow(output.spec.address for output in self.outputs)
        kept = {*self.inputs.values(), *self.outputs.values(), *self._leaving.values()}
        for port in self._keepers.keys() - kept:
            if isinstance(port, Outlet):
                self._leaving[port.output] = port
            else:
                self._close(port)
        for output in engine.leaving:
            if output not in self._dismissals:
                self._dismissals[output] = asyncio.create_task(self._dismiss(output))

    async def open(self) -> None:
        """Outputs first, so that the first message read has somewhere to go."""
        await self._open(self.outputs.values())
        await self._open(self.inputs.values())

    async def _open(self, ports: Iterable[Inlet | Outlet]) -> None:
        new = [port for port in ports if port not in self._keepers]
        self._keepers |= {port: asyncio.create_task(self._keep(port)) for port in new}
        with suppress(TimeoutError):
            async with asyncio.timeout(_OPEN_TIME):
                for port in new:
                    await port.tried.wait()

    async def _keep(self, port: Inlet | Outlet) -> None:
        """An output that is only renamed must not write into its old self's dump."""
        if isinstance(port, Outlet):
            address = port.output.spec.address
            for old, dismissal in list(self._dismissals.items()):
                was = old.spec.address
                if was.target == address.target or was.key == address.key == "port":
                    await asyncio.wait([dismissal])
        while True:
            try:
                await serve(port)
            except PortError as error:
                port.down(str(error))
            except Exception as error:  # a driver's fault must cost only its own port
                port.down(f"its driver failed ({error!r})")
            await asyncio.sleep(_RETRY_EVERY)

    async def _dismiss(self, output: Output) -> None:
        """A dump under way finishes, and all that sounds is released, before its port is closed."""
        for limit in (_DUMP_TIME, _OPEN_TIME):
            with suppress(TimeoutError):
                async with asyncio.timeout(limit):
                    while output.wire.up and output.is_busy:
                        await asyncio.sleep(0.01)
            output.stop(monotonic_ns())
            self._path.flush()
        if port := self._leaving.pop(output, None):
            self._close(port)
        self._path.engine.dismiss(output)
        del self._dismissals[output]

    async def close(self) -> None:
        for dismissal in self._dismissals.values():
            dismissal.cancel()
        for port in list(self._keepers):
            self._close(port)
        await asyncio.gather(*self._closing, return_exceptions=True)

    def _close(self, port: Inlet | Outlet) -> None:
        keeper = self._keepers.pop(port)
        port.retire()
        keeper.cancel()
        self._closing.add(keeper)
        keeper.add_done_callback(self._closing.discard)
