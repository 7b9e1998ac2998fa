"""Makes one edit at a time: it is checked, the old text is kept, the file is replaced, it plays.

A read-only disk cannot take the edit, so it only plays. Its text then stands in for the file until
that changes or is reloaded.
"""

import asyncio
import errno
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from router.box.refusal import RefusalError
from router.common.fallback import copy_file
from router.common.lasting import lasts
from router.common.link import Greeting
from router.common.packing import pack
from router.common.stored import UnreadableError
from router.common.troubles import unreadable
from router.config.files import Files, Unsaved
from router.config.load import Config, load, load_copy
from router.config.salvage import salvage
from router.config.syntax.problems import BadValueError, ConfigError
from router.config.syntax.text import text_of
from router.service.commands import Commands
from router.service.editing import disk
from router.service.editing.document import Document
from router.service.editing.reach import load_within_reach
from router.service.editing.refusals import NotSavedError, StaleError
from router.service.editing.versions import (
    MOST_VERSIONS,
    Version,
    Versions,
    place_before,
    versions_file,
)
from router.service.saver import Saver

Outcome = dict[str, Any]

_CHANGED = "The config has changed since you opened it, so nothing was saved. Open it again."
_BY_HAND = "The file was changed by hand after the last edit, and undo would lose that change."
_ONLY_HEARD = (
    "The disk is read-only. The change is heard now, but it will not outlast a power cut, a "
    "restart or a reload."
)
_IN_MEMORY = "The config is on an overlay or in memory, so the change will not outlast a power cut."
_MAKE_ROOM = "The disk is full. Make room on it, and try again."
_MENDS = {
    errno.ENOSPC: _MAKE_ROOM,
    errno.EDQUOT: _MAKE_ROOM,
    errno.EACCES: "The daemon must own its folder: `sudo chown mergebox /etc/mergebox`.",
}


class Editor:
    """Each of its commands may raise `RefusalError`, and an edit also `ConfigError`."""

    def __init__(self, commands: Commands, greeting: Greeting) -> None:
        self._commands, self._path = commands, greeting.config_file
        self._playing, self._copy = greeting.files, copy_file(greeting.state_dir)
        self._file = versions_file(greeting.state_dir)
        self._versions: Versions | None = None
        self._edits: set[asyncio.Task[Outcome]] = set()
        self.saver = Saver(self._file, "Undo will not outlast a restart.", commands.midi.tell)
        commands.on_reload.append(self._follow)

    async def read(self) -> Document:
        async with self._commands.one_reload:
            return (await self._look())[1]

    async def can_undo(self, document: Document) -> bool:
        async with self._commands.one_reload:
            return place_before(await self._kept(), document.revision) is not None

    async def lasts(self) -> bool:
        return await asyncio.to_thread(lasts, self._path)

    async def change(self, revision: str, rewrite: Callable[[Document], str]) -> Outcome:
        """`rewrite` gives the new text. It runs in a thread."""

        async def edit(saved: Document, old: Document) -> Outcome:
            new = await asyncio.to_thread(lambda: old.with_text(old.in_own_line_ends(rewrite(old))))
            config = await asyncio.to_thread(self._check, new)
            before = await self._kept()
            after = before if new == old else (*before, Version(old.text, new.revision))
            try:  # the old text is safe before the file is touched
                failure = await self._keep(after[-MOST_VERSIONS:])
                remarks = await asyncio.to_thread(self._write, saved, new, config)
            except RefusalError:
                await self._keep(before)
                raise
            return await self._play(new, config, [*remarks, failure])

        return await self._in_turn(revision, edit)

    async def undo(self, revision: str) -> Outcome:
        async def edit(saved: Document, old: Document) -> Outcome:
            if not (versions := await self._kept()):
                raise RefusalError("There is no edit to undo.")
            place = place_before(versions, old.revision)
            new = old.with_text(versions[-1 if place is None else place].text)
            config = await asyncio.to_thread(self._check, new)
            if place is None:
                raise StaleError(_BY_HAND)
            remarks = await asyncio.to_thread(self._write, saved, new, config)
            return await self._play(new, config, [*remarks, await self._keep(versions[:place])])

        return await self._in_turn(revision, edit)

    async def _in_turn(
        self, revision: str, edit: Callable[[Document, Document], Awaitable[Outcome]]
    ) -> Outcome:
        """An edit runs to its end even if its phone leaves, so that the file is what plays."""

        async def run() -> Outcome:
            async with self._commands.one_reload:
                saved, shown = await self._look()
                if shown.revision != revision:
                    raise StaleError(_CHANGED)
                return await edit(saved, shown)

        def forget(task: asyncio.Task[Outcome]) -> None:
            self._edits.discard(task)
            with suppress(RefusalError, ConfigError, asyncio.CancelledError):
                task.result()  # there may be nobody left to tell

        self._edits.add(task := asyncio.create_task(run()))
        task.add_done_callback(forget)
        await asyncio.wait([task])
        return task.result()

    def _follow(self, config: Config) -> None:
        self._playing = config.files

    async def _look(self) -> tuple[Document, Document]:
        """What the disk has, and what stands for it."""
        saved = await asyncio.to_thread(disk.read, self._path)
        unsaved = self._playing.unsaved if self._playing else None
        return saved, Document(
            unsaved.data
        ) if unsaved and unsaved.over == saved.revision else saved

    def _check(self, new: Document) -> Config:
        try:
            files = Files(self._path, {str(self._path): text_of(new.data)})
        except BadValueError as error:
            raise ConfigError(str(self._path), [error.problem]) from None
        return load_within_reach(files, self._granted())

    def _granted(self) -> Config:
        """What the box's owner wrote. If the file has errors, that is the config that plays."""
        with suppress(ConfigError):
            return load(self._path)
        with suppress(ConfigError):
            if files := self._playing or self._copy.peek():
                return load_copy(files)
        return salvage(self._path)

    def _write(self, saved: Document, new: Document, config: Config) -> list[str]:
        if disk.read(self._path) != saved:  # by hand, while the edit was checked
            raise StaleError(_CHANGED)
        if new == saved:
            return []
        try:
            disk.write(self._path, new)
        except OSError as error:
            if error.errno == errno.EROFS and config.files:
                config.files.unsaved = Unsaved(new.data, saved.revision)
                return [_ONLY_HEARD]
            if disk.read(self._path) == new:  # only the last step failed, which makes it last
                return [f"The change may not outlast a power cut ({error.strerror})."]
            text = f"The box cannot save {self._path} ({error.strerror}), so nothing was changed."
            raise NotSavedError(f"{text} {_MENDS.get(error.errno or 0, '')}".strip()) from None
        return [] if lasts(self._path) else [_IN_MEMORY]

    async def _play(self, new: Document, config: Config, remarks: list[str | None]) -> Outcome:
        try:
            played = await self._commands.play(*await asyncio.to_thread(pack, config))
        except RefusalError as error:
            fate = "" if _ONLY_HEARD in remarks else "The change is saved, but is not heard yet. "
            error.args = (f"{fate}{error}",)
            raise
        return {"revision": new.revision, "remarks": [*filter(None, remarks), *played]}

    async def _kept(self) -> Versions:
        if self._versions is None:
            try:
                self._versions = await asyncio.to_thread(self._file.read) or ()
            except UnreadableError as error:
                self._versions = ()
                cost = "The earlier edits cannot be undone."
                self._commands.midi.tell(unreadable(self._file.path.name, f"{error} {cost}"))
        return self._versions

    async def _keep(self, versions: Versions) -> str | None:
        """Return why they are only in memory."""
        self._versions = versions
        return await self.saver.save_now(versions)
