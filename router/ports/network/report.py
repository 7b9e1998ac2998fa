"""What the two processes tell each other of network sessions."""

from dataclasses import dataclass

Places = list[tuple[str, int]]
"""The hosts and ports at which a name has been found."""


@dataclass
class SessionReport:
    name: str
    peers: list[tuple[str, str, float]]  # each one's name, host and round trip in seconds
    packets: dict[str, int]  # by their fate

    @property
    def round_trip(self) -> float:
        """The longest; 0 until one has been measured."""
        return max((round_trip for _, _, round_trip in self.peers), default=0.0)
