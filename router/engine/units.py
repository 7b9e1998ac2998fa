"""The engine's units of time."""

from router.midi.units import LONG_AGO, MILLISECOND, NEVER, SECOND

__all__ = ["LONG_AGO", "MILLISECOND", "NEVER", "SECOND"]
