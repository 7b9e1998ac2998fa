"""Turns an engine's tape on, in plain memory, and reads it back."""

from router.engine.record.events import PageReader
from router.engine.record.words import PAGE_BYTES


class Recording:
    def __init__(self, tape, pages=64, now=0):
        self.tape, self.ring = tape, bytearray(pages * PAGE_BYTES)
        tape.load(memoryview(self.ring), 0, now)
        tape.is_on = True
        self._reader = PageReader(tape.page)

    def page(self, number):
        start = number * PAGE_BYTES % len(self.ring)
        return bytes(self.ring[start : start + PAGE_BYTES])

    def take(self):
        """The events since the last call."""
        events = self._reader.read(self.page(self._reader.number))
        while self._reader.number < self.tape.page:
            self._reader = PageReader(self._reader.number + 1)
            events += self._reader.read(self.page(self._reader.number))
        return events
