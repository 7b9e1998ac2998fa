"""The driver for `port` and `virtual` on the ALSA sequencer: one client, read on the loop."""

from router.ports.alsa.driver import read, write

__all__ = ["read", "write"]
