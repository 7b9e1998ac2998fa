"""The engine counts time in nanoseconds, from any origin."""

MILLISECOND = 1_000_000
SECOND = 1_000_000_000

NEVER = 1 << 62
LONG_AGO = -NEVER
