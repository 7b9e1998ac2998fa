"""The life of the MIDI process, from taking its socket to releasing the last note."""

import asyncio
import logging
import os
import signal
import time
from functools import partial
from pathlib import Path
from typing import Any

import uvloop

from router import __version__
from router.box.box import Box
from router.box.memory import Memory
from router.common import places
from router.common.link import Greeting, Hangup, Report
from router.common.questions import REPORT
from router.common.state import state_file
from router.common.stored import UnreadableError
from router.common.troubles import Kind, Trouble, Troubles, unreadable
from router.config.load import Config
from router.config.sections.network import sessions_of
from router.daemon import realtime
from router.daemon.alerts import Alerts
from router.daemon.gig import gig_of, news
from router.daemon.instance_lock import AlreadyRunningError, InstanceLock, LockError
from router.daemon.journal import Journal
from router.daemon.reconfigurer import Reconfigurer
from router.daemon.recording import Recording
from router.daemon.requests import Requests
from router.daemon.supervisor import Supervisor
from router.daemon.systemd import Systemd, passed_sockets
from router.engine.build import IS_COMPILED
from router.engine.report import report_input, report_output
from router.engine.units import SECOND
from router.ports.midi_path import MidiPath
from router.ports.network import driver as network

log = logging.getLogger(__name__)


def run(config_file: Path, config: Config, sockets: list[Path], trouble: Trouble | None) -> int:
    """Route until told to stop, and return the exit status. Raises `LockError`.

    The control socket is the first of `sockets` that can be made.
    """
    journal = Journal()
    logging.basicConfig(level=logging.INFO, format="%(message)s", handlers=[journal])
    state_dir = places.state_dir(config.state_dir)
    sessions = sessions_of(config.rig)
    greeting = Greeting(
        config_file.absolute(), state_dir, config.http, config.files, sessions, config.editing
    )
    greeting.passed = passed_sockets()
    troubles = Troubles()
    lock = _lock(sockets, state_dir, troubles)
    if trouble:
        troubles.note(trouble)

    async def main() -> int:
        return await Daemon(config, greeting, lock, journal, troubles).run()

    return uvloop.run(main())


def _lock(sockets: list[Path], state_dir: Path, troubles: Troubles) -> InstanceLock:
    socket, *others = sockets
    try:
        lock = InstanceLock(socket, state_dir, is_last_choice=not others)
    except LockError as error:
        if isinstance(error, AlreadyRunningError) or not others:
            raise
        text = f"The config's `socket` cannot be used, so the control socket is {others[0]}."
        troubles.note(Trouble(Kind.FALLBACK, f"{text}\n{error}", "socket"))
        return _lock(others, state_dir, troubles)
    troubles.note(Trouble(Kind.SAVE_FAILED, lock.warning, "socket"))
    log.info("mergebox %s is starting, with its control socket at %s.", __version__, socket)
    return lock


def _saved_memory(state_dir: Path, troubles: Troubles) -> Memory:
    file = state_file(state_dir)
    try:
        return file.read() or Memory()
    except UnreadableError as error:
        troubles.note(unreadable(file.path.name, f"{error} The box starts as the config says."))
        return Memory()


class Daemon:
    def __init__(
        self,
        config: Config,
        greeting: Greeting,
        lock: InstanceLock,
        journal: Journal,
        troubles: Troubles,
    ) -> None:
        self._greeting = greeting
        self._lock = lock
        self._journal = journal
        self._started = time.monotonic()
        self._systemd = Systemd()
        self._troubles = troubles
        self._box = box = Box(_saved_memory(greeting.state_dir, troubles))
        self._recording = Recording(box.engine, lock.path, troubles, keeps=config.history)
        greeting.record = self._recording.file.fd
        self._path = path = MidiPath(box.engine, self._beat)
        self._reconfigurer = Reconfigurer(box, path, config.setup, was_unclean=lock.was_unclean)
        self._alerts = Alerts(box.engine)
        self._requests = Requests(
            config, greeting, box, path, self._reconfigurer, troubles, self._recording
        )
        self._requests.answers.add(REPORT, self._report)
        self._supervisor = Supervisor(greeting, lock.listener, journal, self._requests.answers)
        self._stopping = asyncio.Event()
        self._routing = self._failed = self._memory_locked = False
        self._priority = 0
        self._hangup: tuple[int, int | None] | None = None  # reloads before it, and who was told
        self._told: tuple[Memory, int] | None = None  # what was sent, and to which service process

    async def run(self) -> int:
        self._handle_signals()
        self._become_real_time()
        if self._lock.was_unclean:
            log.warning("The last run did not end cleanly, so each output gets a panic.")
        service = asyncio.create_task(self._supervisor.run())
        opening = asyncio.create_task(self._open())
        await self._stopping.wait()
        # A feed during the stop would arm the watchdog again. TimeoutStopSec guards from here on.
        self._systemd.tell("STOPPING=1\nWATCHDOG_USEC=0")
        self._routing = False
        released = False
        try:
            self._recording.end(time.monotonic_ns(), has_failed=self._failed)
            self._box.let_go(time.monotonic_ns())
            released = await self._path.stop()
            log.info("Stopped." if released else "Stopped. An output is still owed a panic.")
        finally:
            self._send_memory()
            opening.cancel()
            await self._reconfigurer.close()
            self._path.close()
            self._systemd.close()
            self._lock.close(clean=released and not (self._failed or self._reconfigurer.owes_panic))
            service.cancel()
            await asyncio.wait([opening, service])
        return int(self._failed)

    def _handle_signals(self) -> None:
        loop = asyncio.get_running_loop()
        loop.set_exception_handler(self._fail)
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT):
            loop.add_signal_handler(number, self._stopping.set)
        loop.add_signal_handler(signal.SIGUSR1, self._requests.act, ("panic", False))
        loop.add_signal_handler(signal.SIGUSR2, self._requests.act, ("super_panic", True))
        loop.add_signal_handler(signal.SIGHUP, self._ask_for_reload)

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

    async def _open(self) -> None:
        await self._reconfigurer.open()
        self._routing = not self._stopping.is_set()
        log.info("Routing.")
        while self._systemd.is_there and not self._systemd.tell("READY=1"):
            await asyncio.sleep(0.1)

    def _beat(self, now: int) -> None:
        self._systemd.feed_watchdog(now)
        self._supervisor.beat()
        self._alerts.update(now, self._reconfigurer.warnings)
        self._requests.expire(now)
        self._recording.beat(now)
        self._send_memory()
        self._send_hangup()
        realtime.collect_garbage(is_quiet=partial(self._is_quiet, now))

    def _is_quiet(self, now: int) -> bool:
        engine = self._box.engine
        heard = (source.heard for source in engine.sources.values() if not source.spec.tempo)
        is_playing = engine.own_clock and engine.own_clock.generator.is_playing
        return not is_playing and all(now - at > SECOND for at in heard)

    def _ask_for_reload(self) -> None:
        self._hangup = sum(self._requests.reloads.values()), None
        self._send_hangup()

    def _send_hangup(self) -> None:
        """To each new service process, until one has read the config."""
        if self._hangup:
            (reloads, told), restarts = self._hangup, self._supervisor.restarts
            if told is not None and reloads != sum(self._requests.reloads.values()):
                self._hangup = None
            elif told != restarts and self._supervisor.tell(Hangup()):
                self._hangup = reloads, restarts

    def _send_memory(self) -> None:
        memory, restarts = self._box.memory, self._supervisor.restarts
        if self._told != (memory, restarts) and self._supervisor.tell(memory):
            if not self._box.setup.is_blank:
                for line in news(self._told[0] if self._told else Memory(), memory):
                    log.info("%s", line)
            self._told = memory, restarts

    def _fail(self, _: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        """The engine's state can no longer be trusted. A fresh start with a panic is the cure."""
        log.error("Internal error: %s", context["message"], exc_info=context.get("exception"))
        self._failed = True
        self._stopping.set()

    def _report(self, _: None) -> Report:
        now, engine, ports = time.monotonic_ns(), self._box.engine, self._reconfigurer.ports
        return Report(
            os.getpid(),
            time.monotonic() - self._started,
            self._routing,
            IS_COMPILED,
            self._priority,
            self._memory_locked,
            self._supervisor.restarts,
            self._journal.dropped,
            engine.panics,
            self._path.lag,
            [(report_input(source), port.problem) for source, port in ports.inputs.items()],
            [(report_output(engine, o, now), port.problem) for o, port in ports.outputs.items()],
            gig_of(self._box),
            self._box.setup.m3mix is not None,
            self._requests.reloads,
            self._troubles.warnings + self._alerts.current,
            self._troubles.kinds,
            self._alerts.looped,
            [
                (d.spec.input, d.spec.output, d.surface.bank, d.greeting.units)
                for d in self._box.ezbus.desks
            ],
            network.report(),
            self._greeting.editing,
            self._reconfigurer.keypads.report(),
        )
