"""Where one input's messages wait for one output. It keeps that input's order.

Only real-time bytes overtake, and timing not even they: Continue must not arrive before its Song
Position, so while one waits, the input's timing waits behind it.
"""

from typing import Final

from router.engine.counters import Drop, Drops
from router.engine.outbound.backlog import (
    MAX_ENTRIES,
    QUEUE_LIMIT,
    Backlog,
    Dump,
    Entry,
    PendingRelease,
    Waiting,
)
from router.engine.players import Player
from router.midi.kinds import CLOCK, END_OF_SYSEX, POLY_PRESSURE, REAL_TIME, SONG_POSITION, SYSEX
from router.midi.parser import CUT

_MAX_SCOPES: Final = 64
_MAX_HELD_CLOCKS: Final = 4096  # 85 seconds at 120 BPM; Start, Continue and Stop get twice the room


class Lane:
    def __init__(
        self, name: str, drops: Drops, last_note: list[int], *, raw: bool, is_own: bool = False
    ) -> None:
        self.name = name
        self.player = Player(name)  # of what is on no channel
        self.is_own = is_own  # the daemon's own transport always passes, and claims nothing
        self.raw = raw
        self.backlog = Backlog(drops, last_note)
        self.sysex_bytes = 0
        self.dumps_lost = 0
        self.last_turn = 0  # the order at which its latest SysEx ended
        self.position: Waiting | None = None  # the latest Song Position that waits
        self._drops = drops
        self._arriving: Dump | None = None
        self._release: PendingRelease | None = None
        self._timing: dict[Waiting, list[Waiting]] = {}  # behind each Song Position
        self.timing_count = 0

    @property
    def size(self) -> int:
        """The bytes that wait."""
        return self.backlog.size + self.sysex_bytes

    def hold(self, entry: Waiting, limit: int, *, sounding: bool) -> None:
        status = entry.message[0]
        if not self.raw and status < REAL_TIME:  # no tick stands in for another
            if status < POLY_PRESSURE:
                self.backlog.add_note(entry, limit, sounding=sounding)
            else:
                self.backlog.add_control(entry, limit)
        elif self.backlog.size < QUEUE_LIMIT:
            self.backlog.append(entry)
        else:
            self._drops[Drop.OVERFLOW] += 1
            return
        if status == SONG_POSITION:
            self.position = entry

    def hold_timing(self, entry: Waiting) -> None:
        assert self.position
        if self.timing_count >= _MAX_HELD_CLOCKS * (1 if entry.message[0] == CLOCK else 2):
            self._drops[Drop.OVERFLOW] += 1
            return
        self.backlog.keep(self.position)
        self._timing.setdefault(self.position, []).append(entry)
        self.timing_count += 1

    def hold_sysex(self, piece: bytes, order: int, now: int, limit: int) -> None:
        if piece and piece[0] == SYSEX:
            self._arriving = Dump(order, now)
            self.backlog.append(self._arriving)
            if len(self.backlog.entries) > MAX_ENTRIES:
                self.abandon(self._arriving, Drop.SYSEX_LIMIT)
        dump = self._arriving
        if dump is None:  # the rest of one that was abandoned
            return
        if max(dump.size, self.sysex_bytes) + len(piece) > limit:
            self.abandon(dump, Drop.SYSEX_LIMIT)
            return
        dump.unsent += piece
        dump.size += len(piece)
        dump.heard = now
        self.sysex_bytes += len(piece)
        if piece == CUT or piece[-1] == END_OF_SYSEX:
            dump.ended = True
            dump.whole = piece != CUT
            self._drops[Drop.SYSEX_CUT] += not dump.whole
            self._arriving = None

    def hold_whole_sysex(self, message: bytes, order: int, now: int, limit: int) -> Dump | None:
        """One that the daemon has made. Another may be arriving meanwhile."""
        if self.sysex_bytes + len(message) > limit or len(self.backlog.entries) >= MAX_ENTRIES:
            self._drops[Drop.SYSEX_LIMIT] += 1
            return None
        dump = Dump(order, now, bytearray(message), len(message), ended=True, whole=True)
        self.backlog.append(dump)
        self.sysex_bytes += len(message)
        return dump

    def take_sysex(self, dump: Dump, count: int) -> bytes:
        piece = bytes(dump.unsent[:count])
        del dump.unsent[:count]
        self.sysex_bytes -= len(piece)
        return piece

    def abandon(self, dump: Dump, reason: Drop) -> None:
        """Send no more of it. No F7 is invented, so that half a dump never looks whole."""
        if (dump.whole and dump.unsent) or not dump.ended:  # else it is already counted
            self._drops[reason] += 1
            self.dumps_lost += 1
        self.sysex_bytes -= len(dump.unsent)
        dump.unsent.clear()
        self.backlog.remove(dump)
        dump.ended = True
        if dump is self._arriving:
            self._arriving = None

    def cut_sysex(self) -> None:
        if self._arriving:
            self.abandon(self._arriving, Drop.SYSEX_CUT)

    def hold_release(self, release: PendingRelease) -> None:
        """One that still waits becomes part of this one."""
        if (earlier := self._release) and earlier in self.backlog.entries:
            self.backlog.remove(earlier)
            release.silences |= earlier.silences
            if earlier.scopes and release.scopes and len(earlier.scopes) < _MAX_SCOPES:
                release.scopes += earlier.scopes
            else:
                release.scopes = None
        self._release = release
        self.backlog.append(release)

    def take(self, entry: Entry) -> list[Waiting]:
        """Remove an entry. Return the timing that waited behind it."""
        self.backlog.remove(entry)
        if not (self.position and isinstance(entry, Waiting)):
            return []
        if entry is self.position:
            self.position = None
        timing = self._timing.pop(entry, [])
        self.timing_count -= len(timing)
        return timing

    def clear(self, reason: Drop) -> None:
        for entry in list(self.backlog.entries):
            if isinstance(entry, Dump):
                self.abandon(entry, Drop.SYSEX_CUT)
            else:
                self._drops[reason] += len(self.take(entry)) + isinstance(entry, Waiting)
