"""What a client may ask of the daemon. Each command takes one argument, and answers as JSON."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from router.box.actions import BY_COMMAND
from router.box.call import Ends
from router.box.refusal import RefusalError
from router.common import questions
from router.common.packing import Slice, pack
from router.common.questions import Question
from router.config.files import Files
from router.config.load import Config, load
from router.config.sections.m3mix import export_m3mix
from router.config.syntax.problems import ConfigError
from router.service.midi_process import MidiProcess
from router.service.recorder.monitor import Monitor
from router.service.recorder.queries import query_of
from router.service.recorder.recorder import Recorder
from router.service.saver import Saver
from router.service.site import Site
from router.service.status import status
from router.service.wishes import Wish, from_argument


def _ends(argument: Any) -> Ends:
    source, output, heads, hears_all = argument
    names = (None if name is None else str(name) for name in (source, output))
    return Ends(next(names), next(names), tuple(map(bytes.fromhex, heads)), bool(hears_all))


# The MIDI process trusts its requests, so each is built here from checked parts.
CALL_REQUESTS: dict[Question[Any, Any], Callable[[Any], object]] = {
    questions.OPEN_CALL: _ends,
    questions.EXCHANGE: lambda argument: (int(argument[0]), bytes.fromhex(argument[1])),
    questions.CLOSE_CALL: lambda argument: (int(argument[0]), bool(argument[1])),
}


class Commands:
    """Each may raise `RefusalError`."""

    def __init__(
        self,
        midi: MidiProcess,
        site: Site,
        config_file: Path,
        copy: Saver[Files],
        recorder: Recorder,
    ) -> None:
        self.recorder = recorder
        self.by_name: dict[str, Callable[[Any], Awaitable[Any]]] = {
            "status": self.status,
            **{command: partial(self._wish, command) for command in BY_COMMAND},
            "step": lambda word: self._wish("scene", {"do": word}),
            "reload": self.reload,
            "m3mix": self._export_m3mix,
            "m3mix_registers": self._read_registers,
            "panel": site.link,
            "password": site.password.change,
            "why": recorder.why,
            "evidence": lambda _: recorder.evidence(config_file),
            "history": lambda argument: recorder.history(query_of(argument)),
            **{question.name: partial(self._call, question) for question in CALL_REQUESTS},
        }
        self.monitor = Monitor(midi, recorder.file)
        self.on_reload: list[Callable[[Config], None]] = []
        self.midi, self._site, self._config_file = midi, site, config_file
        self._copy = copy
        self.one_reload = asyncio.Lock()

    async def status(self, _: object = None) -> dict[str, Any]:
        report = await self.midi.report()
        return status(replace(report, warnings=report.warnings + self._site.warnings))

    async def act(self, wish: Wish) -> dict[str, Any]:
        """Return the new status."""
        action, value = wish
        await self.midi.ask(questions.ACT, (action.name, value))
        return await self.status()

    async def reload(self, _: object = None) -> list[str]:
        async with self.one_reload:
            try:
                config, slices = await asyncio.to_thread(lambda: pack(load(self._config_file)))
            except ConfigError as error:
                await self.midi.ask(questions.LOAD_FAILED, str(error))
                text = f"The config has errors, so nothing was changed.\n{error}"
                raise RefusalError(text) from None
            return await self.play(config, slices)

    async def play(self, config: Config, slices: list[Slice]) -> list[str]:
        """For one who holds `one_reload`. Return what the user should know."""
        for part in slices:
            await self.midi.ask(questions.SLICE, part)
        remarks = await self.midi.ask(questions.LOAD, config)
        self._site.editing = config.editing
        self._site.move(config.http)
        for callback in self.on_reload:
            callback(config)
        if config.files and (failure := await self._copy.save_now(config.files)):
            remarks.append(failure)
        await self._site.settle()
        return remarks + self._site.warnings

    async def _wish(self, command: str, argument: object) -> dict[str, Any]:
        return await self.act(from_argument(command, argument))

    async def _export_m3mix(self, reset: object) -> str:
        return export_m3mix(*await self.midi.ask(questions.REGISTERS, bool(reset)))

    async def _read_registers(self, _: object) -> str:
        _, memory = await self.midi.ask(questions.REGISTERS, False)
        return memory.registers.hex()

    async def _call(self, question: Question[Any, Any], argument: Any) -> Any:
        try:
            request = CALL_REQUESTS[question](argument)
        except (LookupError, TypeError, ValueError, OverflowError):
            raise RefusalError(f"That is no argument for {question.name}.") from None
        return await self.midi.ask(question, request)
