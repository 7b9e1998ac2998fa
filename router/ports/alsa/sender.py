"""Sends messages from a port of ours, and overflows nobody.

One event too many costs a program all that is in its queue. So we ask how much room it has, and
when that is used up, the engine is told that the port is full. Hardware gives no such answer: the
engine paces it. If one of several listeners stays full, the others go on without it.
"""

import asyncio
import errno
import time
from contextlib import suppress
from typing import Final, Protocol

from router.engine.counters import Drop
from router.engine.outbound.writer import Writer
from router.midi import controllers
from router.midi.kinds import CHANNELS, CONTROL_CHANGE, END_OF_SYSEX, REAL_TIME, SYSEX
from router.midi.parser import is_sysex
from router.ports import system
from router.ports.alsa import events
from router.ports.alsa.events import Peer
from router.ports.ends import Outlet

_CHUNK: Final = 256  # as the kernel cuts the SysEx of hardware
_SOONEST_LOOK: Final = 0.001
_LATEST_LOOK: Final = 0.05
_STUCK_AFTER: Final = 0.25
_ENDLESS: Final = 1 << 30  # the room of a listener that has no queue

_SILENCE: Final = [
    bytes((CONTROL_CHANGE | channel, controller, 0))
    for channel in CHANNELS
    for controller in (controllers.SUSTAIN, controllers.ALL_NOTES_OFF)
]


class Client(Protocol):
    """What a sender needs of `client.Client`. The build's rehearsal has no sequencer."""

    fd: int

    def pool(self, client: int) -> tuple[int, int]: ...

    def peers(self, port: int) -> list[Peer]: ...


class Sender(Writer):
    def __init__(self, client: Client, port: int, outlet: Outlet) -> None:
        super().__init__(takes_messages=True)
        self._client, self._port, self._outlet = client, port, outlet
        self._fd = client.fd
        self._to_all = events.Encoder(port, events.SUBSCRIBERS)
        self._is_program: dict[Peer, bool] = {}
        self._stuck: set[Peer] = set()
        self._gathered = b""  # of a SysEx, less than a chunk
        self._is_in_sysex = False  # on the wire
        self._room = 0  # cells that every listener is known to have free
        self._full_since = 0.0  # or 0 while messages flow
        self._timer: asyncio.TimerHandle | None = None
        self._watch: asyncio.TimerHandle | None = None  # for the stuck to come back

    @property
    def has_hardware(self) -> bool:
        return not all(self._is_program.values())

    def write(self, messages: list[bytes]) -> int:
        taken = 0
        for message in messages:
            count = self._write_sysex(message) if is_sysex(message) else self._write_short(message)
            taken += count
            if count < len(message):
                self._look_again()
                break
        return taken

    def peer_changed(self, peer: Peer, *, joined: bool) -> None:
        self._room = 0
        self._stuck.discard(peer)
        if joined:
            self._is_program[peer] = self._client.pool(peer[0])[0] > 0
        elif self._is_program.pop(peer, False):
            self._silence(peer)
        if self._is_program:
            self._outlet.connected(hardware=self.has_hardware)

    def overrun(self) -> None:
        peers = self._client.peers(self._port)
        for peer in self._is_program.keys() ^ peers:
            self.peer_changed(peer, joined=peer in peers)

    def close(self) -> None:
        for timer in filter(None, (self._timer, self._watch)):
            timer.cancel()

    def _write_short(self, message: bytes) -> int:
        if self._gathered and message[0] < REAL_TIME and not self._send_gathered(b""):
            return 0
        if not events.has_event(message[0]) and any(self._is_program.values()):
            self._outlet.dropped(Drop.UNSUPPORTED)
        elif not self._send(message, 1):
            return 0
        return len(message)

    def _write_sysex(self, piece: bytes) -> int:
        """Programs expect a short SysEx in one event, so theirs is gathered into whole chunks."""
        if self._gathered and piece[0] == SYSEX and not self._send_gathered(b""):
            return 0
        taken = 0
        while taken < len(piece):
            wanted = _CHUNK - len(self._gathered)
            part = piece[taken : taken + wanted]
            if len(part) < wanted and part[-1] != END_OF_SYSEX and not self.has_hardware:
                self._gathered += part
            elif not self._send_gathered(part):
                break
            taken += len(part)
        return taken

    def _send_gathered(self, more: bytes) -> bool:
        chunk = self._gathered + more
        if is_sent := self._send(chunk, events.cells(len(chunk))):
            self._gathered = b""
        return is_sent

    def _send(self, piece: bytes, cells: int) -> bool:
        """False if a listener has no room for it."""
        if cells > self._room and cells > self._measure_room():
            return False
        self._room -= cells
        self._full_since = 0.0
        self._deliver(piece)
        return True

    def _deliver(self, piece: bytes) -> None:
        if not self._stuck:
            self._post(piece, self._to_all)
        else:
            self._outlet.dropped(Drop.OVERRUN)
            for peer in self._is_program.keys() - self._stuck:
                self._post(piece, events.Encoder(self._port, peer))
            self._room = 0
        if piece[0] < REAL_TIME:
            self._is_in_sysex = is_sysex(piece) and piece[-1] != END_OF_SYSEX

    def _post(self, piece: bytes, to: events.Encoder) -> None:
        is_plain = not is_sysex(piece) and events.has_event(piece[0])
        event = to.short(piece) if is_plain else to.sysex(piece)  # hardware takes any bytes so
        try:
            system.write(self._fd, event)
        except OSError as error:
            is_full = error.errno in (errno.EAGAIN, errno.ENOMEM)
            self._outlet.dropped(Drop.OVERRUN if is_full else Drop.PORT_DOWN)

    def _measure_room(self) -> int:
        """A quarter of each queue is left to other senders."""
        rooms: dict[Peer, int] = {}
        for peer in self._is_program:
            size, free = self._client.pool(peer[0])
            if peer in self._stuck and free == size and not self._is_in_sysex:
                self._stuck.remove(peer)
                free -= self._silence(peer)
            if peer not in self._stuck:
                rooms[peer] = free - size // 4 if size else _ENDLESS
        full = {peer for peer, room in rooms.items() if room < events.cells(_CHUNK)}
        has_stalled = self._full_since and time.monotonic() - self._full_since > _STUCK_AFTER
        if has_stalled and len(full) < len(rooms):
            self._stuck |= full
        if self._stuck and not self._watch:
            self._watch = asyncio.get_running_loop().call_later(_STUCK_AFTER, self._look_at_stuck)
        self._room = min((rooms[peer] for peer in rooms.keys() - self._stuck), default=_ENDLESS)
        return self._room

    def _look_at_stuck(self) -> None:
        self._watch = None
        self._measure_room()

    def _silence(self, peer: Peer) -> int:
        """For a listener that has missed releases, or will. Return how many events that took."""
        silence = [] if self._outlet.raw else _SILENCE
        with suppress(OSError):
            system.write(self._fd, b"".join(map(events.Encoder(self._port, peer).short, silence)))
        return len(silence)

    def _look_again(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._full_since = self._full_since or time.monotonic()
        wait = min(max((time.monotonic() - self._full_since) / 4, _SOONEST_LOOK), _LATEST_LOOK)
        self._timer = asyncio.get_running_loop().call_later(wait, self._outlet.writable)
