"""Sends messages from a port of ours, and overflows nobody.

One event too many costs a program all that is in its queue. So we ask how much room it has, and
when that is used up, the engine is told that the port is full. Hardware gives no such answer: the
engine paces it. If one of several listeners stays full, the others go on without it.

Some programs take each event for a whole SysEx. So theirs is gathered into one, if that fits. What
was gathered of a SysEx that is cut goes nowhere, so that it cannot be taken for a whole one.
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
from router.ports.alsa.destination import Destination
from router.ports.alsa.events import Peer
from router.ports.alsa.parameters import Parameters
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

    def destinations(self, peer: Peer) -> list[Destination]: ...


class Sender(Writer):
    def __init__(self, client: Client, port: int, outlet: Outlet) -> None:
        super().__init__(takes_messages=True)
        self.has_hardware = False
        self._client, self._port, self._outlet = client, port, outlet
        self._fd = client.fd
        self._to_all = events.Encoder(port, events.SUBSCRIBERS)
        self._peers: set[Peer] = set()
        self._listeners: list[Destination] = []
        self._stuck: set[Destination] = set()
        self._parameters: Parameters | None = None  # while a listener speaks MIDI 2.0
        self._longest = _CHUNK  # of the event that begins a SysEx
        self._gathered = b""  # of a SysEx, and not sent yet
        self._is_in_sysex = False  # on the wire
        self._room = 0  # cells that every listener is known to have free
        self._full_since = 0.0  # or 0 while messages flow
        self._timer: asyncio.TimerHandle | None = None
        self._watch: asyncio.TimerHandle | None = None  # for the stuck to come back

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
        if joined:
            self._peers.add(peer)
        else:
            self._peers.discard(peer)
        self._find_listeners()

    def rewired(self) -> None:
        direct = {listener.peer for listener in self._listeners if listener.peer == listener.via}
        if self._peers != direct:
            self._find_listeners()

    def overrun(self) -> None:
        self._peers = set(self._client.peers(self._port))
        self._find_listeners()

    def close(self) -> None:
        for timer in filter(None, (self._timer, self._watch)):
            timer.cancel()

    def _find_listeners(self) -> None:
        found = [listener for peer in self._peers for listener in self._client.destinations(peer)]
        for gone in self._listeners:
            if gone.pool and gone not in found:
                self._silence(gone.peer)
        self._listeners, self._room = found, 0
        self._stuck &= set(found)
        self.has_hardware = not all(listener.pool for listener in found)
        longest = min([listener.longest_sysex for listener in found], default=0)
        self._longest = max(longest, _CHUNK)
        has_midi_2 = any(listener.midi_version == 2 for listener in found)
        self._parameters = (self._parameters or Parameters()) if has_midi_2 else None
        if self._peers:
            self._outlet.connected(hardware=self.has_hardware)

    def _write_short(self, message: bytes) -> int:
        if self._gathered and message[0] < REAL_TIME:
            self._gathered = b""
        if not events.has_event(message[0]) and not self._takes_any_byte():
            self._outlet.dropped(Drop.UNSUPPORTED)
        elif not self._send(message, 1):
            return 0
        return len(message)

    def _takes_any_byte(self) -> bool:
        return not any(listener.pool or listener.midi_version for listener in self._listeners)

    def _write_sysex(self, piece: bytes) -> int:
        if piece[0] == SYSEX:
            self._gathered = b""
        taken = 0
        while taken < len(piece):
            begins = (self._gathered[0] if self._gathered else piece[taken]) == SYSEX
            size = self._longest if begins and not self.has_hardware else _CHUNK
            if len(self._gathered) >= size:  # a listener that takes less has just joined
                if not self._send_sysex(self._gathered[:_CHUNK]):
                    break
                self._gathered = self._gathered[_CHUNK:]
                continue
            part = piece[taken : taken + size - len(self._gathered)]
            gathered = self._gathered + part
            if len(gathered) < size and part[-1] != END_OF_SYSEX and not self.has_hardware:
                self._gathered = gathered
            elif self._send_sysex(gathered):
                self._gathered = b""
            else:
                break
            taken += len(part)
        return taken

    def _send_sysex(self, piece: bytes) -> bool:
        cells = [listener.cells(len(piece)) for listener in self._listeners if listener.pool]
        return self._send(piece, max(cells, default=0))

    def _send(self, piece: bytes, cells: int) -> bool:
        """False if a listener has no room for it."""
        if cells > self._room and not self._has_room(piece):
            return False
        self._room -= cells
        self._full_since = 0.0
        if self._stuck or self._parameters is not None:
            self._deliver_to_each(piece)
        else:
            self._post(_event(piece, self._to_all))
        if piece[0] < REAL_TIME:
            self._is_in_sysex = is_sysex(piece) and piece[-1] != END_OF_SYSEX
        return True

    def _deliver_to_each(self, piece: bytes) -> None:
        if self._stuck:
            self._outlet.dropped(Drop.OVERRUN)
            self._room = 0
        entry = self._parameters.follow(piece) if self._parameters and not is_sysex(piece) else None
        awake = [listener for listener in self._listeners if listener not in self._stuck]
        speak_midi_2 = {listener.via for listener in awake if listener.midi_version == 2}
        for peer in {listener.via for listener in awake}:
            to = events.Encoder(self._port, peer)
            self._post(to.parameter(entry) if entry and peer in speak_midi_2 else _event(piece, to))

    def _post(self, event: bytes) -> None:
        try:
            system.write(self._fd, event)
        except OSError as error:
            is_full = error.errno in (errno.EAGAIN, errno.ENOMEM)
            self._outlet.dropped(Drop.OVERRUN if is_full else Drop.PORT_DOWN)

    def _has_room(self, piece: bytes) -> bool:
        """A quarter of each queue is left to other senders, unless one event needs all of it."""
        rooms: dict[Destination, int] = {}
        full: set[Destination] = set()
        for listener in self._listeners:
            size, free = self._client.pool(listener.peer[0]) if listener.pool else (0, 0)
            if listener in self._stuck and free == size and not self._is_in_sysex:
                self._stuck.remove(listener)
                free -= self._silence(listener.peer)
            if listener not in self._stuck:
                rooms[listener] = free - size // 4 if size else _ENDLESS
                cells = listener.cells(len(piece)) if is_sysex(piece) else 1
                if cells > rooms[listener] and free < size:
                    full.add(listener)
        has_stalled = self._full_since and time.monotonic() - self._full_since > _STUCK_AFTER
        if has_stalled and len(full) < len(rooms):
            self._stuck |= full
        if self._stuck and not self._watch:
            self._watch = asyncio.get_running_loop().call_later(_STUCK_AFTER, self._look_at_stuck)
        self._room = min([rooms[each] for each in rooms.keys() - self._stuck], default=_ENDLESS)
        return full <= self._stuck

    def _look_at_stuck(self) -> None:
        self._watch = None
        self._has_room(_SILENCE[0])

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


def _event(piece: bytes, to: events.Encoder) -> bytes:
    """Hardware takes a byte that has no event as if it were SysEx."""
    return (
        to.short(piece) if not is_sysex(piece) and events.has_event(piece[0]) else to.sysex(piece)
    )
