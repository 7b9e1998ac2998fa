"""Which sounds an output is offered, and when. `sounds.py` says when each then leaves.

A scene's sounds are offered as it is entered, and any other when it has changed. Whoever begins to
listen is offered them all. A `before` may wipe any channel, so each is offered after it.

A change of part offers only the sounds that are new. Of a sound that stays, in the next part or the
next song, a new volume is offered alone.
"""

from collections.abc import Callable
from functools import partial

from router.engine.outbound.delay import Delay
from router.engine.outbound.recall import PendingRecall
from router.engine.outbound.sounds import SoundChange, Sounds
from router.engine.outbound.synth.synth_state import SynthState
from router.engine.recalls import BEFORE, FIRST_CUE, NOTHING, Begins, Recall, Wanted, has_transport
from router.engine.rig import Sound
from router.midi.gestures import is_volume, picks_patch
from router.midi.kinds import STOP, starts

Take = Callable[[SoundChange, int], None]
"""Takes a change that has passed the delay, and the time."""


class SoundOffers:
    def __init__(self, sounds: Sounds, state: SynthState, delay: Delay, take: Take) -> None:
        self._sounds, self._state, self._delay, self._take = sounds, state, delay, take
        self._wanted = NOTHING
        self.recalled: set[int] = set()  # the channels that `want` last offered a whole sound

    def want(self, wanted: Wanted, now: int, begins: Begins, *, waits: bool) -> None:
        had, self._wanted, self._sounds.wanted = self._wanted, wanted, wanted.recalls
        self.recalled.clear()
        if wanted is NOTHING:
            return
        recalls: dict[int, PendingRecall] = {}
        for place, sound in wanted.recalls.items():
            if BEFORE in recalls and (place < FIRST_CUE or not has_transport(sound)):
                recalls[place] = PendingRecall(sound, self._state)
                continue
            was = _former(had, wanted, place, begins)
            if sound != was:
                is_same = place != BEFORE and had.sounds.get(place) == wanted.sounds[place]
                adjusts = place != BEFORE and self._may_adjust(sound, begins, is_same=is_same)
                recalls[place] = PendingRecall(sound, self._state, was if adjusts else None)
            elif begins is Begins.SONG and place in wanted.of_scene:
                recalls[place] = PendingRecall(sound, self._state)
        self.recalled = {place for place, recall in recalls.items() if not recall.adjusts}
        self._offer(SoundChange(recalls, waits=waits, insists=False), now)

    def send_volume(self, wanted: Wanted, sound: Sound, now: int) -> None:
        """Nothing else has changed. An old volume goes too, as someone may have sent another."""
        self._wanted, self._sounds.wanted = wanted, wanted.recalls
        recalls = {
            place: PendingRecall(recall, self._state, _without_volume(recall))
            for place, recall in wanted.recalls.items()
            if sound in wanted.sounds.get(place, ())
        }
        self._offer(SoundChange(recalls, waits=True, insists=False), now)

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

    def _may_adjust(self, sound: Recall, begins: Begins, *, is_same: bool) -> bool:
        """Whether the controllers that differ are enough. A song mends a patch that was changed."""
        if begins is not Begins.SONG:
            return is_same or begins is Begins.NOTHING
        has_patch = all(self._state.last(m) == m for m in sound if picks_patch(m))
        return is_same and has_patch and sound != _without_volume(sound)

    def _all(self, sounds: dict[int, Recall]) -> dict[int, PendingRecall]:
        return {place: PendingRecall(sound, self._state) for place, sound in sounds.items()}

    def _offer(self, change: SoundChange, now: int) -> None:
        if change.recalls:
            self._delay.in_turn(partial(self._take, change), now)


def _former(had: Wanted, wanted: Wanted, place: int, begins: Begins) -> Recall | None:
    """What that place had. A cue has no place of its own, so it was there if it was anywhere."""
    if place < FIRST_CUE:
        return had.recalls.get(place)
    recall, cues = wanted.recalls[place], [at for at in had.recalls if at >= FIRST_CUE]
    if begins is Begins.PART:
        return recall if wanted.sounds[place] in [had.sounds[at] for at in cues] else None
    return recall if recall in [had.recalls[at] for at in cues] else None


def _without_volume(recall: Recall) -> Recall:
    return tuple([m for m in recall if not is_volume(m)])
