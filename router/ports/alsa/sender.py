"""Sends messages from a port of ours. When a listener has no room, the engine is told to wait.

Some programs take each event for a whole SysEx. So theirs is gathered into one, if that fits. What
was gathered of a SysEx that is cut goes nowhere, so that it cannot be taken for a whole one.
"""

import asyncio
import errno
import time
from typing import Final

from router.engine.counters import Drop
from router.engine.outbound.writer import Writer
from router.midi.kinds import END_OF_SYSEX, REAL_TIME, SYSEX
from router.midi.parser import is_sysex
from router.ports import system
from router.ports.alsa import events
from router.ports.alsa.events import Peer
from router.ports.alsa.listeners import Client, Listeners
from router.ports.alsa.parameters import Parameters
from router.ports.ends import Outlet

_CHUNK: Final = 256  # as the kernel cuts the SysEx of hardware
_SOONEST_LOOK: Final = 0.001
_LATEST_LOOK: Final = 0.05
_STUCK_AFTER: Final = 0.25


class Sender(Writer):
    def __init__(self, client: Client, port: int, outlet: Outlet) -> None:
        super().__init__(takes_messages=True)
        self._client, self._port, self._outlet = client, port, outlet
        self._fd = client.fd
        self._to_all = events.Encoder(port, events.SUBSCRIBERS)
        self._peers: set[Peer] = set()
        self._listeners = Listeners(client, port, raw=outlet.raw)
        self._parameters: Parameters | None = None  # while a listener speaks MIDI 2.0
        self._gathered = b""  # of a SysEx, and not sent yet
        self._full_since = 0.0  # or 0 while messages flow
        self._timer: asyncio.TimerHandle | None = None
        self._watch: asyncio.TimerHandle | None = None  # for the stuck to come back

    @property
    def has_hardware(self) -> bool:
        return self._listeners.has_hardware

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
        if self._peers != {to.peer for to in self._listeners.all if to.peer == to.via}:
            self._find_listeners()

    def overrun(self) -> None:
        self._peers = set(self._client.peers(self._port))
        self._find_listeners()

    def close(self) -> None:
        self._listeners.close()
        for timer in filter(None, (self._timer, self._watch)):
            timer.cancel()

    def _find_listeners(self) -> None:
        found = [listener for peer in self._peers for listener in self._client.destinations(peer)]
        if self._gathered and not set(found) <= set(self._listeners.all):
            self._hand_over_what_is_gathered()
        is_first = bool(found) and not self._listeners.all
        self._listeners.follow(found)
        has_midi_2 = any(listener.midi_version == 2 for listener in found)
        self._parameters = (self._parameters or Parameters()) if has_midi_2 else None
        if self._peers:
            self._outlet.connected(hardware=self.has_hardware, is_first=is_first)

    def _hand_over_what_is_gathered(self) -> None:
        """To those for whom it was gathered. A newcomer may not take so much at once."""
        piece, self._gathered = self._gathered, b""
        if self._listeners.ask_for_room(len(piece), has_stalled=False):
            for to in [to for to in self._listeners.all if to not in self._listeners.stuck]:
                self._post(events.Encoder(self._port, to.peer).sysex(piece))
        else:
            self._outlet.dropped(Drop.OVERRUN)

    def _write_short(self, message: bytes) -> int:
        if len(self._gathered) > 0 and message[0] < REAL_TIME:
            self._gathered = b""
        if not events.has_event(message[0]) and not self._takes_any_byte():
            self._outlet.dropped(Drop.UNSUPPORTED)
        elif not self._send(message, 0):
            return 0
        return len(message)

    def _takes_any_byte(self) -> bool:
        return not any(listener.pool or listener.midi_version for listener in self._listeners.all)

    def _write_sysex(self, piece: bytes) -> int:
        if piece[0] == SYSEX:
            self._gathered = b""
        taken = 0
        while taken < len(piece):
            begins = (self._gathered[0] if self._gathered else piece[taken]) == SYSEX
            size = max(self._listeners.longest_sysex, _CHUNK) if begins else _CHUNK
            part = piece[taken : taken + max(size - len(self._gathered), 1)]
            gathered = self._gathered + part
            if len(gathered) < size and part[-1] != END_OF_SYSEX and not self.has_hardware:
                self._gathered = gathered
            elif self._send(gathered, len(gathered)):
                self._gathered = b""
            else:
                break
            taken += len(part)
        return taken

    def _send(self, piece: bytes, sysex_bytes: int) -> bool:
        """False if a listener has no room for it."""
        listeners = self._listeners
        if not (listeners.take_known_room(sysex_bytes) or self._ask_for_room(sysex_bytes)):
            return False
        self._full_since = 0.0
        if len(listeners.stuck) > 0 or self._parameters is not None:
            self._deliver_to_each(piece)
        else:
            self._post(_event(piece, self._to_all))
        return True

    def _ask_for_room(self, sysex_bytes: int) -> bool:
        has_stalled = bool(self._full_since) and time.monotonic() - self._full_since > _STUCK_AFTER
        return self._listeners.ask_for_room(sysex_bytes, has_stalled=has_stalled)

    def _deliver_to_each(self, piece: bytes) -> None:
        listeners = self._listeners
        if listeners.stuck:
            self._outlet.dropped(Drop.OVERRUN)
            self._watch_the_stuck()
        entry = self._parameters.follow(piece) if self._parameters and not is_sysex(piece) else None
        awake = [listener for listener in listeners.all if listener not in listeners.stuck]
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

    def _watch_the_stuck(self) -> None:
        if self._listeners.stuck and not self._watch:
            self._watch = asyncio.get_running_loop().call_later(_LATEST_LOOK, self._look_at_stuck)

    def _look_at_stuck(self) -> None:
        """Not during a SysEx, whose end would make the part that it had look whole."""
        self._watch, output = None, self._outlet.output
        if output.sysex_turn.holder is None and not any(map(is_sysex, output.wire.unwritten)):
            self._listeners.take_back_the_stuck()
        self._watch_the_stuck()

    def _look_again(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._full_since = self._full_since or time.monotonic()
        wait = min(max((time.monotonic() - self._full_since) / 4, _SOONEST_LOOK), _LATEST_LOOK)
        self._timer = asyncio.get_running_loop().call_later(wait, self._outlet.writable)


def _event(piece: bytes, to: events.Encoder) -> bytes:
    """Hardware takes a byte that has no event as if it were SysEx."""
    is_plain = not is_sysex(piece) and events.has_event(piece[0])
    return to.short(piece) if is_plain else to.sysex(piece)
