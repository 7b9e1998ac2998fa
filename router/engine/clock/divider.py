"""Lets one tick in so many pass, and keeps those on the beat.

The very first tick passes, and the first after each Start. Ticks go on while the song is stopped,
so Continue takes up the count where Stop left it. Song Position is divided too, rounded up, and no
tick passes until that place.
"""

from typing import Final

from router.midi.kinds import BYTES, CLOCK, CONTINUE, SONG_POSITION, START, STOP

_TICKS_A_STEP: Final = 6  # of Song Position


class Divider:
    def __init__(self) -> None:
        self.by = 1
        self._place = 0  # ticks since the song began
        self._silent_until = 0
        self._stopped_at: int | None = 0

    def divide(self, message: bytes) -> bytes | None:
        """Take in a timing message. Return what it becomes."""
        status = message[0]
        if status == CLOCK:
            self._place += 1
            passes = (self._place - 1) % self.by == 0 and self._place > self._silent_until
            return message if passes else None
        if status == SONG_POSITION:
            steps = message[2] << 7 | message[1]
            divided = -(-steps // self.by)
            self._place, self._silent_until = (
                steps * _TICKS_A_STEP,
                divided * self.by * _TICKS_A_STEP,
            )
            self._stopped_at = None if self._stopped_at is None else self._place
            return message[:1] + BYTES[divided & 0x7F] + BYTES[divided >> 7]
        if status == START:
            self._place = self._silent_until = 0
            self._stopped_at = None
        elif status == CONTINUE and self._stopped_at is not None:
            self._place, self._stopped_at = self._stopped_at, None
        elif status == STOP and self._stopped_at is None:
            self._stopped_at = self._place
        return message
