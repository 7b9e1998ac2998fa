"""Tells a service process that hangs from one that is only slow.

Its slow work is done in threads, so its loop goes on sending a pulse. Silence is counted in the
MIDI process's own beats, so a stall of the whole machine counts for nothing. While the process is
starting, or waits for the disk, it has a minute: a new one would be no quicker.
"""

from collections.abc import Callable

_LATE = 15  # beats, of a tenth of a second at most
_PATIENCE = 37
_PATIENCE_WHEN_BUSY = 600


class PulseWatch:
    def __init__(self, state: Callable[[], str]) -> None:
        """`state` gives the kernel's letter for the process."""
        self._state = state
        self._has_started = False
        self._beats = self._excused = 0

    def felt(self) -> None:
        self._has_started = True
        self._beats = self._excused = 0

    def beat(self) -> None:
        self._beats += 1
        if self._beats > _LATE:
            state = self._state()
            self._excused += state == "D" or not (self._has_started or state in ("T", "t"))

    @property
    def has_stopped(self) -> bool:
        return self._beats - self._excused > _PATIENCE or self._beats > _PATIENCE_WHEN_BUSY
