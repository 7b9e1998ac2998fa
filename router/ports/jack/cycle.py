"""JACK's process callback: hands the daemon what came in, waits briefly, and plays its answer.

The whole audio graph waits with us. So we wait only in a cycle that brought something, and not at
all while the daemon owes an earlier answer. Other threads reach this one by plain attributes, so
it takes no lock but the GIL.
"""

import select
import socket
from collections import deque
from operator import itemgetter
from time import monotonic_ns
from typing import Any

from router.engine.units import MILLISECOND, SECOND
from router.ports.jack import records
from router.ports.jack.records import pack
from router.ports.jack.schedule import Period, Schedule

_LONGEST_WAIT = 3 * MILLISECOND  # and at most half of a period
_MOST_UNSENT = 1 << 18  # bytes for a daemon that does not read; then the inputs overrun
_MOST_MESSAGES, _MOST_BYTES = 512, 1 << 16  # that wait here; the rest backs up into the engine
_SETTLING = 3  # cycles, in which a change of cables takes effect, or a last message arrives


class OwnPort:
    def __init__(self, number: int, port: Any) -> None:
        self.number = number
        self.port = port
        self.schedule = Schedule() if port.is_output else None
        self.overruns = 0
        self.news: dict[int, int] = {}  # kinds of record, each with the cycle in which it is due
        self.is_closing = False
        self.quiet_cycles = 0  # since it began to close
        self.is_let_go = False  # the cycle will not touch it again


class Cycle:
    def __init__(self, client: Any, daemon: socket.socket) -> None:
        self._client = client
        self._daemon = daemon
        self._number = self._asked = self._answered = 0
        self._new: deque[OwnPort] = deque()
        self._ports: list[OwnPort] = []
        self._inputs: list[OwnPort] = []
        self._schedules: dict[int, Schedule] = {}
        self._unsent = bytearray()
        self._unpacker = records.Unpacker()
        self._has_read_all = False

    def add(self, own: OwnPort) -> None:
        """For any thread."""
        self._new.append(own)

    def announce(self, own: OwnPort, kind: int) -> None:
        """For any thread. The daemon hears of it after all that the cable still carried."""
        own.news[kind] = self._number + _SETTLING

    def run(self, frames: int) -> None:
        client = self._client
        self._number += 1
        rate = client.samplerate / SECOND
        # `frame_time` is smoothed, as `frames_since_cycle_start` is not. Both counters wrap.
        elapsed = (client.frame_time - client.last_frame_time + 2**31) % 2**32 - 2**31
        now = monotonic_ns()
        period = Period(self._number, frames, now - round(elapsed / rate), rate)
        give_up = now + min(round(frames / rate / 2), _LONGEST_WAIT)
        while self._new:
            self._adopt(self._new.popleft())
        self._read(give_up)
        was_in_step = self._answered == self._asked
        if self._listen() and self._schedules:
            self._asked = self._number
            self._unsent += pack(records.ASK, 0, self._asked)
            self._send()
            if was_in_step:
                self._await_answer(give_up)
        for own in self._ports:
            if own.schedule:
                own.port.clear_buffer()
                if own.schedule.waiting:
                    own.schedule.play(own.port, period)
            self._tell(own)
        for own in [own for own in self._ports if own.is_closing]:
            self._let_go_once_quiet(own)
        self._send()

    def _adopt(self, own: OwnPort) -> None:
        self._ports.append(own)
        if own.schedule:
            self._schedules[own.number] = own.schedule
            self.announce(own, records.UP)
        else:
            self._inputs.append(own)
            self._unsent += pack(records.UP, own.number)  # ahead of its first message

    def _let_go_once_quiet(self, own: OwnPort) -> None:
        if own.schedule:
            is_quiet = not own.schedule.waiting and (self._has_read_all or own.quiet_cycles > 0)
            own.quiet_cycles = own.quiet_cycles + 1 if is_quiet else 0
            if own.quiet_cycles <= _SETTLING:
                return
            del self._schedules[own.number]
        else:
            self._inputs.remove(own)
        self._ports.remove(own)
        own.is_let_go = True

    def _listen(self) -> bool:
        """Queue what all inputs have brought, in the order of its frames. False if nothing."""
        heard = []
        for own in self._inputs:
            if events := [(at, own, data[:]) for at, data in own.port.incoming_midi_events()]:
                heard += events
                own.overruns += own.port.lost_midi_events
        heard.sort(key=itemgetter(0))
        if len(self._unsent) >= _MOST_UNSENT:
            for _, own, _ in heard:
                own.overruns += 1
            return False
        cycle = self._number << records.FRAME_BITS
        for frame, own, data in heard:
            self._unsent += pack(records.HEARD, own.number, cycle | frame, data)
        return bool(heard)

    def _tell(self, own: OwnPort) -> None:
        if len(self._unsent) >= _MOST_UNSENT:
            return
        if own.overruns:
            self._unsent += pack(records.OVERRUN, own.number, own.overruns)
            own.overruns = 0
        if schedule := own.schedule:
            if schedule.late:
                self._unsent += pack(records.LATE, own.number, schedule.late)
            if schedule.too_large:
                self._unsent += pack(records.TOO_LARGE, own.number, schedule.too_large)
            schedule.late = schedule.too_large = 0
        if own.news:
            for kind, due in own.news.copy().items():
                if due <= self._number:
                    del own.news[kind]
                    self._unsent += pack(kind, own.number)

    def _await_answer(self, give_up: int) -> None:
        while self._answered != self._asked and (left := give_up - monotonic_ns()) > 0:
            select.select([self._daemon], [self._daemon] if self._unsent else [], [], left / SECOND)
            self._send()
            if not self._read(give_up):
                return

    def _read(self, give_up: int) -> bool:
        """Take what the daemon has written. False if no more can be taken in this cycle."""
        self._has_read_all = False
        while self._has_room():
            try:
                data = self._daemon.recv(records.READ_SIZE)
            except BlockingIOError:
                self._has_read_all = True
                return True
            except OSError:
                data = b""
            for kind, number, value, midi in self._unpacker.feed(data):
                if kind == records.ANSWER:
                    self._answered = value
                elif schedule := self._schedules.get(number):
                    schedule.add(kind, value, midi, self._number)
            if len(data) < records.READ_SIZE:
                self._has_read_all = True
                return bool(data)
            if monotonic_ns() > give_up:
                break
        return False

    def _has_room(self) -> bool:
        messages = size = 0
        for schedule in self._schedules.values():
            messages += len(schedule.waiting)
            size += schedule.size
        return messages < _MOST_MESSAGES and size < _MOST_BYTES

    def _send(self) -> None:
        if self._unsent:
            try:
                del self._unsent[: self._daemon.send(self._unsent)]
            except BlockingIOError:
                pass
            except OSError:  # the daemon has gone, as the main thread will find
                self._unsent.clear()
