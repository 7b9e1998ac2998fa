"""Takes certain SysEx messages out of a stream, by how they begin, and holds no other up."""

from collections.abc import Callable, Sequence

from router.midi.kinds import END_OF_SYSEX, SYSEX
from router.midi.parser import CUT


class Catcher:
    """An interceptor of an input's SysEx.

    `caught` gets each message that has one of `heads`, and says if it should go on too. One that
    is cut, or longer than `longest`, is given with no F7.
    """

    def __init__(
        self, heads: Sequence[bytes], longest: int, caught: Callable[[bytes, int], bool]
    ) -> None:
        self._heads, self._longest, self._caught = heads, longest, caught
        self._held: bytes | None = None
        self._swallows = False  # the rest of one that was too long

    def __call__(self, piece: bytes, now: int) -> list[bytes]:
        if piece and piece[0] == SYSEX:
            self._held, self._swallows = b"", False
        if self._held is None:
            return [] if self._swallows else [piece]
        held, self._held = self._held + piece, None
        has_ended = piece == CUT or piece[-1] == END_OF_SYSEX
        whole = [held, CUT] if piece == CUT else [held]
        is_ours = any(held.startswith(head) for head in self._heads)
        if is_ours and (has_ended or len(held) > self._longest):
            goes_on = self._caught(held[: self._longest], now)
            self._swallows = not goes_on
            return whole if goes_on else []
        if is_ours or (not has_ended and any(head.startswith(held) for head in self._heads)):
            self._held = held
            return []
        return whole
