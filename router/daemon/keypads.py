"""Keeps open the keypads that the controls name, and no others. Without any, nothing runs."""

import asyncio
import logging
from contextlib import suppress
from time import monotonic_ns

from router.box.box import Box
from router.box.keypad.moves import KeyMoves
from router.ports.keypad.finding import Keypad, Model, Node, find, present
from router.ports.keypad.reader import Move, Reader
from router.ports.midi_path import MidiPath
from router.ports.port import PortError

_LOOK_EVERY = 0.25
_NOT_YET = "it is being opened"
_UNPLUGGED = "it was unplugged"

log = logging.getLogger(__name__)


class Keypads:
    def __init__(self, box: Box, path: MidiPath) -> None:
        self._box, self._path = box, path
        self._moves = KeyMoves(box)
        self._problems: dict[str, str | None] = {}  # by each name that the config has
        self._logged: dict[str, str | None] = {}
        self._found: dict[str, Keypad] = {}
        self._readers: dict[Node, Reader] = {}
        self._to_close: list[Reader] = []
        self._changed = asyncio.Event()
        self._task: asyncio.Task[None] | None = None

    def report(self) -> list[tuple[str, str | None, str | None]]:
        return [
            (name, self._found[name].name if name in self._found else None, problem)
            for name, problem in self._problems.items()
        ]

    def follow(self) -> None:
        """Follows each change of the setup."""
        self._want(self._box.setup.keypads)

    async def close(self) -> None:
        """It is not cancelled, which would lose a device that a thread is opening."""
        self._want([])
        if self._task:
            await self._task

    def _want(self, names: list[str]) -> None:
        for name in self._found.keys() - names:
            self._moves.lose(name, monotonic_ns())
            del self._found[name]
        self._problems = {name: self._problems.get(name, _NOT_YET) for name in names}
        self._logged = {name: self._logged.get(name, _NOT_YET) for name in names}
        self._changed.set()
        if names and (not self._task or self._task.done()):
            self._task = asyncio.create_task(self._keep_open())

    async def _keep_open(self) -> None:
        while self._problems or self._readers or self._to_close:
            self._changed.clear()
            keypads = await asyncio.to_thread(present)
            missing = self._choose(keypads)
            wanted = {node: k.model for k in self._found.values() for node in k.nodes}
            for node in self._readers.keys() - wanted.keys():
                self._drop(node)
            while self._to_close:
                await asyncio.to_thread(self._to_close.pop().close)
            refused = await self._open(wanted)
            for name in self._problems:
                if name in missing:
                    self._note(name, missing[name])
                elif keypad := self._found.get(name):
                    self._note(name, refused.get(keypad.model) or self._gap_in(keypad))
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_EVERY if self._problems else 0):
                    await self._changed.wait()

    def _choose(self, keypads: tuple[Keypad, ...]) -> dict[str, str]:
        """Return why each of the others is missing. One that plays keeps its name from a rival."""
        missing, models = {}, {keypad.model: keypad for keypad in keypads}
        for name in self._problems:
            before = self._found.pop(name, None)
            if before and (before.model not in models or self._has_lost(before, models)):
                self._moves.lose(name, monotonic_ns())
                self._path.flush()
            try:
                self._found[name] = (before and models.get(before.model)) or find(name, keypads)
            except PortError as error:
                missing[name] = str(error)
        return missing

    def _has_lost(self, keypad: Keypad, models: dict[Model, Keypad]) -> bool:
        """sysfs may tell of an unplug before the device does."""
        return not set(keypad.nodes) <= set(models[keypad.model].nodes)

    async def _open(self, nodes: dict[Node, Model]) -> dict[Model, str]:
        """Return why each that failed did."""
        refused = {}
        for node, model in nodes.items():
            if node not in self._readers:
                try:
                    self._readers[node] = reader = await asyncio.to_thread(Reader, node)
                except PortError as error:
                    refused[model] = str(error)
                else:
                    asyncio.get_running_loop().add_reader(reader.fd, self._read, node, model)
        return refused

    def _gap_in(self, keypad: Keypad) -> str | None:
        return None if all(node in self._readers for node in keypad.nodes) else _UNPLUGGED

    def _read(self, node: Node, model: Model) -> None:
        now = monotonic_ns()
        names = [name for name, keypad in self._found.items() if keypad.model == model]
        moves: list[Move | None]
        try:
            moves = list(self._readers[node].read())
        except OSError:
            moves = [None]
            self._drop(node)
            self._problems |= dict.fromkeys(names, _UNPLUGGED)
        for move in moves:
            for name in names:
                if move:
                    self._moves.move(name, *move, now)
                else:
                    self._moves.lose(name, now)
        self._path.flush()

    def _drop(self, node: Node) -> None:
        reader = self._readers.pop(node)
        asyncio.get_running_loop().remove_reader(reader.fd)
        self._to_close.append(reader)

    def _note(self, name: str, problem: str | None) -> None:
        """A problem is logged once it lasts: a new device is root's until udev has seen it."""
        before, self._problems[name] = self._problems[name], problem
        if problem != self._logged[name] and problem in (None, before):
            self._logged[name] = problem
            if problem:
                log.warning("Keypad %s is down: %s.", name, problem)
            else:
                log.info("Keypad %s is up.", name)
