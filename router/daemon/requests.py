"""What the service process may ask the MIDI process to do."""

import logging
from collections.abc import Callable, Collection
from time import monotonic_ns
from typing import Any

from router.box.box import Box
from router.box.memory import Memory
from router.box.setlist import running_order
from router.box.setup import Action, Setup
from router.config.load import Config
from router.config.network import sessions_of
from router.config.problems import listed
from router.daemon import places
from router.daemon.calls import Calls
from router.daemon.link import NO_OWN_CLOCK, Greeting, RefusalError
from router.daemon.packing import Unpacker
from router.daemon.reconfigurer import Reconfigurer
from router.daemon.troubles import Troubles
from router.engine.watch import Record, Watch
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
    ) -> None:
        self.reloads = {"ok": 0, "failed": 0}
        self._calls = Calls(box, path, reconfigurer.ports)
        self._unpacker = Unpacker()
        self._watch = Watch(box.engine)
        self.actions: dict[str, Callable[[Any], Any]] = {
            "panic": self.panic,
            "scene": self._scene,
            "setlist": self._setlist,
            "position": self._position,
            "do": self._do,
            "tempo": self._tempo,
            "slice": self._unpacker.take,
            "load": self._load,
            "load_failed": self._load_failed,
            "trouble": troubles.note,
            "lookups": take_lookups,
            "m3mix": self._m3mix,
            "watch": self._take_record,
            "open": self._calls.open,
            "exchange": self._calls.exchange,
            "close": self._calls.close,
        }
        self._places = config.socket, places.state_dir(config.state_dir)
        self._greeting, self._box, self._path = greeting, box, path
        self._reconfigurer, self._troubles = reconfigurer, troubles

    def expire(self, now: int) -> None:
        """End what nobody has asked after for a while."""
        self._calls.expire(now)
        self._watch.expire(now)

    def panic(self, sweep: bool) -> None:
        self._path.panic(sweep=sweep)
        log.info("Super-panic." if sweep else "Panic.")

    def _scene(self, name: str) -> None:
        _must_be_one_of(self._box.setup.rig.scenes, name, "scene")
        self._box.recall(name, monotonic_ns())
        self._path.flush()

    def _setlist(self, name: str | None) -> None:
        if name is not None:
            _must_be_one_of(self._box.setup.setlists, name, "set list")
        elif self._box.setup.is_blank:
            return
        self._box.pick_setlist(name, monotonic_ns())
        self._path.flush()

    def _position(self, number: int) -> None:
        count = len(running_order(self._box.memory, self._box.setup))
        if not 1 <= number <= count:
            raise RefusalError(f"There is no song {number}. The list has {count}.")
        self._box.act(Action("scene_by_number"), monotonic_ns(), number - 1)
        self._path.flush()

    def _do(self, command: str) -> None:
        if command != "resend" and not self._box.setup.rig.scenes:
            raise RefusalError("The config has no scenes.")
        self._box.act(Action(command), monotonic_ns())
        self._path.flush()

    def _tempo(self, wish: str | float) -> None:
        """One of `CLOCK_COMMANDS`, or beats a minute."""
        if not (clock := self._box.engine.own_clock):
            raise RefusalError(NO_OWN_CLOCK)
        if isinstance(wish, str):
            self._box.act(Action(wish), monotonic_ns())
        else:
            clock.generator.set_tempo(wish, monotonic_ns())
        self._path.flush()

    def _load(self, config: Config) -> list[str]:
        """Return what the user should know."""
        if self._box.engine.is_stopped:
            raise RefusalError("The daemon is stopping.")
        remarks = self._reconfigurer.load(self._unpacker.complete(config))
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

    def _take_record(self, _: None) -> Record:
        record = self._watch.take(monotonic_ns())
        self._path.flush()
        return record

    def _m3mix(self, reset: bool) -> tuple[Setup, Memory]:
        if not self._box.setup.m3mix:
            raise RefusalError("The daemon's config has no `m3mix`.")
        if reset:
            self._box.m3mix.reset(monotonic_ns())
            self._path.flush()
        return self._box.setup, self._box.memory


def _must_be_one_of(names: Collection[str], name: str, what: str) -> None:
    if name not in names:
        choice = f"Use one of: {listed(names)}." if names else "The config has none."
        raise RefusalError(f"There is no {what} called {name!r}. {choice}")
