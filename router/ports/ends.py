"""The daemon's end of a port: all that a driver knows of the daemon.

A driver is two coroutines, `read(address, inlet)` and `write(address, outlet)`. Each opens its
port, reports it up, serves it until it is lost, and then closes it and raises `PortError`. The
daemon calls it again a moment later. Nothing that a driver does on the loop may block.
"""

import asyncio
import logging

from router.engine.counters import Drop
from router.engine.inbound.source import Source
from router.engine.inbound.submix import Submix
from router.engine.outbound.output import Output
from router.engine.outbound.writer import Writer
from router.engine.record.track import Track
from router.engine.record.words import News
from router.engine.rig import MergeSettings
from router.ports.midi_path import MidiPath
from router.ports.system import monotonic_ns

log = logging.getLogger(__name__)


class Port:
    """One that is missing or lost is logged once, however often it is tried."""

    def __init__(self, title: str, path: MidiPath, track: Track) -> None:
        self.problem: str | None = "it is being opened"
        self.tried = asyncio.Event()
        self._title = title
        self._path, self._track = path, track
        self._has_complained = False
        self._is_retired = False  # its driver may run for one more turn of the loop

    def down(self, reason: str) -> None:
        was_up, self.problem = self.problem is None, reason
        if was_up:
            self._track.tell(News.DOWN, monotonic_ns(), reason)
            self._lost()
            self._path.flush()
        if not self._has_complained:
            log.warning(
                "%s is down: %s. It will be opened as soon as it can be.", self._title, reason
            )
            self._has_complained = True
        self.tried.set()

    def retire(self) -> None:
        self._has_complained = self._is_retired = True
        self.down("it is closed")

    def _lost(self) -> None:
        raise NotImplementedError

    def _is_up(self) -> None:
        if self.problem is not None:
            log.info("%s is up.", self._title)
            self._track.tell(News.UP, monotonic_ns())
        self.problem = None
        self._has_complained = False
        self.tried.set()


class Inlet(Port):
    def __init__(self, source: Source, path: MidiPath) -> None:
        super().__init__(f"Input {source.spec.name} ({source.spec.address})", path, source.track)
        self.source = source

    def receive_message(self, message: bytes) -> None:
        """One whole short message, which the driver vouches for."""
        if not self._is_retired:  # else nothing would end its note
            self._path.engine.receive_message(self.source, message, monotonic_ns())
            self._path.flush()

    def receive(self, data: bytes) -> None:
        """Bytes of a stream, or of a SysEx, cut anywhere."""
        if not self._is_retired:
            self._path.engine.receive(self.source, data, monotonic_ns())
            self._path.flush()

    def receive_from_peers(self, submix: Submix, now: int) -> None:
        if self._is_retired:
            submix.pass_on(None, now)
        else:
            self._path.engine.receive_from_peers(self.source, submix, now)
            self._path.flush()

    def cut(self) -> None:
        """The SysEx under way will never be finished."""
        self.source.cut(monotonic_ns())
        self._path.flush()

    @property
    def merge(self) -> MergeSettings:
        return self._path.engine.merge

    def up(self) -> None:
        self._is_up()

    def interrupted(self) -> None:
        """The port is still there, but whoever played on it has gone."""
        self._lost()
        self._path.flush()

    def dropped(self, reason: Drop, count: int = 1) -> None:
        if reason is Drop.OVERRUN and not self.source.drops[reason]:
            log.warning("%s sent more than could be read. Its notes were released.", self._title)
        self.source.track.drop(reason, count)

    def _lost(self) -> None:
        if self._is_retired:
            self.source.release_all(monotonic_ns())
        else:
            self.source.lose(monotonic_ns(), self.problem or "what it sent was interrupted")


class Outlet(Port):
    def __init__(self, output: Output, path: MidiPath) -> None:
        super().__init__(f"Output {output.spec.name} ({output.spec.address})", path, output.track)
        self.output = output
        self.raw = output.spec.raw
        self.owes_listener_a_panic = False  # one sent to a virtual port may have reached nobody

    def up(self, writer: Writer, *, hardware: bool = False) -> None:
        self._is_up()
        self.output.wire.writer = writer
        self.output.open(monotonic_ns(), hardware=hardware, takes_messages=writer.takes_messages)
        self._path.flush()

    def connected(self, *, hardware: bool, is_first: bool = False) -> None:
        """Who listens on a port of our own has changed, and there is someone."""
        self.output.wire.connect(hardware=hardware)
        if is_first:
            self.output.meet_listener(monotonic_ns(), is_alone=True)
        if self.owes_listener_a_panic and self.output.spec.address.key == "virtual":
            self.owes_listener_a_panic = False
            self._path.engine.recover(self.output, monotonic_ns())
        self.output.advance(monotonic_ns())
        self._path.flush()

    def joined(self, *, is_alone: bool) -> None:
        """A peer has joined a session that had one already, perhaps its own old self."""
        self.output.meet_listener(monotonic_ns(), is_alone=is_alone)
        self._path.flush()

    def writable(self) -> None:
        wire = self.output.wire
        if wire.blocked:
            self._path.write(wire)
            self.output.advance(monotonic_ns())
            self._path.flush()

    def late(self, count: int) -> None:
        """So many messages missed the JACK cycle in which they came."""
        self.output.wire.late += count

    def dropped(self, reason: Drop, count: int = 1) -> None:
        if reason is Drop.TOO_LARGE and not self.output.drops[reason]:
            log.warning("%s was not sent a SysEx that is too large for its driver.", self._title)
        self.output.track.drop(reason, count)

    def _lost(self) -> None:
        self.output.close(monotonic_ns())
        self.output.wire.writer = None
