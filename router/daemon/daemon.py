"""The life of the MIDI process, from claiming its socket to releasing the last note."""

import asyncio
import logging
import os
import signal
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import uvloop

from router import __version__
from router.config.load import Config
from router.daemon import places, realtime
from router.daemon.claim import Claim
from router.daemon.journal import Journal
from router.daemon.link import Greeting, Report, Request
from router.daemon.midi_path import MidiPath
from router.daemon.ports import InputPort, OutputPort
from router.daemon.supervisor import Supervisor
from router.engine.engine import Engine
from router.engine.report import report_input, report_output

_OPEN_TIME = 3.0  # after this, a port that is slow to open no longer holds up the start
_RELEASE_TIME = 3.0  # enough for a note-off for every key at DIN speed

log = logging.getLogger(__name__)


def run(config: Config, socket: Path) -> int:
    """Route until told to stop, and return the exit status. Raises `ClaimError`."""
    journal = Journal()
    logging.basicConfig(level=logging.INFO, format="%(message)s", handlers=[journal])
    log.info("mergebox %s is starting, with its control socket at %s.", __version__, socket)
    claim = Claim(socket, Path(config.state_dir or places.default_state_dir()))

    async def main() -> int:
        return await Daemon(config, claim, journal).run()

    return uvloop.run(main())


class Daemon:
    def __init__(self, config: Config, claim: Claim, journal: Journal) -> None:
        self._claim = claim
        self._journal = journal
        self._started = time.monotonic()
        self._engine = engine = Engine(config.rig)
        self._path = path = MidiPath(engine)
        self._inputs = [InputPort(source, path) for source in engine.sources.values()]
        self._outputs = [OutputPort(output, path) for output in engine.outputs.values()]
        self._supervisor = Supervisor(Greeting(config.http), claim.listener, journal, self._answer)
        self._tasks: list[asyncio.Task[None]] = []
        self._stopping = asyncio.Event()
        self._routing = self._failed = self._memory_locked = False
        self._priority = 0

    async def run(self) -> int:
        self._handle_signals()
        self._become_real_time()
        if self._claim.was_unclean:
            log.warning("The last run did not end cleanly, so each output gets a panic.")
            self._path.panic()
        service = asyncio.create_task(self._supervisor.run())
        self._tasks.append(asyncio.create_task(self._open_ports()))
        await self._stopping.wait()
        self._routing = False
        released = False
        try:
            released = await self._path.stop(_RELEASE_TIME)
            log.info("Stopped." if released else "Stopped. An output is still owed a panic.")
        finally:
            self._path.close()
            await _cancel(self._tasks)
            self._claim.release(clean=released and not self._failed)
            await _cancel([service])
        return int(self._failed)

    def _handle_signals(self) -> None:
        loop = asyncio.get_running_loop()
        loop.set_exception_handler(self._fail)
        loop.add_signal_handler(signal.SIGTERM, self._stopping.set)
        loop.add_signal_handler(signal.SIGINT, self._stopping.set)
        loop.add_signal_handler(signal.SIGUSR1, self._panic, False)
        loop.add_signal_handler(signal.SIGUSR2, self._panic, True)
        loop.add_signal_handler(signal.SIGHUP, log.warning, "To apply a changed config, restart.")

    def _become_real_time(self) -> None:
        realtime.stop_collecting_garbage()
        self._memory_locked = realtime.lock_memory()
        self._priority = realtime.raise_priority()
        denied = {
            "real-time priority (rtprio)": not self._priority,
            "locked memory (memlock)": not self._memory_locked,
        }
        if missing := " and ".join(what for what in denied if denied[what]):
            log.info("Running without %s, which this user's limits do not allow.", missing)

    async def _open_ports(self) -> None:
        """Outputs first, so that the first message read has somewhere to go."""
        for ports in (self._outputs, self._inputs):
            self._tasks += [asyncio.create_task(port.keep_open()) for port in ports]
            with suppress(TimeoutError):
                async with asyncio.timeout(_OPEN_TIME):
                    for port in ports:
                        await port.tried.wait()
        self._routing = not self._stopping.is_set()
        log.info("Routing.")

    def _panic(self, sweep: bool) -> None:
        self._path.panic(sweep=sweep)
        log.info("Super-panic." if sweep else "Panic.")

    def _fail(self, _: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        """The engine's state can no longer be trusted. A fresh start with a panic is the cure."""
        log.error("Internal error: %s", context["message"], exc_info=context.get("exception"))
        self._failed = True
        self._stopping.set()

    def _answer(self, request: Request) -> Report:
        if request.action != "report":
            self._panic(request.action == "super_panic")
        self._path.express.book()
        now, engine = time.monotonic_ns(), self._engine
        return Report(
            request.number,
            os.getpid(),
            time.monotonic() - self._started,
            self._routing,
            self._priority,
            self._memory_locked,
            self._supervisor.restarts,
            self._journal.dropped,
            engine.panics,
            self._path.lag,
            [(report_input(port.source), port.problem) for port in self._inputs],
            [(report_output(engine, port.output, now), port.problem) for port in self._outputs],
        )


async def _cancel(tasks: Sequence[asyncio.Task[None]]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
