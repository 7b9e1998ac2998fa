"""Started by the MIDI process: standard input is the link, standard output the control socket."""

import asyncio
import os
import socket
from contextlib import suppress
from dataclasses import replace
from importlib import import_module

import uvloop

from router.box.memory import Memory
from router.box.refusal import RefusalError
from router.common.fallback import copy_file
from router.common.link import Greeting, Hangup, Link
from router.common.record_file import RecordFile
from router.common.state import state_file
from router.config.load import Listen
from router.config.sections.network import sessions_of
from router.ports.child import end_with_daemon
from router.service import control, log
from router.service.commands import Commands
from router.service.editing.editor import Editor
from router.service.finder import Finder
from router.service.midi_process import MidiProcess
from router.service.password import Password
from router.service.recorder.recorder import Recorder
from router.service.saver import Saver
from router.service.site import Site
from router.service.token import Token


class Service:
    def __init__(self, link: Link, greeting: Greeting, group: asyncio.TaskGroup) -> None:
        self._group = group
        self._midi = MidiProcess(link)
        state_dir, tell = greeting.state_dir, self._midi.tell
        cost = "The song, the levels and SysEx writes will not outlast a restart."
        self._state = Saver(state_file(state_dir), cost, tell)
        self._memory: Memory | None = None
        cost = "If the config breaks, the box cannot fall back on this one."
        self._copy = Saver(copy_file(state_dir), cost, tell)
        if greeting.files:
            self._copy.save(greeting.files)
        passed = [socket.socket(fileno=fd) for fd in greeting.passed]
        self._password = Password(state_dir, tell)
        self._site = Site(Token(state_dir, tell), self._password, passed, group, self._serve_http)
        self._finder = Finder(self._midi, group)
        self._recorder = Recorder(RecordFile(greeting.record), state_dir, tell)
        self._commands = Commands(
            self._midi, self._site, greeting.config_file, self._copy, self._recorder
        )
        self._commands.on_reload.append(lambda config: self._finder.follow(sessions_of(config.rig)))
        self._editor = Editor(self._commands, greeting)
        self._finder.follow(greeting.sessions)
        self._site.editing = greeting.editing
        self._site.move(greeting.http)

    async def run(self, listener: socket.socket) -> None:
        savers = (
            self._state,
            self._copy,
            self._site.token.saver,
            self._password.saver,
            self._editor.saver,
            self._recorder,
        )
        self._group.create_task(self._password.load())
        for saver in savers:
            self._group.create_task(saver.run())
        server = self._group.create_task(control.serve(listener, self._commands))
        pulse = self._group.create_task(self._midi.pulse())
        async for message in self._midi.listen():
            if isinstance(message, Memory):
                self._save_state(message)
            elif isinstance(message, Hangup):
                self._group.create_task(self._reload())
        for saver in savers:
            saver.finish()
        self._site.move(None)
        self._finder.follow(())
        server.cancel()
        pulse.cancel()

    def _save_state(self, memory: Memory) -> None:
        before, self._memory = self._memory, memory
        is_a_level = before and replace(before, levels=memory.levels) == memory
        (self._state.save_when_still if is_a_level else self._state.save)(memory)

    async def _reload(self) -> None:
        with suppress(RefusalError):  # it is in the log
            await self._commands.reload()

    async def _serve_http(self, listen: Listen) -> None:
        # aiohttp takes seconds to load on a small Pi, and a panic must not wait for that.
        server = await asyncio.to_thread(import_module, "router.service.web.server")
        await server.serve(listen, self._site, self._commands, self._editor)


async def serve(link_socket: socket.socket, listener: socket.socket) -> None:
    link = Link(*await asyncio.open_connection(sock=link_socket))
    if isinstance(greeting := await link.receive(), Greeting):
        async with asyncio.TaskGroup() as group:
            await Service(link, greeting, group).run(listener)


def main() -> None:
    end_with_daemon()
    sockets = socket.socket(fileno=os.dup(0)), socket.socket(fileno=os.dup(1))
    with log.to_stderr():
        uvloop.run(serve(*sockets))


if __name__ == "__main__":
    main()
