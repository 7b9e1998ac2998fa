"""Where an event of ours ends up, and how much it can take at once."""

from dataclasses import dataclass, field

from router.ports.alsa import events
from router.ports.alsa.events import Peer

_LIBRARY_CELLS = 500  # libasound reads into a buffer of this size, whatever the pool
_PACKET = 6  # bytes of SysEx in one Universal MIDI Packet


@dataclass(frozen=True)
class Destination:
    peer: Peer
    via: Peer  # what our port is connected to: the same, or Midi Through
    pool: int = field(compare=False)  # cells in a program's queue; hardware has none
    midi_version: int = field(compare=False)  # 1 or 2 if it gets Universal MIDI Packets, else 0

    def longest_sysex(self, cells: int) -> int:
        """The most bytes that it can take in one event of so many cells."""
        if self.midi_version:
            return cells * _PACKET
        return (min(cells, _LIBRARY_CELLS) - 1) * events.SIZE

    def cells(self, length: int) -> int:
        """How much of its queue so many bytes of SysEx take."""
        return -(-length // _PACKET) if self.midi_version else events.cells(length)
