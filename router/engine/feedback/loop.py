"""The cure: what an output has just carried is dropped when it comes back, and all else passes.

So a synth with soft thru can still be played from its own keys. The loop is watched until some
messages in a row have gone out and not come back.
"""

from collections import Counter, deque

from router.engine.counters import Drop
from router.engine.inbound.source import Source
from router.engine.outbound.output import Output
from router.engine.record.words import News
from router.engine.units import MILLISECOND, SECOND
from router.midi.gestures import rest_of
from router.midi.kinds import NOTE_OFF, POLY_PRESSURE, REAL_TIME, SYSEX
from router.midi.notes import is_strike
from router.midi.parser import is_sysex

_WAY_ROUND = 150 * MILLISECOND
_SLACK = 3 * MILLISECOND
_ACTIVE_FOR = 5 * SECOND
_MISSES_TO_CLEAR = 8
_MOST_EXPECTED = 4096


class Loop:
    def __init__(self, source: Source, outputs: list[Output], round_trip: int, now: int) -> None:
        self.source = source
        self.outputs = outputs
        self._releases: set[bytes] = set()  # of the keys, pedals and wheels that have passed
        self._sent: deque[tuple[int, bytes]] = deque()
        self._listed: Counter[bytes] = Counter()  # how often each stands in `_sent`
        self._expected: Counter[bytes] = Counter()  # and how many of those are not back yet
        self._sent_at: dict[bytes, int] = {}  # the latest time of each
        self._own: deque[bytes] = deque(maxlen=32)  # what this input played last
        self._prompt = 2 * round_trip + _SLACK
        self._echoed = now
        self._passes_sysex = True
        self._misses = 0
        source.track.tell(News.FEEDBACK, now, " and ".join(o.spec.name for o in outputs))
        for connection in source.connections.values():
            connection.discard(Drop.FEEDBACK, now)
        source.feedback_checks.append(self._passes)
        for output in outputs:
            output.wire.listeners.append(self._expect)
        source.release_all(now)

    def is_active(self, now: int) -> bool:
        return now - self._echoed < _ACTIVE_FOR and not self.is_gone(now)

    def is_gone(self, now: int) -> bool:
        self._expire(now)
        return self._misses >= _MISSES_TO_CLEAR

    def close(self) -> None:
        self.source.feedback_checks.remove(self._passes)
        for output in self.outputs:
            output.wire.listeners.remove(self._expect)

    def _expect(self, message: bytes, now: int) -> None:
        if is_sysex(message) and message[0] != SYSEX:
            return
        self._expire(now)
        message = _as_any_thru_sends(message)
        self._sent_at[message] = now
        self._sent.append((now, message))
        self._listed[message] += 1
        self._expected[message] += 1

    def _expire(self, now: int) -> None:
        sent = self._sent
        while sent and (now - sent[0][0] > _WAY_ROUND or len(sent) >= _MOST_EXPECTED):
            at, message = sent.popleft()
            self._listed[message] -= 1
            if self._expected[message] > self._listed[message]:
                self._expected[message] -= 1
                self._misses += (
                    at > self._echoed and message[0] < REAL_TIME
                )  # a thru may drop those
            if not self._listed[message]:
                del self._listed[message], self._expected[message], self._sent_at[message]

    def _passes(self, piece: bytes, now: int) -> bool:
        if is_sysex(piece) and piece[:1] != b"\xf0":
            return self._passes_sysex
        is_echo = self._is_echo(_as_any_thru_sends(piece), now)
        if piece[0] == SYSEX:
            self._passes_sysex = not is_echo
        if is_echo:
            self._echoed, self._misses = now, 0
            self.source.track.drop(Drop.FEEDBACK)
        return not is_echo

    def _is_echo(self, message: bytes, now: int) -> bool:
        self._expire(now)
        if message in self._releases:  # even if it looks like an echo, it must not be lost
            self._releases.remove(message)
            self._own.append(message)
            return False
        # Players repeat themselves, so what this input played is an echo only if it is prompt.
        is_late = now - max(self._sent_at.get(message, now), self._echoed) > self._prompt
        if self._expected[message] and not (is_late and message in self._own):
            self._expected[message] -= 1
            return True
        self._own.append(message)
        release = _note_off(message) if is_strike(message) else rest_of(message)
        if release and release != message:
            self._releases.add(release)
        return False


def _note_off(note: bytes) -> bytes:
    return bytes((NOTE_OFF | note[0] & 0x0F, note[1], 0))


def _as_any_thru_sends(message: bytes) -> bytes:
    """A device may turn one sort of note-off into the other, and cut a SysEx into other pieces."""
    if message[0] == SYSEX:
        return message[:1]
    is_release = message[0] < POLY_PRESSURE and not is_strike(message)
    return _note_off(message) if is_release else message
