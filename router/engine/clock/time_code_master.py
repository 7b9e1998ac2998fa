"""An output carries one input's MIDI Time Code, whoever has the clock.

The first input to send it is its master. One that goes away or falls silent is replaced by the next
to speak.
"""

from router.engine.units import LONG_AGO


class TimeCodeMaster:
    def __init__(self, timeout: int) -> None:
        self.timeout = timeout
        self._name: str | None = None
        self._heard = LONG_AGO

    def is_free_for(self, name: str, now: int) -> bool:
        return name == self._name or now - self._heard >= self.timeout

    def admits(self, name: str, now: int) -> bool:
        if not self.is_free_for(name, now):
            return False
        self._name = name
        self._heard = now
        return True

    def forget(self, name: str) -> None:
        if name == self._name:
            self._heard = LONG_AGO
