"""Plays what a session has heard into its input, a little at a time."""

from typing import Final

from router.engine.inbound.submix import Submix
from router.midi.rtp.incoming import Heard
from router.midi.rtp.peer import Peer
from router.ports.ends import Inlet

_MOST_AT_ONCE: Final = 64  # messages; then the other ports get their turn


class Receiver:
    def __init__(self, inlet: Inlet, now: int) -> None:
        self.inlet = inlet
        self._submix = Submix(inlet.source.spec, inlet.merge, now)
        self._played = 0  # of the first in `heard`

    @property
    def deadline(self) -> int:
        return self._submix.deadline

    def play(self, heard: list[tuple[Peer, Heard]], now: int) -> None:
        """Take from `heard` as much as one turn allows."""
        room = _MOST_AT_ONCE
        while heard and room:
            peer, messages = heard[0]
            if self._played == len(messages):
                del heard[0]
                self._played = 0
                continue
            message = messages[self._played]
            self._played, room = self._played + 1, room - 1
            if message is None:
                self._submix.let_go(peer, now)
            else:
                self._submix.play(peer, message, now)
        self.inlet.receive_from_peers(self._submix, now)

    def advance(self, now: int) -> None:
        self._submix.advance(self.inlet.merge, now)
        self.inlet.receive_from_peers(self._submix, now)
        drops = self._submix.output.drops
        for reason, count in drops.items():
            if count:
                self.inlet.source.drops[reason] = self.inlet.source.drops.get(reason, 0) + count
                drops[reason] = 0
