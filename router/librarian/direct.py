"""Opens ports with no daemon: the same engine and drivers, on a thread of this process."""

import asyncio
import logging
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import Future
from contextlib import asynccontextmanager, contextmanager
from queue import SimpleQueue
from threading import Thread
from typing import Any

import uvloop

from router.box.box import Box
from router.box.memory import Memory
from router.box.refusal import RefusalError
from router.box.setup import Setup
from router.daemon.calls import Calls
from router.daemon.open_ports import OpenPorts
from router.devices.dialogue import DeviceError
from router.engine.rig import Rig
from router.librarian.line import Ask
from router.ports.midi_path import MidiPath
from router.service.commands import CALL_REQUESTS


@contextmanager
def direct(rig: Rig) -> Iterator[Ask]:
    started: Future[tuple[asyncio.AbstractEventLoop, Calls, asyncio.Event]] = Future()
    thread = Thread(target=uvloop.run, args=[_serve(rig, started)], daemon=True)
    thread.start()
    loop, calls, done = started.result()
    readers = {question.name: read for question, read in CALL_REQUESTS.items()}

    def answer(name: str, argument: Any, answers: SimpleQueue[Any]) -> None:
        try:
            answers.put(getattr(calls, name)(readers[name](argument)))
        except Exception as error:
            answers.put(DeviceError(error) if isinstance(error, RefusalError) else error)

    def ask(name: str, argument: Any) -> Any:
        """Ctrl-C may come at any point. It can leave a `Future` locked, but not this queue."""
        answers: SimpleQueue[Any] = SimpleQueue()
        loop.call_soon_threadsafe(answer, name, argument, answers)
        if isinstance(result := answers.get(), Exception):
            raise result
        return result

    try:
        yield ask
    finally:
        loop.call_soon_threadsafe(done.set)
        thread.join()


@asynccontextmanager
async def opened(rig: Rig) -> AsyncIterator[tuple[Box, MidiPath, OpenPorts]]:
    logging.disable()  # a port's trouble is for the command to tell
    box = Box(Memory())
    box.load(Setup(rig), 0)
    path = MidiPath(box.engine, lambda now: None)
    ports = OpenPorts(path)
    ports.follow()
    try:
        await ports.open()
        yield box, path, ports
    finally:
        await path.stop()
        await ports.close()
        path.close()


async def _serve(
    rig: Rig, started: Future[tuple[asyncio.AbstractEventLoop, Calls, asyncio.Event]]
) -> None:
    async with opened(rig) as parts:
        done = asyncio.Event()
        started.set_result((asyncio.get_running_loop(), Calls(*parts), done))
        await done.wait()
