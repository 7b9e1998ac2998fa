"""Who listens to a port of ours, and how much room they have.

One event too many costs a program all that is in its queue. So we ask how much room it has, and
leave a quarter of it to other senders. Only a long SysEx may take more, and even that leaves a
twentieth. Hardware gives no such answer: the engine paces it. If one of several listeners stays
full, it is stuck, and the others go on without it.
"""

import asyncio
from collections import Counter
from contextlib import suppress
from typing import Final, Protocol

from router.midi import controllers
from router.midi.kinds import CHANNELS, CONTROL_CHANGE
from router.ports import system
from router.ports.alsa import events
from router.ports.alsa.destination import Destination
from router.ports.alsa.events import Peer

_ENDLESS: Final = 1 << 30  # the room of a listener that has no queue
_TRY_EVERY: Final = 0.05
_MOST_TRIES: Final = 40

_SILENCE: Final = [
    bytes((CONTROL_CHANGE | channel, controller, 0))
    for channel in CHANNELS
    for controller in (controllers.SUSTAIN, controllers.ALL_NOTES_OFF)
]


class Client(Protocol):
    """What is needed here of `client.Client`. The build's rehearsal has no sequencer."""

    fd: int

    def pool(self, client: int) -> tuple[int, int]: ...

    def peers(self, port: int) -> list[Peer]: ...

    def destinations(self, peer: Peer) -> list[Destination]: ...


class _Tally:
    """Of the cells that all our ports have sent. Two of them may fill one program's queue."""

    def __init__(self) -> None:
        self.cells = 0


_SENT: Final = _Tally()


class Listeners:
    def __init__(self, client: Client, port: int, *, raw: bool) -> None:
        self.all: list[Destination] = []
        self.stuck: set[Destination] = set()
        self.has_hardware = False
        self.longest_sysex = 0  # that each of them can take in one event
        self._client, self._port, self._raw = client, port, raw
        self._copies: dict[int, int] = {}  # by client: how many of its ports listen
        self._most_copies = 1
        self._is_closed = False
        self._full_at = 0  # the tally up to which each is known to have room

    def follow(self, found: list[Destination]) -> None:
        for gone in self.all:
            if gone.pool and gone not in found:
                self._silence(gone.peer, _MOST_TRIES)
        self.all, self._full_at = found, 0
        self.stuck &= set(found)
        self.has_hardware = not all(listener.pool for listener in found)
        self._copies = dict(Counter([listener.peer[0] for listener in found]))
        self._most_copies = max([self._copies[to.peer[0]] for to in found if to.pool], default=1)
        self.longest_sysex = min(
            [to.longest_sysex(self._share(to, to.pool - to.pool // 20)) for to in found], default=0
        )

    def take_known_room(self, sysex_bytes: int) -> bool:
        """For a short message, or a piece of SysEx of this size. False if we must ask first."""
        cells = self._cells(sysex_bytes) if sysex_bytes else self._most_copies
        if _SENT.cells + cells > self._full_at:
            return False
        _SENT.cells += cells
        return True

    def ask_for_room(self, sysex_bytes: int, *, has_stalled: bool) -> bool:
        """And take it, if there is any."""
        rooms: dict[Destination, int] = {}
        full: set[Destination] = set()
        for to in [to for to in self.all if to not in self.stuck]:
            size, free = self._client.pool(to.peer[0]) if to.pool else (0, 0)
            rooms[to] = free - size // 4 if size else _ENDLESS
            cells = to.cells(sysex_bytes) if sysex_bytes else 1
            spare = size // 20 if cells > self._share(to, size // 2) else size // 4
            if free < size and cells > self._share(to, free - spare):
                full.add(to)
        if has_stalled and len(full) < len(rooms):
            self.stuck |= full
        if not full <= self.stuck:
            self._full_at = 0
            return False
        room = min([rooms[to] for to in rooms.keys() - self.stuck], default=_ENDLESS)
        self._full_at = _SENT.cells + room
        _SENT.cells += self._cells(sysex_bytes) if sysex_bytes else self._most_copies
        return True

    def take_back_the_stuck(self) -> None:
        """Those that have read all that they had."""
        for listener in list(self.stuck):
            size, free = self._client.pool(listener.peer[0])
            if free == size:
                self.stuck.remove(listener)
                self._full_at = 0
                self._silence(listener.peer, 0)

    def close(self) -> None:
        self._is_closed = True

    def _cells(self, sysex_bytes: int) -> int:
        cells = [to.cells(sysex_bytes) * self._copies[to.peer[0]] for to in self.all if to.pool]
        return max(cells, default=0)

    def _share(self, listener: Destination, cells: int) -> int:
        return cells // self._copies[listener.peer[0]]

    def _silence(self, peer: Peer, tries_left: int) -> None:
        """For a listener that has missed releases, or will."""
        if self._raw or self._is_closed:
            return
        size, free = self._client.pool(peer[0])
        if free >= min(len(_SILENCE), size):
            _SENT.cells += len(_SILENCE)
            with suppress(OSError):
                to = events.Encoder(self._port, peer)
                system.write(self._client.fd, b"".join([to.short(each) for each in _SILENCE]))
        elif tries_left:
            asyncio.get_running_loop().call_later(_TRY_EVERY, self._silence, peer, tries_left - 1)
