"""The MIDI process's answers to the questions of the service process."""

import logging
from time import monotonic_ns

from router.box.actions import ACTIONS
from router.box.box import Box
from router.box.memory import Memory
from router.box.refusal import RefusalError
from router.box.setup import Setup
from router.common import places, questions
from router.common.link import Greeting
from router.common.packing import Unpacker
from router.common.questions import Answers
from router.common.troubles import Troubles
from router.config.load import Config
from router.config.sections.network import sessions_of
from router.daemon.calls import Calls
from router.daemon.reconfigurer import Reconfigurer
from router.daemon.recording import Recording
from router.ports.midi_path import MidiPath
from router.ports.network.driver import take_lookups

log = logging.getLogger(__name__)


class Requests:
    def __init__(
        self,
        config: Config,
        greeting: Greeting,
        box: Box,
        path: MidiPath,
        reconfigurer: Reconfigurer,
        troubles: Troubles,
        recording: Recording,
    ) -> None:
        self.reloads = {"ok": 0, "failed": 0}
        self._calls = Calls(box, path, reconfigurer.ports)
        self._unpacker = Unpacker()
        self._recording = recording
        self.answers = answers = Answers()
        answers.add(questions.ACT, self.act)
        answers.add(questions.SLICE, self._unpacker.take)
        answers.add(questions.LOAD, self._load)
        answers.add(questions.LOAD_FAILED, self._load_failed)
        answers.add(questions.TROUBLE, troubles.note)
        answers.add(questions.LOOKUPS, take_lookups)
        answers.add(questions.REGISTERS, self._registers)
        answers.add(questions.WATCH, lambda _: recording.watch(monotonic_ns()))
        answers.add(questions.OPEN_CALL, self._calls.open)
        answers.add(questions.EXCHANGE, self._calls.exchange)
        answers.add(questions.CLOSE_CALL, self._calls.close)
        self._places = config.socket, places.state_dir(config.state_dir)
        self._greeting, self._box, self._path = greeting, box, path
        self._reconfigurer, self._troubles = reconfigurer, troubles

    def expire(self, now: int) -> None:
        """End what nobody has asked after for a while."""
        self._calls.expire(now)

    def act(self, wish: tuple[str, object]) -> None:
        name, value = wish
        ACTIONS[name].do(self._box, value, monotonic_ns())
        self._path.flush()

    def _load(self, config: Config) -> list[str]:
        """Return what the user should know."""
        if self._box.engine.is_stopped:
            raise RefusalError("The daemon is stopping.")
        setup = self._unpacker.complete(config)
        self._recording.reload(monotonic_ns(), keeps=config.history)
        remarks = self._reconfigurer.load(setup)
        self._greeting.http, self._greeting.files = config.http, config.files
        self._greeting.sessions = sessions_of(config.rig)
        self._greeting.editing = config.editing
        self.reloads["ok"] += 1
        self._troubles.reloaded()
        log.info("The config is reloaded.")
        if (config.socket, places.state_dir(config.state_dir)) != self._places:
            log.warning(remark := "A change of socket or state_dir takes a restart.")
            remarks.append(remark)
        return remarks

    def _load_failed(self, errors: str) -> None:
        self.reloads["failed"] += 1
        self._troubles.reload_failed(errors)

    def _registers(self, reset: bool) -> tuple[Setup, Memory]:
        if not self._box.setup.m3mix:
            raise RefusalError("The daemon's config has no `m3mix`.")
        if reset:
            self._box.m3mix.reset(monotonic_ns())
            self._path.flush()
        return self._box.setup, self._box.memory
