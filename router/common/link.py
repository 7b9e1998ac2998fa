"""What the two processes say to each other, over a socket pair that nobody else can reach."""

import asyncio
import pickle
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from router.box.memory import Memory
from router.common.troubles import Kind
from router.config.files import Files
from router.config.load import Listen
from router.engine.counters import Histogram
from router.engine.report import OutputReport, PortReport
from router.engine.rig import Address
from router.ports.network.report import SessionReport

_MAX_UNSENT = 256 * 1024


@dataclass
class Greeting:
    config_file: Path
    state_dir: Path
    http: Listen | None
    files: Files | None  # of the config that runs, unless that is the fallback
    sessions: tuple[Address, ...] = ()  # of network MIDI
    editing: bool = False
    record: int = -1  # the descriptor of its file, which the service process inherits
    passed: tuple[int, ...] = ()  # and those of the sockets that systemd holds for HTTP


@dataclass
class Hangup:
    """SIGHUP came: the config is to be read again."""


@dataclass
class Pulse:
    """The service process's loop is turning. It sends one each second."""


@dataclass
class LogLine:
    level: int
    time: float
    text: str


@dataclass
class Request:
    """Each gets an `Answer`."""

    number: int
    question: str
    argument: Any = None


@dataclass
class Answer:
    number: int
    value: Any = None
    refusal: str | None = None


@dataclass
class Gig:
    """Where the box is in its scenes."""

    scene: str | None
    scenes: list[str]
    text: str | None
    next_scene: str | None
    setlist: str | None
    setlists: list[str]
    songs: tuple[str, ...]  # of the set list
    position: int
    tempo: float | None  # of the box's own clock
    is_playing: bool
    part: str | None
    parts: tuple[str, ...]  # as the song's `order` has them
    part_position: int  # among those, from 1
    transpose: int
    live_transpose: int
    layers: list[tuple[str, int | None, bool]]  # each sound, its volume and whether it is muted


@dataclass
class Report:
    pid: int
    uptime: float
    routing: bool
    compiled: bool
    priority: int
    memory_locked: bool
    service_restarts: int
    log_lines_dropped: int
    panics: dict[str, int]
    lag: Histogram
    inputs: list[tuple[PortReport, str | None]]  # each with why it is down
    outputs: list[tuple[OutputReport, str | None]]
    gig: Gig
    has_m3mix: bool
    reloads: dict[str, int]
    warnings: list[str]
    troubles: set[Kind]
    looped: dict[str, list[str]]  # by input, the outputs that feed back into it
    ezbus: list[tuple[str, str | None, int, dict[int, str]]]  # input, output, bank and unique IDs
    network: list[SessionReport] = field(default_factory=list)
    editing: bool = False
    # The config's name for each, its own name, and why it is down.
    keypads: list[tuple[str, str | None, str | None]] = field(default_factory=list)


Message = Greeting | Hangup | Pulse | LogLine | Memory | Request | Answer


class Link:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader = reader
        self._writer = writer

    def send(self, message: Message) -> bool:
        """Never waits. False if the other process has gone or is too far behind."""
        transport = self._writer.transport
        if transport.is_closing() or transport.get_write_buffer_size() > _MAX_UNSENT:
            return False
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        transport.write(len(data).to_bytes(4) + data)
        return True

    async def receive(self) -> Message | None:
        """None once the other process has gone."""
        try:
            size = int.from_bytes(await self._reader.readexactly(4))
            message: Message = pickle.loads(await self._reader.readexactly(size))
        except (asyncio.IncompleteReadError, OSError):
            return None
        return message

    def close(self) -> None:
        self._writer.close()
