"""A Full Frame comes from one input at a time, with the quarter frames of MIDI Time Code.

Only its fifth byte shows that a SysEx is one. So while another input has the time code, this
input's SysEx waits for so much of itself. Otherwise it flows at once, as any SysEx does.
"""

from router.engine.clock.autoclock import AutoClock
from router.engine.counters import Drop
from router.engine.record.track import Track
from router.midi.kinds import SYSEX
from router.midi.time_code import FULL_FRAME, Head


class FullFrames:
    """Of one input, at one output."""

    def __init__(self, name: str, clock: AutoClock, track: Track) -> None:
        self._name, self._clock, self._track = name, clock, track
        self._head: Head | None = None
        self._waits = self._is_refused = False

    def take(self, piece: bytes, now: int) -> list[bytes]:
        """Return the pieces that go on."""
        if piece and piece[0] == SYSEX:
            self._head, self._is_refused = Head(), False
            self._waits = not self._clock.is_free_for_time_code(self._name, now)
        head = self._head
        if head is None:
            return [] if self._is_refused else [piece]
        known = head.take(piece)
        if known:
            self._head = None
            is_one = head.status == FULL_FRAME
            if is_one and not self._clock.admits_time_code(self._name, now) and self._waits:
                self._track.drop(Drop.CLOCK)
                self._is_refused = True
                return []
        return known if self._waits else [piece]
