"""Time is counted in nanoseconds, from any origin."""

from typing import Final

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000

# Compiled, a number from 2**62 up is slow, and so must be no time and no difference of two.
NEVER: Final = (1 << 62) - 1
LONG_AGO: Final = -(1 << 61)
