"""What `mergebox simulate` needs of a device."""

from abc import ABC, abstractmethod


class Simulator(ABC):
    keys = ""  # how to work its controls, if it has any
    gap = 0.0  # seconds between two of its messages

    @abstractmethod
    def receive(self, message: bytes) -> list[bytes]:
        """Return its answers."""

    @abstractmethod
    def screen(self) -> str:
        """Its state, for people."""

    def work(self, control: str, value: int | None) -> bytes:
        """Return what it sends for that. Raises `KeyError` or `ValueError`."""
        raise KeyError(control)
