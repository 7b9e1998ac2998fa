"""The last step of an output: what is to be written, and when there is room for more.

What the kernel has queued cannot be overtaken. So a slow wire is given only two milliseconds of
bytes at a time, and while it carries a clock, only one: no tick waits for longer.
"""

import math
from collections.abc import Callable
from typing import Final

from router.engine.counters import Histogram, add
from router.engine.outbound.writer import Writer
from router.engine.record.tape import Name
from router.engine.record.track import Track
from router.engine.rig import DIN_RATE, NOTE_OFF_FORMS, OutputSpec
from router.engine.units import LONG_AGO, MILLISECOND, NEVER, SECOND
from router.midi.kinds import (
    ACTIVE_SENSING,
    CLOCK,
    CONTINUE,
    NOTE_OFF,
    NOTE_ON,
    REAL_TIME,
    RESET,
    START,
    STOP,
    SYSEX,
)

BURST: Final = 4096
"""The most that is taken from a queue for one write."""

_LEAD: Final = MILLISECOND  # more is written when this much is left on the wire
_LEAD_UNDER_CLOCK: Final = MILLISECOND // 5
_PIECE: Final = 8 * MILLISECOND // 10  # of a dump, written each time
_HEADROOM: Final = (
    1.01  # a MIDI port may run 1% slow, and what it lagged would pile up in the kernel
)
_LONGEST_LEAD: Final = 20 * MILLISECOND
_UNPACED_DEBT: Final = 3 * MILLISECOND
_KEEP_ALIVE: Final = 270 * MILLISECOND  # the MIDI spec promises a message every 300 ms
_SENSING: Final = bytes((ACTIVE_SENSING,))


class Wire:
    def __init__(self, spec: OutputSpec, to_write: list["Wire"], track: Track) -> None:
        self.name = spec.name
        self.track = track
        self.unwritten: list[bytes] = []  # short messages, and pieces of SysEx
        self.unwritten_bytes = 0
        self.writer: Writer | None = None  # kept here for whoever drives the engine
        self.up = False
        self.blocked = False  # the port left something unwritten
        self.blocked_at = self.unblocked_at = LONG_AGO
        self.room_at = NEVER  # when a live message may be sent
        self.paced = False  # whether live messages wait for the rate, as SysEx and panic do
        self.hardware = False
        self.usual_rate = math.inf  # for SysEx and panic, if its driver knows of a limit
        self.unnoticed_for = 0  # how long its port may be gone before its driver knows
        self.listeners: list[Callable[[bytes, int], None]] = []  # each sees all that is sent
        self.messages = [0] * 256
        self.latency = Histogram()
        self.late = 0  # messages that missed their JACK cycle, as its driver tells
        self.transport_sent: dict[int, int] = {}  # when each kind last left, in that order
        self._spec = spec
        self._to_write = to_write
        # When the unwritten messages that we forward were read, and how many each time.
        self._earlier_reads: list[tuple[int, int]] = []
        self._read_at = self._read_count = 0
        self._byte_time = 0
        self.drained_at = LONG_AGO
        self._real_time_drained_at = LONG_AGO
        self._stuck_real_time = 0  # bytes since it blocked; an unwritten dump takes no share
        self.last_sent = LONG_AGO
        self._status = 0  # running status
        self._has_running_status = spec.running_status
        self._release_kind = NOTE_OFF_FORMS[spec.note_off]
        self._takes_messages = False
        self._sensing = False
        self.paused = False
        self._lateness = 0  # of the wakes that feed a dump
        self._is_feeding = False
        self._lead = _LEAD
        self._ticked = LONG_AGO

    @property
    def outbox(self) -> bytes:
        """What is unwritten, as a byte stream."""
        return b"".join(self.unwritten)

    @property
    def was_started(self) -> bool:
        """And not stopped since."""
        return next(reversed(self.transport_sent), STOP) != STOP

    def open(self, *, hardware: bool, takes_messages: bool) -> None:
        """A port that `takes_messages` gets each with its status byte, running status or not."""
        self.up = True
        self._takes_messages = takes_messages
        self.drained_at = self._real_time_drained_at = LONG_AGO
        self._status = 0
        self.connect(hardware=hardware)

    def connect(self, *, hardware: bool) -> None:
        """Unless its rate is given, a hardware port is taken to have a DIN cable behind it."""
        self.hardware = hardware
        rate = self._spec.rate or (DIN_RATE if hardware else self.usual_rate)
        self._byte_time = math.ceil(_HEADROOM * SECOND / rate)
        self.paced = bool(self._byte_time and self._spec.rate)
        self._find_room()

    def configure(self, spec: OutputSpec) -> None:
        self._spec = spec
        self._status = 0
        self._has_running_status = spec.running_status
        self._release_kind = NOTE_OFF_FORMS[spec.note_off]
        self.connect(hardware=self.hardware)

    def pause(self, paused: bool) -> None:
        """While it is paused, only real-time bytes are sent."""
        self.paused = paused
        self._find_room()

    def unsure_since(self, now: int) -> int:
        """If the port is lost now, what was offered from then on may not have arrived."""
        since = now - self.unnoticed_for if self.unnoticed_for else NEVER
        if self._earlier_reads:
            return min(since, self._earlier_reads[0][0])
        return min(since, self._read_at) if self._read_count else since

    def close(self) -> int:
        """Return how many forwarded messages may not have been written."""
        unwritten = self._read_count + sum(count for _, count in self._earlier_reads)
        self._forget(self.unwritten_bytes)
        self._earlier_reads.clear()
        self._read_count = 0
        self.up = self.blocked = False
        self._stuck_real_time = 0
        self.room_at = NEVER
        return unwritten

    @property
    def bulk_room_at(self) -> int:
        """When SysEx or panic may be sent."""
        lead = self._lead + self._lateness * self._is_feeding
        return NEVER if self.room_at == NEVER else self.drained_at - lead

    def bulk_room(self, now: int, wanted: int) -> int:
        """On a machine that wakes late, more is written ahead, or a dump would crawl.

        With no clock to hold up, that covers its recent worst; otherwise only its average.
        """
        if not self._byte_time:
            return BURST
        if self._is_feeding:
            step = min(now - self.bulk_room_at, _LONGEST_LEAD) - self._lateness
            if now - self._ticked < SECOND:
                self._lateness += step // 16
            else:
                self._lateness += step if step > 0 else step // 256
        free = now + self._lead + _PIECE + self._lateness - max(now, self.drained_at)
        room = min(max(free // self._byte_time, 1), BURST)
        self._is_feeding = wanted > room
        return room

    def end_sysex(self) -> None:
        self._is_feeding = False

    def send(
        self, message: bytes, now: int, arrived: int | None = None, by: Name | None = None
    ) -> None:
        """Send a short message. `arrived` is when it was read, unless it is our own."""
        if self._release_kind:
            message = _as_release_of_kind(message, self._release_kind)
        status = message[0]
        add(self.messages, status, 1)
        self.track.message(message, by, now)
        if arrived is not None:
            self._note_read(arrived)
        if self.listeners:
            self._show(message, now)
        length = len(message)
        if self._has_running_status:
            if status == self._status:
                length -= 1
                message = message if self._takes_messages else message[1:]
            elif status < REAL_TIME or status == RESET:
                self._status = status if status < SYSEX else 0
        self._put(message, length, now)

    def send_sysex(self, piece: bytes, now: int, arrived: int | None) -> None:
        """`arrived` is given with the last piece of a whole message."""
        if arrived is not None:
            self.messages[SYSEX] += 1
            self._note_read(arrived)
        self.track.piece(piece, now)
        if self.listeners:
            self._show(piece, now)
        self._status = 0
        self._put(piece, len(piece), now)

    def send_real_time(self, message: bytes, now: int, arrived: int) -> bool:
        """Send it without waiting for room. False if the port is stuck or flooded with them."""
        status = message[0]
        allowance = 2 * BURST if status in (START, CONTINUE, STOP) else BURST
        if self.blocked:
            if self._stuck_real_time >= allowance:
                return False
            self._stuck_real_time += 1
        if self.paced:
            # In the long run these get half of the wire, so that a flood cannot starve the rest.
            cost = 2 * self._byte_time
            if self._real_time_drained_at - now > allowance * cost:
                return False
            self._real_time_drained_at = max(self._real_time_drained_at, now) + cost
        if status == CLOCK:
            self._ticked = now
        elif status == ACTIVE_SENSING:
            self._sensing = True
        elif START <= status <= STOP:
            self.transport_sent.pop(status, None)
            self.transport_sent[status] = now
        self.send(message, now, arrived)
        return True

    def keep_alive(self, now: int) -> int:
        """Keep the promise of Active Sensing, once it has been made. Return when to look again."""
        if not self._sensing or not self.up or self.blocked:
            return NEVER
        if now - self.last_sent >= _KEEP_ALIVE:
            self.send(_SENSING, now)
        return self.last_sent + _KEEP_ALIVE

    def wrote(self, count: int, now: int) -> None:
        """The port took this many bytes."""
        self._forget(count)
        if self.paced and (drained_at := now + count * self._byte_time) > self.drained_at:
            self.drained_at = drained_at  # the write came late, and the wire starts only now
            self._find_room()
        if self.unwritten_bytes:
            self.blocked_at = self.blocked_at if self.blocked else now
            self.blocked = True
            self.room_at = NEVER
            return
        if self._earlier_reads:
            for read_at, messages in self._earlier_reads:
                self.latency.observe(now - read_at, messages)
            self._earlier_reads.clear()
        if self._read_count:
            self.latency.observe(now - self._read_at, self._read_count)
            self._read_count = 0
        if self.blocked:
            self.blocked, self.unblocked_at = False, now
            self._stuck_real_time = 0
            self._find_room()

    def _put(self, data: bytes, length: int, now: int) -> None:
        """`length` is the bytes that it takes on a cable."""
        if not self.unwritten_bytes:
            self._to_write.append(self)
        self.unwritten.append(data)
        self.unwritten_bytes += len(data)
        self.last_sent = now
        if self._byte_time:
            self._occupy(length, now)

    def _note_read(self, at: int) -> None:
        if self._read_count and at != self._read_at:
            self._earlier_reads.append((self._read_at, self._read_count))
            self._read_count = 0
        self._read_at = at
        self._read_count += 1

    def _forget(self, count: int) -> None:
        if count >= self.unwritten_bytes:
            self.unwritten.clear()
            self.unwritten_bytes = 0
            return
        self.unwritten_bytes -= count
        whole = 0
        while count >= len(self.unwritten[whole]):
            count -= len(self.unwritten[whole])
            whole += 1
        self.unwritten[: whole + 1] = [self.unwritten[whole][count:]]

    def _show(self, data: bytes, now: int) -> None:
        for listener in self.listeners:
            listener(data, now)

    def _occupy(self, count: int, now: int) -> None:
        self.drained_at = max(self.drained_at, now) + count * self._byte_time
        if self.paced:
            self._lead = _LEAD_UNDER_CLOCK if now - self._ticked < SECOND else _LEAD
            self._find_room()
        else:  # a USB synth takes far more than DIN, so live messages run up no lasting debt
            self.drained_at = min(self.drained_at, now + _UNPACED_DEBT + self._lateness)

    def _find_room(self) -> None:
        if not self.up or self.blocked or self.paused:
            self.room_at = NEVER
        else:
            self.room_at = self.drained_at - self._lead if self.paced else LONG_AGO


def _as_release_of_kind(message: bytes, kind: int) -> bytes:
    if kind == NOTE_ON and message[0] & 0xF0 == NOTE_OFF:
        return bytes((NOTE_ON | message[0] & 0x0F, message[1], 0))
    if kind == NOTE_OFF and message[0] & 0xF0 == NOTE_ON and message[2] == 0:
        return bytes((NOTE_OFF | message[0] & 0x0F, message[1], 64))
    return message
