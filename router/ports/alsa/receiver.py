"""Hands the engine the messages that come to a port of ours.

Several programs may send to a virtual port. While one's SysEx is under way, the others wait here,
or they would cut it.
"""

import asyncio
from collections import deque
from typing import Final

from router.engine.counters import Drop
from router.midi.kinds import END_OF_SYSEX, REAL_TIME
from router.ports.alsa import events
from router.ports.alsa.events import Peer
from router.ports.ends import Inlet

_NOBODY: Final = -1
_STALLED: Final = 0.5
_MOST_HELD: Final = 65536  # bytes


class Receiver:
    def __init__(self, inlet: Inlet) -> None:
        self._inlet = inlet
        self._dumping = _NOBODY
        self._held: deque[tuple[int, bytes, bool]] = deque()
        self._held_bytes = 0
        self._timer: asyncio.TimerHandle | None = None

    def take(self, event: bytes) -> None:
        sender, is_sysex = events.sender_of(event), event[0] == events.SYSEX
        data = events.sysex_of(event) if is_sysex else events.message_of(event)
        if len(data) > 0:
            self._offer(sender, data, is_sysex)
        else:
            for message in events.controllers_of(event):
                self._offer(sender, message, False)
        if self._held_bytes and self._dumping == _NOBODY:
            self._release()

    def peer_changed(self, peer: Peer, *, joined: bool) -> None:
        """We cannot tell whose notes are whose, so all are released."""
        if not joined:
            if self._dumping in (_NOBODY, events.number_of(peer)):
                self._dumping = _NOBODY
                self._inlet.interrupted()
                self._release()
            else:
                self._hold(events.number_of(peer), b"", False)

    def rewired(self) -> None:
        """Who plays through a peer is not our concern."""

    def overrun(self) -> None:
        self._inlet.dropped(Drop.OVERRUN, 1 + len(self._held))
        self.close()
        self._inlet.interrupted()

    def close(self) -> None:
        self._dumping, self._held_bytes = _NOBODY, 0
        self._held.clear()
        self._watch()

    def _offer(self, sender: int, data: bytes, is_sysex: bool) -> None:
        if len(data) > 0 and data[0] >= REAL_TIME and not is_sysex:
            self._inlet.receive_message(data)
        elif self._dumping not in (_NOBODY, sender):
            self._hold(sender, data, is_sysex)
        elif len(data) == 0:
            self._inlet.interrupted()
        elif data[0] < 0x80 and self._dumping == _NOBODY:  # the rest of a SysEx that was cut
            self._inlet.dropped(Drop.STRAY, len(data))
        else:
            self._dumping = sender if is_sysex and data[-1] != END_OF_SYSEX else _NOBODY
            if is_sysex:  # a program may put any bytes in such an event
                self._inlet.receive(data)
            else:
                self._inlet.receive_message(data)
            if self._held_bytes:
                self._watch()

    def _hold(self, sender: int, data: bytes, is_sysex: bool) -> None:
        self._held.append((sender, data, is_sysex))
        self._held_bytes += len(data) + 1
        if self._held_bytes > _MOST_HELD:
            self._release()
        elif len(self._held) == 1:
            self._watch()

    def _release(self) -> None:
        held, self._held = self._held, deque()
        self.close()
        while held:
            self._offer(*held.popleft())
            if self._held and self._dumping == _NOBODY:  # those go first that had to wait again
                held.extendleft(reversed(self._held))
                self.close()

    def _watch(self) -> None:
        if self._timer:
            self._timer.cancel()
        loop = asyncio.get_running_loop()
        self._timer = loop.call_later(_STALLED, self._release) if self._held else None
