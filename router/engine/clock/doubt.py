"""While nobody knows whether a starter ticks, the other inputs' timing is held.

Each held message gets one verdict. An input that is known not to tick raises no doubt, until it
ticks after all or goes away.
"""

from collections.abc import Callable

from router.engine.units import LONG_AGO

Verdict = Callable[[bool, int], None]
"""Takes whether a message that waited passes, and the time."""

Waiting = tuple[str, int, int, Verdict]
"""A held message: its input, its status, when it came, and where its verdict goes."""


class Doubt:
    def __init__(self) -> None:
        self.until = LONG_AGO
        self.held: list[Waiting] = []
        self.tickless: set[str] = set()

    def begin(self, starter: str, until: int) -> None:
        if starter not in self.tickless:
            self.until = until

    def end(self) -> list[Waiting]:
        """Return what was held, oldest first. The caller owes each its verdict."""
        held, self.held = self.held, []
        self.until = LONG_AGO
        return held

    def forget(self, name: str) -> None:
        self.tickless.discard(name)
        for _, _, arrived, verdict in [held for held in self.held if held[0] == name]:
            verdict(False, arrived)
        self.held = [held for held in self.held if held[0] != name]
