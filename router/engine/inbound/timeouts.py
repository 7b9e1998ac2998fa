"""What an input's silence means: a pulled cable, or the end of a note that has no release."""

from typing import Final

from router.engine.inbound.performer import Performer
from router.engine.units import LONG_AGO, NEVER, SECOND
from router.midi.notes import is_strike, key_of, note_off

_REMEMBERED: Final = 60 * SECOND
_TOO_OFTEN: Final = 3


class Sensing:
    """After Active Sensing, an input that is silent for `timeout` has gone."""

    def __init__(self) -> None:
        self.timeout = 0  # never
        self.is_promised = False
        self._timeouts = 0  # each soon after the last
        self._timed_out_at = LONG_AGO

    def deadline(self, heard: int) -> int:
        return heard + self.timeout if self.is_promised and self.timeout else NEVER

    def configure(self, timeout: int) -> None:
        if timeout != self.timeout:
            self.timeout, self._timeouts = timeout, 0

    def time_out(self, now: int) -> None:
        self._timeouts = self._timeouts + 1 if now - self._timed_out_at < _REMEMBERED else 1
        self._timed_out_at = now

    def keeps_timing_out(self, now: int) -> bool:
        return self._timeouts >= _TOO_OFTEN and now - self._timed_out_at < _REMEMBERED


class Pads:
    """Each note ends `release_after` its strike, or at its own release, or as it is struck anew."""

    def __init__(self) -> None:
        self.release_after = 0  # never
        self.deadline = NEVER
        self._struck: dict[tuple[Performer, int], int] = {}  # when, by key; oldest first

    def configure(self, release_after: int) -> None:
        """What was struck under an earlier setting still ends."""
        self.release_after = release_after
        self._find_deadline()

    def follow(self, performer: Performer, note: bytes, now: int) -> bytes | None:
        """Take in a strike or a release. Return the release that must go before it, if any."""
        key = key_of(note)
        was_down = self._struck.pop((performer, key), None) is not None
        if is_strike(note):
            self._struck[performer, key] = now
        self._find_deadline()
        return note_off(key) if was_down and is_strike(note) else None

    def take_oldest(self) -> tuple[Performer, bytes]:
        performer, key = next(iter(self._struck))
        del self._struck[performer, key]
        self._find_deadline()
        return performer, note_off(key)

    def forget(self, performer: Performer) -> None:
        self._struck = {pad: at for pad, at in self._struck.items() if pad[0] is not performer}
        self._find_deadline()

    def _find_deadline(self) -> None:
        oldest = next(iter(self._struck.values()), None)
        self.deadline = NEVER if oldest is None else oldest + self.release_after
