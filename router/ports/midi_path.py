"""Drives the engine with the real clock. A read is routed and written in the same callback."""

import asyncio
from collections.abc import Callable
from typing import Final

from router.engine.counters import Histogram
from router.engine.engine import Engine
from router.engine.outbound.wire import Wire
from router.engine.units import MILLISECOND, SECOND
from router.midi.kinds import SYSEX
from router.ports.alarm import Alarm
from router.ports.system import monotonic_ns

_HEARTBEAT: Final = 100 * MILLISECOND  # so that lag is measured in an idle rig too
_EARLY_BEAT: Final = 20 * MILLISECOND  # it shares the wake of a tick, and so never delays one
_STALLED: Final = 20 * MILLISECOND
_STUCK_AFTER: Final = 3 * SECOND
LONGEST_STOP: Final = 25 * SECOND  # every key at a tenth of DIN speed; the unit allows for it


class MidiPath:
    def __init__(self, engine: Engine, beat: Callable[[int], None]) -> None:
        """`beat` is called ten times a second or a little more, for as long as MIDI can flow."""
        self.engine = engine
        self._beat = beat
        self.lag = Histogram()
        self._next_beat = monotonic_ns()
        self._alarm = Alarm(self._ring)
        self._alarm.set(self._next_beat)

    def flush(self) -> None:
        """Follows every call to the engine."""
        self._write_all()
        if self.engine.deadline < self._alarm.at:
            self._alarm.set(self.engine.deadline)

    def write(self, wire: Wire) -> None:
        assert wire.writer
        wire.wrote(wire.writer.write(wire.unwritten), monotonic_ns())

    async def stop(self) -> bool:
        """Release all that sounds, for as long as that flows. False if an output is owed more."""
        self.engine.stop(monotonic_ns())
        self.flush()
        began = moved = monotonic_ns()
        progress = self._progress()
        while not self.engine.is_idle:
            await asyncio.sleep(0.005)
            now, before, progress = monotonic_ns(), progress, self._progress()
            if progress != before:
                moved = now
            if now - moved > _STUCK_AFTER or now - began > LONGEST_STOP:
                break
        return self.engine.owes_nothing

    def close(self) -> None:
        self._alarm.close()

    def _write_all(self) -> None:
        to_write = self.engine.to_write
        for wire in to_write:
            self.write(wire)
        to_write.clear()

    def _progress(self) -> list[tuple[int, int]]:
        """An idle output's Active Sensing is no progress."""
        wires = [output.wire for output in self.engine.every_output if output.is_busy]
        return [(sum(wire.messages[:SYSEX]), wire.unwritten_bytes) for wire in wires]

    def _ring(self) -> None:
        now = monotonic_ns()
        late = now - self._alarm.at
        self.lag.observe(max(late, 0))
        if late > _STALLED:
            # It was we who were silent. Read the inputs before any of them is timed out.
            self._alarm.set(now + MILLISECOND)
            return
        self.engine.advance(now)
        self._write_all()
        if now >= self._next_beat - _EARLY_BEAT:
            self._next_beat = now + _HEARTBEAT
            self._beat(now)
            self._write_all()
        self._alarm.set(min(self.engine.deadline, self._next_beat))
