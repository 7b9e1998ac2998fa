"""Which sounds an output is offered, and when. `sounds.py` says when each then leaves.

A scene's sounds are offered as it is entered, and any other when it has changed. Whoever begins to
listen is offered them all. A `before` may wipe any channel, so each is offered after it.
"""

from collections.abc import Callable
from functools import partial

from router.engine.outbound.delay import Delay
from router.engine.outbound.recall import PendingRecall
from router.engine.outbound.sounds import SoundChange, Sounds
from router.engine.outbound.synth.synth_state import SynthState
from router.engine.recalls import BEFORE, FIRST_CUE, Recall, Wanted, has_transport
from router.midi.kinds import STOP, starts

Take = Callable[[SoundChange, int], None]
"""Takes a change that has passed the delay, and the time."""


class SoundOffers:
    def __init__(self, sounds: Sounds, state: SynthState, delay: Delay, take: Take) -> None:
        self._sounds, self._state, self._delay, self._take = sounds, state, delay, take
        self.recalled: set[int] = set()  # the channels that `want` last offered a whole sound

    def want(self, wanted: Wanted, now: int, *, is_entered: bool, waits: bool) -> None:
        had, self._sounds.wanted = self._sounds.wanted, wanted.recalls
        cues = {sound for place, sound in had.items() if place >= FIRST_CUE}
        recalls: dict[int, PendingRecall] = {}
        for place, sound in wanted.recalls.items():
            was = (sound if sound in cues else None) if place >= FIRST_CUE else had.get(place)
            if place == BEFORE:
                if sound != was or (is_entered and place in wanted.of_scene):
                    recalls[place] = PendingRecall(sound, self._state)
            elif BEFORE in recalls and (place < FIRST_CUE or not has_transport(sound)):
                recalls[place] = PendingRecall(sound, self._state)
            elif sound != was or (is_entered and place in wanted.of_scene):
                recalls[place] = PendingRecall(sound, self._state, None if is_entered else was)
        self.recalled = {place for place, recall in recalls.items() if not recall.adjusts}
        self._offer(SoundChange(recalls, waits=waits, insists=False), now)

    def resend(self, now: int) -> None:
        """It does not wait for a held chord."""
        self._offer(SoundChange(self._all(self._sounds.wanted), waits=True, insists=True), now)

    def meet_port(self, now: int) -> None:
        """It has come up, so nothing is delayed."""
        self._meet(self._sounds.wanted, True, False, now)

    def meet_listener(self, now: int, *, is_alone: bool) -> None:
        """The chord that is held does not sound for it. But it does for any other listener."""
        self._delay.in_turn(partial(self._meet, self._sounds.wanted, is_alone, is_alone), now)

    def _meet(self, sounds: dict[int, Recall], is_alone: bool, insists: bool, now: int) -> None:
        """A Start or a Stop among them must undo nothing that has happened since."""
        is_running, recalls = self._state.is_running, self._all(sounds)
        for recall in recalls.values():
            recall.messages = [
                message
                for message in recall.messages
                if not (message[0] == STOP and is_running)
                and (not starts(message[0]) or (is_running and is_alone))
            ]
        self._sounds.doubt()
        self._take(SoundChange(recalls, waits=True, insists=insists), now)

    def _all(self, sounds: dict[int, Recall]) -> dict[int, PendingRecall]:
        return {place: PendingRecall(sound, self._state) for place, sound in sounds.items()}

    def _offer(self, change: SoundChange, now: int) -> None:
        if change.recalls:
            self._delay.in_turn(partial(self._take, change), now)
