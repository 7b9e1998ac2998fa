"""Plays what a session has heard into its input: each message at its time, and a few at once."""

from typing import Final

from router.engine.inbound.schedule import Schedule
from router.engine.inbound.submix import Submix
from router.engine.rig import InputSpec
from router.engine.units import SECOND
from router.midi.rtp.incoming import Heard, Incoming
from router.midi.rtp.peer import Peer
from router.ports.ends import Inlet

_MOST_AT_ONCE: Final = 64  # messages; then the other ports get their turn
_OFF: Final = -1


class Receiver:
    def __init__(self, inlet: Inlet, now: int) -> None:
        self.inlet = inlet
        self._spec = inlet.source.spec
        self._steady = _steady_of(self._spec)
        self._submix = Submix(self._spec, inlet.merge, now)
        self._schedule = Schedule(inlet.source, self._submix)
        # Of the first in `heard`:
        self._played = 0
        self._dues: list[int] = []  # empty if all is due

    @property
    def deadline(self) -> int:
        deadline = self._submix.deadline
        return min(deadline, self._schedule.deadline) if self._schedule.size else deadline

    def play(self, heard: list[tuple[Peer, Heard]], now: int) -> None:
        """Take from `heard` as much as one turn allows. What is for later does not stay there."""
        if self._schedule.size:
            self._schedule.advance(_MOST_AT_ONCE, now)
        room = _MOST_AT_ONCE
        while heard and room:
            peer, messages = heard[0]
            room -= 1
            if self._played == 0:
                if messages is peer.incoming.heard:
                    self._find_dues(peer.incoming, now)
                elif _is_parting(messages) and self._schedule.clear_one(peer, now):
                    continue
            if self._played < len(messages):
                due = self._dues[self._played] if self._dues else now
                self._schedule.offer(peer, messages[self._played], due, now)
                self._played += 1
            if self._played == len(messages):
                del heard[0]
                self._played = 0
                if self._dues:
                    self._dues = []
        self.inlet.receive_from_peers(self._submix, now)

    def advance(self, now: int) -> None:
        self._submix.advance(self.inlet.merge, now)
        self.inlet.receive_from_peers(self._submix, now)
        drops = self._submix.output.drops
        for reason, count in drops.items():
            if count:
                self.inlet.source.track.drop(reason, count)
                drops[reason] = 0

    def _find_dues(self, incoming: Incoming, now: int) -> None:
        if self.inlet.source.spec is not self._spec:
            self._spec = self.inlet.source.spec
            self._steady = _steady_of(self._spec)
        if self._steady != _OFF:
            incoming.find_dues(self._dues, self._steady, now)


def _steady_of(spec: InputSpec) -> int:
    """In nanoseconds, and 0 by default."""
    return 0 if spec.steady is None else round(spec.steady * SECOND) or _OFF


def _is_parting(messages: Heard) -> bool:
    """For what no packet gave: whether the session has let go of that peer."""
    return len(messages) > 0 and messages[-1] is None
