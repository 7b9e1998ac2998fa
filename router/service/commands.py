"""What a client may ask of the daemon. Each command takes one argument, and answers as JSON."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from router.box.call import Ends
from router.box.setup import CLOCK_COMMANDS
from router.config.files import Files
from router.config.load import Config, load
from router.config.m3mix import write_m3mix
from router.config.problems import ConfigError
from router.config.writing import address_lines
from router.daemon.link import RefusalError
from router.daemon.packing import Slice, pack
from router.engine.rig import FASTEST, SLOWEST
from router.service.midi_process import MidiProcess
from router.service.monitor import Monitor
from router.service.saver import Saver
from router.service.site import Site
from router.service.status import status

_STEPS = {"next": "next_scene", "previous": "previous_scene", "resend": "resend"}


def _ends(argument: Any) -> Ends:
    source, output, heads, hears_all = argument
    names = (None if name is None else str(name) for name in (source, output))
    return Ends(next(names), next(names), tuple(map(bytes.fromhex, heads)), bool(hears_all))


# The MIDI process trusts its requests, so each is built here from checked parts.
CALL_REQUESTS: dict[str, Callable[[Any], object]] = {
    "open": _ends,
    "exchange": lambda argument: (int(argument[0]), bytes.fromhex(argument[1])),
    "close": lambda argument: (int(argument[0]), bool(argument[1])),
}


class Commands:
    """Each may raise `RefusalError`."""

    def __init__(
        self, midi: MidiProcess, site: Site, config_file: Path, copy: Saver[Files]
    ) -> None:
        self.by_name: dict[str, Callable[[Any], Awaitable[Any]]] = {
            "status": self.status,
            "panic": self.panic,
            "scene": self.scene,
            "step": self.step,
            "setlist": self.setlist,
            "tempo": self.tempo,
            "reload": self.reload,
            "m3mix": self.m3mix,
            "m3mix_registers": self.m3mix_registers,
            "panel": site.link,
            **{name: partial(self._call, name) for name in CALL_REQUESTS},
        }
        self.monitor = Monitor(midi)
        self.on_reload: list[Callable[[Config], None]] = []
        self.midi, self._site, self._config_file = midi, site, config_file
        self._copy = copy
        self.one_reload = asyncio.Lock()

    async def status(self, _: object = None) -> dict[str, Any]:
        report = await self.midi.report()
        return status(replace(report, warnings=report.warnings + self._site.warnings))

    async def panic(self, sweep: object) -> dict[str, Any]:
        await self.midi.ask("panic", bool(sweep))
        return await self.status()

    async def scene(self, name: object) -> dict[str, Any]:
        await self.midi.ask("scene", str(name))
        return await self.status()

    async def step(self, word: object) -> dict[str, Any]:
        if str(word) not in _STEPS:
            raise RefusalError(f"The box can do one of: {', '.join(_STEPS)}.")
        await self.midi.ask("do", _STEPS[str(word)])
        return await self.status()

    async def position(self, number: int) -> dict[str, Any]:
        await self.midi.ask("position", number)
        return await self.status()

    async def setlist(self, name: object) -> dict[str, Any]:
        await self.midi.ask("setlist", None if str(name).casefold() == "none" else str(name))
        return await self.status()

    async def tempo(self, wish: object) -> dict[str, Any]:
        if (
            isinstance(wish, int | float)
            and not isinstance(wish, bool)
            and SLOWEST <= wish <= FASTEST
        ):
            await self.midi.ask("tempo", float(wish))
        elif wish in CLOCK_COMMANDS:
            await self.midi.ask("tempo", wish)
        else:
            words = ", ".join(CLOCK_COMMANDS)
            raise RefusalError(f"Give a tempo from {SLOWEST} to {FASTEST} BPM, or one of: {words}.")
        return await self.status()

    async def reload(self, _: object = None) -> list[str]:
        async with self.one_reload:
            try:
                config, slices = await asyncio.to_thread(lambda: pack(load(self._config_file)))
            except ConfigError as error:
                await self.midi.ask("load_failed", str(error))
                text = f"The config has errors, so nothing was changed.\n{error}"
                raise RefusalError(text) from None
            return await self.play(config, slices)

    async def play(self, config: Config, slices: list[Slice]) -> list[str]:
        """For one who holds `one_reload`. Return what the user should know."""
        for part in slices:
            await self.midi.ask("slice", part)
        remarks: list[str] = await self.midi.ask("load", config)
        self._site.editing = config.editing
        self._site.move(config.http)
        for callback in self.on_reload:
            callback(config)
        if config.files and (failure := await self._copy.save_now(config.files)):
            remarks.append(failure)
        await self._site.settle()
        return remarks + self._site.warnings

    async def m3mix(self, reset: object) -> str:
        setup, memory = await self.midi.ask("m3mix", bool(reset))
        unit, rig = setup.m3mix, setup.rig
        sockets = {
            key: (spec.name, "\n".join(address_lines(spec.address)))
            for specs, keys in ((rig.inputs, ("in1", "in2")), (rig.outputs, ("out_a", "out_b")))
            for key in keys
            for spec in specs
            if spec.name == getattr(unit, key)
        }
        return write_m3mix(memory.registers, sockets, memory.scene)

    async def m3mix_registers(self, _: object) -> str:
        _, memory = await self.midi.ask("m3mix", False)
        return str(memory.registers.hex())

    async def _call(self, name: str, argument: Any) -> Any:
        try:
            request = CALL_REQUESTS[name](argument)
        except (LookupError, TypeError, ValueError, OverflowError):
            raise RefusalError(f"That is no argument for {name}.") from None
        return await self.midi.ask(name, request)
