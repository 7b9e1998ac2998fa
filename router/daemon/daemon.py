"""The life of the MIDI process, from claiming its socket to releasing the last note."""

import asyncio
import logging
import os
import signal
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import uvloop

from router import __version__
from router.config.load import Config
from router.daemon import places, realtime
from router.daemon.alerts import Alerts
from router.daemon.auto_connect import AutoConnect
from router.daemon.claim import Claim
from router.daemon.journal import Journal
from router.daemon.link import Greeting, Report, Request
from router.daemon.midi_path import MidiPath
from router.daemon.ports import Ports
from router.daemon.supervisor import Supervisor
from router.daemon.systemd import Systemd
from router.engine.engine import Engine
from router.engine.report import report_input, report_output

_MOST_DEPARTED = 256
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
        self._rig = config.rig
        self._systemd = Systemd()
        self._engine = Engine(config.rig)
        self._path = MidiPath(self._engine, self._beat)
        self._ports = Ports(self._path)
        self._auto_connect = AutoConnect()
        self._alerts = Alerts(self._engine.guard)
        self._departed: dict[str, None] = {}  # outputs that may have missed a release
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
            for port in self._ports.outputs.values():
                port.owes_listener_a_panic = True
        service = asyncio.create_task(self._supervisor.run())
        self._tasks.append(asyncio.create_task(self._open_ports()))
        await self._stopping.wait()
        self._systemd.tell("STOPPING=1")
        self._routing = False
        released = False
        try:
            released = await self._path.stop(_RELEASE_TIME)
            log.info("Stopped." if released else "Stopped. An output is still owed a panic.")
        finally:
            self._claim.release(clean=released and not (self._failed or self._departed))
            await _cancel(self._tasks)
            await self._ports.close()
            self._path.close()
            self._systemd.close()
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
        await self._ports.open()
        if self._rig.auto_connect:
            self._tasks.append(asyncio.create_task(self._auto_connect.watch(self._rearrange)))
            await self._auto_connect.looked.wait()
        self._routing = not self._stopping.is_set()
        log.info("Routing.")
        while self._systemd.is_there and not self._systemd.tell("READY=1"):
            await asyncio.sleep(0.1)

    async def _rearrange(self) -> None:
        """An output that was here before, or may have been, gets a panic."""
        now, outputs = time.monotonic_ns(), self._engine.outputs
        before = set(outputs)
        self._engine.apply(self._auto_connect.extend(self._rig), now)
        self._ports.follow()
        for name in outputs.keys() - before:
            if name in self._departed or self._claim.was_unclean:
                outputs[name].panic(now, sweep=False)
        departed = [name for name in (*self._departed, *before) if name not in outputs]
        self._departed = dict.fromkeys(departed[-_MOST_DEPARTED:])
        self._path.flush()
        await self._ports.open()

    def _beat(self, now: int) -> None:
        self._systemd.feed_watchdog(now)
        self._alerts.update(now, self._auto_connect.advice)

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
            [(report_input(source), port.problem) for source, port in self._ports.inputs.items()],
            [(report_output(engine, o, now), p.problem) for o, p in self._ports.outputs.items()],
            self._alerts.current,
            self._alerts.looped,
        )


async def _cancel(tasks: Sequence[asyncio.Task[None]]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
