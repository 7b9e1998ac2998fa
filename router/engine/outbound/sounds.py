"""One output's sounds. A held chord is never changed under the hand.

A change of sounds takes its turn after the messages that were played before it. Then each channel
is recalled at once if it is silent. If not, the recall waits until the channel is silent, or goes
just ahead of the first new note there. A newer recall replaces it. A sounding channel that has the
sound already is left alone. So each note sounds with the patch of the scene in which it was struck.

A reload that changes only a sound's controllers changes no patch, and so waits for no chord.

A `before` is to its whole output what a recall is to its channel. While it waits, so does all that
it might wipe, but for a cue that starts or stops something.
"""

from collections.abc import Iterable
from typing import Final

from router.engine.counters import Drop
from router.engine.outbound.backlog import Entry, Waiting
from router.engine.outbound.lane import Lane
from router.engine.outbound.recall import PendingRecall
from router.engine.outbound.synth.voices import Voices
from router.engine.players import Player
from router.engine.recalls import BEFORE, FIRST_CUE, Recall, has_transport
from router.engine.record.track import Track
from router.midi.gestures import KEEP_NOTES, is_held_down, rest_of
from router.midi.kinds import CHANNELS, CONTROL_CHANGE, SYSEX, starts
from router.midi.notes import is_strike

NAME: Final = "\0sounds"  # no input can have this name
PLAYER: Final = Player(NAME)

_MOST_CHANGES: Final = 64  # that wait for a stuck port; the oldest then joins the next


class SoundChange:
    def __init__(self, recalls: dict[int, PendingRecall], *, waits: bool, insists: bool) -> None:
        self.order = 0  # once it has its place among the messages
        self.recalls = recalls
        self.waits = waits  # for a held chord
        self.insists = insists  # even where the channel has the sound
        self.after: list[tuple[Lane, int]] = []  # each lane's last strike that it must not overtake

    def give_up(self) -> None:
        for recall in self.recalls.values():
            recall.settle(is_sent=False)

    def is_ready(self, oldest: int) -> bool:
        if oldest < self.order:
            return False
        return not any(
            lane.backlog.entries and lane.backlog.head.order <= strike
            for lane, strike in self.after
        )


class Sounds:
    def __init__(self, voices: Voices, track: Track, *, raw: bool) -> None:
        self.lane = Lane(NAME, track, [0] * 16, raw=raw, is_own=True)
        self.wanted: dict[int, Recall] = {}  # by channel
        self.has_work = False
        self.unsent: list[bytes] = []  # of the recall that is going out
        self.changes: list[SoundChange] = []
        self.rests: dict[bytes, bytes] = {}  # what a panic sends in place of a wheel's rest
        self._voices, self._track = voices, track
        self._due: dict[int, PendingRecall] = {}
        self._waiting: dict[int, PendingRecall] = {}
        self._going: PendingRecall | None = None
        self._recalling = 0  # the channel of `unsent`
        self._has: dict[int, Recall] = {}

    @property
    def is_busy(self) -> bool:
        """A recall that waits for a chord owes nothing yet."""
        return bool(self.unsent or self.changes or self._due)

    @property
    def order(self) -> int:
        """Of the change that `unsent` belongs to."""
        return 0 if self._going is None else self._going.order

    @property
    def is_setting_up(self) -> bool:
        """Whether `unsent` is of a `before`."""
        return self._recalling == BEFORE

    def has_unsent_before(self, order: int) -> bool:
        """Not counting a recall that waits for a chord."""
        return bool(self.unsent or self._due or (self.changes and self.changes[0].order < order))

    def owes(self, channel: int, order: int) -> bool:
        """Whether any of a recall from before that order has yet to go out on this channel."""
        return any(
            place in self._due or place in self._waiting or self._is_ahead_of(place, order)
            for place in (channel, BEFORE)
        )

    def change(self, change: SoundChange, waiting: Iterable[Lane]) -> None:
        channels = [c for c in CHANNELS if c in change.recalls or BEFORE in change.recalls]
        for lane in waiting:
            change.after.append(
                (lane, max([lane.backlog.last_strike[c] for c in channels], default=0))
            )
        self._thin(change)
        for recall in change.recalls.values():
            recall.order = change.order
        self.changes.append(change)
        self.has_work = True
        if len(self.changes) > _MOST_CHANGES:
            oldest, following = self.changes.pop(0), self.changes[0]
            self._track.drop(Drop.THINNED, len(oldest.recalls.keys() & following.recalls.keys()))
            for channel, recall in following.recalls.items():
                oldest.recalls[channel] = _in_the_place_of(oldest.recalls.get(channel), recall)
            following.recalls = oldest.recalls

    def clear(self) -> None:
        """The port has gone, so nothing is known of its synth."""
        for change in self.changes:
            change.give_up()
        for recall in (*self._due.values(), *self._waiting.values()):
            recall.settle(is_sent=False)
        self.unsent, self.changes, self.has_work = [], [], False
        self._due, self._waiting, self._has = {}, {}, {}

    def setting_for(self, message: bytes) -> bytes:
        """What the channel's sound sets this controller to, or else the message itself."""
        if message[0] & 0xF0 == CONTROL_CHANGE:
            for setting in self.wanted.get(message[0] & 0x0F, ()):
                if setting[:2] == message[:2]:
                    return setting
        return message

    def pedals_in_the_way(self) -> list[tuple[int, int]]:
        """The channel and the controller of each pedal that alone holds a recall back."""
        found = []
        for channel in CHANNELS:
            if channel in self._waiting or BEFORE in self._waiting:
                pedal = self._voices.keeping_pedal(channel)
                found += [] if pedal is None else [(channel, pedal)]
        return found

    def doubt(self) -> None:
        """No channel is known to have its sound."""
        self._has = {}

    def saw_program(self, player: Player, channel: int) -> None:
        if player is not PLAYER or channel != self._recalling:
            self._has.pop(channel, None)

    def give_way(self, played: Waiting) -> None:
        """That setting is about to leave, ahead of some recalls."""
        channel = played.message[0] & 0x0F
        recalls = [self._due.get(channel), self._waiting.get(channel)]
        recalls += [change.recalls.get(channel) for change in self.changes]
        is_wiped = BEFORE in self._waiting or any(BEFORE in c.recalls for c in self.changes)
        for recall in [*recalls, self._going if channel == self._recalling else None]:
            if recall is not None and recall.order < played.order:
                recall.give_way(played.message, is_wiped=is_wiped)

    def step(self, head: Entry | None, oldest: int) -> bool:
        """Move a recall on, if that must happen before `head` is sent. Return whether one moved.

        `oldest` is the order of the oldest short message that is at the head of a lane.
        """
        if self.unsent:
            return False
        if self._due:
            channel = next(iter(self._due))
            self._begin(channel, self._due.pop(channel))
            return True
        if self.changes and self.changes[0].is_ready(oldest):
            self._take_turn(self.changes.pop(0))
            return True
        for channel in [BEFORE] if BEFORE in self._waiting else self._waiting:
            if _strikes(head, channel) or not self._is_sounding(channel):
                self._end_wait(channel)
                return True
        self.has_work = bool(self.changes or self._waiting)
        return False

    def holds_back(self, entry: Entry) -> bool:
        """Whether it is a strike whose patch has yet to go out. All else goes on meanwhile."""
        if not isinstance(entry, Waiting) or not is_strike(entry.message):
            return False
        channel = entry.message[0] & 0x0F
        return self._is_ahead_of(channel, entry.order) or self._is_ahead_of(BEFORE, entry.order)

    def _thin(self, change: SoundChange) -> None:
        """A fader's new level replaces the one that waits, unless a note was struck since."""
        struck = max([strike for _, strike in change.after], default=0)
        for channel, newer in list(change.recalls.items()):
            latest = [older for older in self.changes if channel in older.recalls][-1:]
            for older in latest if newer.adjusts else []:
                if older.recalls[channel].adjusts and struck < older.order:
                    change.recalls[channel] = older.recalls.pop(channel).followed_by(newer)
                    self._track.drop(Drop.THINNED)
        self.changes = [older for older in self.changes if older.recalls]

    def _is_ahead_of(self, place: int, order: int) -> bool:
        if self.unsent and (
            place == self._recalling or place in self._due or place in self._waiting
        ):
            return True
        return any(change.order < order and place in change.recalls for change in self.changes)

    def _is_sounding(self, place: int) -> bool:
        channels = list(CHANNELS) if place == BEFORE else [place]
        return any(self._voices.is_sounding(channel, PLAYER) for channel in channels)

    def _end_wait(self, place: int) -> None:
        self._due[place] = self._waiting.pop(place)
        if place == BEFORE:
            self._due, self._waiting = self._due | self._waiting, {}

    def _take_turn(self, change: SoundChange) -> None:
        if BEFORE in change.recalls:
            self._take_before(change.recalls.pop(BEFORE), insists=change.insists)
        for channel, newer in change.recalls.items():
            recall = _in_the_place_of(self._waiting.pop(channel, None), newer)
            if BEFORE in self._waiting or (newer.adjusts and not recall.adjusts):
                self._waiting[channel] = recall
            elif change.insists or recall.adjusts or not self._is_sounding(channel):
                self._due[channel] = recall
            elif self._has.get(channel) == recall.sound:
                recall.settle(is_sent=False)
            else:
                (self._waiting if change.waits else self._due)[channel] = recall
        if BEFORE not in self._waiting:
            return
        if change.insists or not (change.waits and self._is_sounding(BEFORE)):
            self._end_wait(BEFORE)
        last = max(change.recalls, default=0)
        for place, recall in list(self._waiting.items()):
            if place >= FIRST_CUE and has_transport(recall.messages):
                is_split_off = place == last and starts(recall.sound[0][0])
                if is_split_off and place > FIRST_CUE and place - 1 in self._waiting:
                    self._end_wait(place - 1)  # the rest of its cue says what is to start
                self._end_wait(place)

    def _take_before(self, before: PendingRecall, *, insists: bool) -> None:
        has_it = self._has.get(BEFORE) == before.sound
        if has_it and self._is_sounding(BEFORE) and not insists:
            _in_the_place_of(self._waiting.pop(BEFORE, None), before).settle(is_sent=False)
        else:
            self._waiting[BEFORE] = _in_the_place_of(self._waiting.get(BEFORE), before)

    def _begin(self, channel: int, recall: PendingRecall) -> None:
        recall.settle(is_sent=True)
        self._recalling, self._going, self.unsent = channel, recall, recall.messages
        if channel == BEFORE:
            self._has = {}
        has_it = recall.has_its_patch and (not recall.adjusts or bool(self._has.get(channel)))
        self._has[channel] = recall.sound if has_it else ()
        for rest in [rest for rest in self.rests if rest[0] & 0x0F == channel]:
            del self.rests[rest]
        for message in recall.sound:
            wheel = rest_of(message) if message[0] < SYSEX else None
            if wheel is not None and not (is_held_down(wheel) and wheel[1] in KEEP_NOTES):
                self.rests[wheel] = message


def _in_the_place_of(older: PendingRecall | None, newer: PendingRecall) -> PendingRecall:
    return newer if older is None else older.followed_by(newer)


def _strikes(entry: Entry | None, channel: int) -> bool:
    return (
        isinstance(entry, Waiting)
        and channel in (entry.message[0] & 0x0F, BEFORE)
        and is_strike(entry.message)
    )
