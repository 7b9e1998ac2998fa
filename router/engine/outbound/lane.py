"""Where one input's messages wait for one output. It keeps that input's order.

Only real-time bytes overtake, and `held_timing.py` says when even they do not.
"""

from typing import Final

from router.engine.counters import Drop
from router.engine.outbound.backlog import (
    MAX_ENTRIES,
    QUEUE_LIMIT,
    Backlog,
    Dump,
    PendingRelease,
    Waiting,
)
from router.engine.players import Player
from router.engine.record.tape import Name
from router.engine.record.track import Track
from router.engine.units import LONG_AGO
from router.midi.kinds import (
    END_OF_SYSEX,
    POLY_PRESSURE,
    PROGRAM_CHANGE,
    REAL_TIME,
    SONG_POSITION,
    SONG_SELECT,
    SYSEX,
)
from router.midi.notes import is_strike
from router.midi.parser import CUT

_MAX_RELEASES: Final = 64
_MAX_SCOPES: Final = 64


def is_set_up(message: bytes) -> bool:
    """Whether it says what a Start or a Continue is to play."""
    status = message[0]
    return status & 0xF0 == PROGRAM_CHANGE or status in (SONG_POSITION, SONG_SELECT)


class Lane:
    def __init__(
        self, name: str, track: Track, last_note: list[int], *, raw: bool, is_own: bool = False
    ) -> None:
        self.name = name
        self.by = Name(name)  # as the record knows it
        self.player = Player(name)  # of what is on no channel
        self.is_own = is_own  # the daemon's own transport always passes, and claims nothing
        self.raw = raw
        self.backlog = Backlog(track, last_note)
        self.sysex_bytes = 0
        self.dumps_lost = 0
        self.last_turn = 0  # the order at which its latest SysEx ended
        self.last_whole_sysex = 0  # the order of the latest that has arrived to its end
        self.works_the_box = False  # a control's, the own clock's, or an input's with controls
        self.may_hold_timing = False
        self.timing_count = 0  # of the messages that are held
        self.ticks_from = LONG_AGO
        self._track = track
        self._arriving: Dump | None = None
        self._position: Waiting | None = None  # the latest that had to wait
        self._set_up: Waiting | None = None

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
            if is_strike(entry.message):
                self.backlog.last_strike[status & 0x0F] = entry.order
        else:
            self._track.drop(Drop.OVERFLOW)
            return
        if is_set_up(entry.message) and entry in self.backlog.entries:
            self._set_up = entry
            if status == SONG_POSITION:
                self._position, self.may_hold_timing = entry, True

    def has_sent(self, order: int) -> bool:
        """Whether nothing up to this order waits any more."""
        return not self.backlog.entries or self.backlog.head.order > order

    def last_position(self) -> int:
        return self._awaited(self._position)

    def last_set_up(self) -> int:
        """Whatever a control sends counts as such."""
        order, tail = self._awaited(self._set_up), self.backlog.tail
        return tail.order if tail is not None and self.is_own and self.works_the_box else order

    def _awaited(self, entry: Waiting | None) -> int:
        """Its order. Timing is to wait for it, so nothing later may take its place."""
        if entry is None:
            return 0
        self.backlog.keep(entry)
        return entry.order

    def is_in_sysex(self, since: int) -> bool:
        """Whether one is arriving, and has been heard since then."""
        return self._arriving is not None and self._arriving.heard > since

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
            self.last_whole_sysex = dump.order
            self._track.drop(Drop.SYSEX_CUT, not dump.whole)
            self._arriving = None

    def hold_whole_sysex(self, message: bytes, order: int, now: int, limit: int) -> Dump | None:
        """One that the daemon has made. Another may be arriving meanwhile."""
        if self.sysex_bytes + len(message) > limit or len(self.backlog.entries) >= MAX_ENTRIES:
            self._track.drop(Drop.SYSEX_LIMIT)
            return None
        dump = Dump(order, now, bytearray(message), len(message), ended=True, whole=True)
        self.backlog.append(dump)
        self.sysex_bytes += len(message)
        self.last_whole_sysex = order
        return dump

    def take_sysex(self, dump: Dump, count: int) -> bytes:
        piece = bytes(dump.unsent[:count])
        del dump.unsent[:count]
        self.sysex_bytes -= len(piece)
        return piece

    def abandon(self, dump: Dump, reason: Drop) -> None:
        """Send no more of it. No F7 is invented, so that half a dump never looks whole."""
        if (dump.whole and dump.unsent) or not dump.ended:  # else it is already counted
            self._track.drop(reason)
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
        """The one before becomes part of it, unless that would end what was played between."""
        earlier, backlog = self.backlog.release, self.backlog
        if earlier and (earlier is backlog.tail or backlog.releases >= _MAX_RELEASES):
            self.backlog.remove(earlier)
            release.silences |= earlier.silences
            if earlier.scopes and release.scopes and len(earlier.scopes) < _MAX_SCOPES:
                release.scopes += earlier.scopes
            else:
                release.scopes = None
        self.backlog.append(release)

    def clear(self, reason: Drop) -> None:
        for entry in list(self.backlog.entries):
            if isinstance(entry, Dump):
                self.abandon(entry, Drop.SYSEX_CUT)
            else:
                self.backlog.remove(entry)
                self._track.drop(reason, isinstance(entry, Waiting))
