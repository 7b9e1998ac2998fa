"""mergebox: a real-time MIDI merge and router daemon.

Everything in this package is internal. The public surface is listed in docs/stability.md.
"""

__version__ = "0.3.0"
