"""Who holds what on one output, so that two players can share a channel and nothing hangs.

A key held by several ends with the last release, and each new strike sounds. A pedal stands as deep
as anyone presses it. A message that would end everything ends only its sender's share. A single
player's messages always pass unchanged. Each channel of an input is a player of its own.

A panic disowns everything: the entries stay, with no player, until they have been ended. Whatever
has a player was therefore played after the panic began.
"""

from collections.abc import Callable, Iterable, Iterator

from router.engine.players import Player
from router.midi import controllers
from router.midi.gestures import KEEP_NOTES, PEDALS, is_held_down, is_swell, rest_of
from router.midi.kinds import (
    CHANNELS,
    CONTROL_CHANGE,
    POLY_PRESSURE,
    PROGRAM_CHANGE,
)
from router.midi.notes import MAX_STACK, all_notes_off, is_strike, key_of, note_off

Scope = Callable[[Player, bytes], bool]
"""Takes a player and one of its releases. Returns whether that is to be sent."""


class Voices:
    def __init__(self) -> None:
        self.notes: dict[int, tuple[Player, ...]] = {}  # the players who hold each key
        self.stacked: dict[int, tuple[Player, int]] = {}  # whose further note-ons, and how many
        # Pedals and wheels are known by the message that puts them back to rest.
        self._pedals: dict[bytes, dict[Player, int]] = {}  # how deep each player presses
        self._pressed: dict[bytes, None] = {}  # every pedal that has ever been down
        self._moved: dict[bytes, Player | None] = {}  # who moved it last
        self.struck = [False] * 16  # whether each channel was played since `disown`
        self.unsure: set[int] = set()  # the channels on which unknown notes may sound
        self._switches: frozenset[int] = frozenset()
        # For the record: the release of each key or pedal that several hold, or held, and whose
        # holders have changed. With it, whether the key is struck again.
        self.reshared: dict[bytes, bool] = {}

    def set_pedals(self, pedals: frozenset[int]) -> None:
        """The other pedals' controllers are plain switches here, which nobody holds."""
        self._switches = frozenset(PEDALS) - pedals
        for lift in [lift for lift in self._pressed if self.is_switch(lift)]:
            self.put_to_rest(lift)

    def is_switch(self, message: bytes) -> bool:
        is_controller = len(self._switches) > 0 and message[0] & 0xF0 == CONTROL_CHANGE
        return is_controller and message[1] in self._switches

    def play(self, player: Player, message: bytes) -> list[bytes] | None:
        """Take in a channel message. Return what to send in its place, or None to send it."""
        status = message[0]
        if status < POLY_PRESSURE:
            return (
                self._strike(player, message) if is_strike(message) else self._lift(player, message)
            )
        if CONTROL_CHANGE <= status < PROGRAM_CHANGE:
            if message[1] in PEDALS:
                return None if self.is_switch(message) else self._press(player, message)
            if message[1] >= controllers.ALL_SOUND_OFF:
                return self._end_all(player.whole, message)
        rest = rest_of(message)
        if rest is not None and rest == message:
            self._moved.pop(rest, None)
        elif rest is not None:
            self._moved[rest] = player
        return None

    def pass_by(self, player: Player) -> None:
        """A message of this player's leaves that is raw, or on no channel."""

    def holds(self, player: Player, key: int) -> bool:
        return any(player.speaks_for(holder) for holder in self.notes.get(key, ()))

    def holders_of(self, release: bytes) -> list[str]:
        """The inputs that hold that key, or press that pedal at least half way."""
        if release[0] < POLY_PRESSURE:
            return [player.name for player in self.notes.get(key_of(release), ())]
        return [foot.name for foot, depth in self._pedals.get(release, {}).items() if depth >= 64]

    def pedals_that_keep_notes(self) -> list[bytes]:
        """The lift of each that is down."""
        return [lift for lift in self._pedals if lift[1] in KEEP_NOTES]

    def presses(self, player: Player, lift: bytes) -> bool:
        return any(player.speaks_for(foot) for foot in self._pedals.get(lift, {}))

    def is_sounding(self, channel: int, but: Player | None = None) -> bool:
        """Whether a key is down there, or a pedal that keeps notes, by anyone but this player."""
        for key, holders in self.notes.items():
            if key >> 7 == channel and not (len(holders) == 1 and holders[0] is but):
                return True
        for lift, feet in self._pedals.items():
            keeps_notes = lift[0] & 0x0F == channel and lift[1] in KEEP_NOTES
            if keeps_notes and not (len(feet) == 1 and next(iter(feet)) is but):
                return True
        return False

    def keeping_pedal(self, channel: int) -> int | None:
        """Its controller, if a pedal is all that makes this channel count as sounding."""
        if any(key >> 7 == channel for key in self.notes):
            return None
        lifts = [lift for lift in self._pedals if lift[0] & 0x0F == channel]
        return next((lift[1] for lift in lifts if lift[1] in KEEP_NOTES), None)

    def is_in_use(self, rest: bytes) -> bool:
        """Whether a player has this pedal or wheel away from rest."""
        return bool(self._pedals.get(rest) or self._moved.get(rest))

    def release(self, name: str, scope: Scope) -> list[bytes]:
        """End what one input holds, and nothing that another does. `scope` picks the releases."""

        def due(players: Iterable[Player | None], release: bytes) -> list[Player]:
            return [by for by in players if by and by.name == name and scope(by, release)]

        releases = []
        for key in self._keys():
            stacker = self.stacked[key][0] if key in self.stacked else None
            for player in due([*self.notes.get(key, ()), stacker], note_off(key)):
                releases += self._release_notes(player, [key])
        for rest, feet in list(self._pedals.items()):
            for player in due(feet, rest):
                releases += self._press(player, rest)
        for rest, mover in list(self._moved.items()):
            if not is_swell(rest) and due([mover], rest):
                del self._moved[rest]
                releases.append(rest)
        return releases

    def would_release(self, name: str, scope: Scope) -> list[bytes]:
        """The keys and the pedals that `release` would take that input off. Nothing changes."""
        held = [(note_off(key), list(players)) for key, players in self.notes.items()]
        held += [(rest, list(feet)) for rest, feet in self._pedals.items()]
        return [end for end, who in held if any(by.name == name and scope(by, end) for by in who)]

    def silence(self, releases: list[bytes]) -> list[bytes]:
        """All Notes Off and All Sound Off to follow these, on channels where nothing is held."""
        channels = {release[0] & 0x0F for release in releases if is_held_down(release)}
        channels -= {key >> 7 for key in self.notes} | {rest[0] & 0x0F for rest in self._pedals}
        ends = (controllers.ALL_NOTES_OFF, controllers.ALL_SOUND_OFF)
        return [bytes((CONTROL_CHANGE | c, end, 0)) for c in sorted(channels) for end in ends]

    def disown(self) -> None:
        for key in self.stacked.keys() - self.notes.keys():
            self.notes[key] = ()
            self._unstack(key)
        self.notes.update(dict.fromkeys(self.notes, ()))
        self._pedals = {rest: {} for rest in self._pedals}
        self._moved = {r: by if is_swell(r) else None for r, by in self._moved.items()}
        self.struck = [False] * 16

    def doubt(self, lifts: Iterable[bytes]) -> None:
        """Any release may have been lost, and these lifts too. A panic must follow."""
        self.unsure = set(CHANNELS)
        self._pressed.update(dict.fromkeys(lifts))  # the port may go again before they have left
        for rest in self._pressed:
            if not self.is_switch(rest):
                self._pedals.setdefault(rest, {})

    def end_disowned_notes(self) -> Iterator[bytes]:
        """Lazily, so that a key taken up again in the meantime is passed over."""
        for key in list(self.notes):
            while self.notes.get(key) == ():
                if not self._unstack(key):
                    del self.notes[key]
                yield note_off(key)

    def disowned_controls(self) -> list[bytes]:
        return [rest for rest in (*self._pedals, *self._moved) if not self.is_in_use(rest)]

    def put_to_rest(self, rest: bytes) -> None:
        self._pedals.pop(rest, None)
        self._moved.pop(rest, None)

    def _keys(self) -> list[int]:
        return list({**self.notes, **self.stacked})

    def _strike(self, player: Player, note: bytes) -> list[bytes] | None:
        key = key_of(note)
        if len(self.unsure) > 0 and note[0] & 0x0F in self.unsure:
            self.unsure.remove(note[0] & 0x0F)
            return [all_notes_off(note[0] & 0x0F), *(self._strike(player, note) or [note])]
        self.struck[note[0] & 0x0F] = True
        if key in self.notes or (self.stacked and key in self.stacked):
            return [*self._strike_again(player, key), note]
        self.notes[key] = (player,)
        return None

    def _lift(self, player: Player, note: bytes) -> list[bytes] | None:
        key = key_of(note)
        holders = self.notes.get(key)
        if holders is None:
            self._unstack(key)
        elif not self._let_go(player, key, holders):
            return []
        return None

    def _strike_again(self, player: Player, key: int) -> list[bytes]:
        holders = self.notes.get(key)
        stacker, stacked = self.stacked.pop(key, (player, 0))
        voices = stacked + (holders is not None)
        if stacker == player and holders in (None, (player,)):
            self.notes[key] = (player,)
            self.stacked[key] = player, min(voices, MAX_STACK)
            return []
        self.notes[key] = tuple(dict.fromkeys((*(holders or ()), player)))
        self.reshared[note_off(key)] = True
        return [note_off(key)] * voices

    def _let_go(self, player: Player, key: int, holders: tuple[Player, ...]) -> bool:
        """Whether the key is now free of players."""
        if len(holders) != 1 or holders[0] is not player:
            others = tuple([holder for holder in holders if not player.speaks_for(holder)])
            if others:
                self.notes[key] = others
                self.reshared[note_off(key)] = False
                return False
        del self.notes[key]
        return True

    def _unstack(self, key: int) -> bool:
        """Take one further note-on off the key, if it has any."""
        if key not in self.stacked:
            return False
        player, stacked = self.stacked.pop(key)
        if stacked > 1:
            self.stacked[key] = player, stacked - 1
        return True

    def _press(self, player: Player, message: bytes) -> list[bytes]:
        rest, value = message[:2] + b"\0", message[2]
        feet = self._pedals.pop(rest, {})
        own = 0
        for foot in [foot for foot in feet if player.speaks_for(foot)]:
            own = max(own, feet.pop(foot))
        others = max(feet.values()) if feet else 0
        if others:
            self.reshared[rest] = False
        if value:
            feet[player] = value
            self._pressed[rest] = None
        if feet:
            self._pedals[rest] = feet
        if value >= others:
            return [message]
        return [bytes((message[0], message[1], others))] if own > others else []

    def _end_all(self, player: Player, message: bytes) -> list[bytes]:
        channel, controller = message[0] & 0x0F, message[1]
        if controller == controllers.RESET_ALL_CONTROLLERS:
            return self._reset_controllers(player, message)
        if controllers.ends_notes(controller):
            is_mode = controller in controllers.MODES  # nothing can stand in for one
            keys = [k for k in self._keys() if k >> 7 == channel and self.notes.get(k) != ()]
            holders = [holder for key in keys for holder in self.notes.get(key, ())]
            if not is_mode and not all(player.speaks_for(holder) for holder in holders):
                return self._release_notes(player, keys)
            for key in keys:
                self.notes.pop(key, None)
                self.stacked.pop(key, None)
        return [message]

    def _reset_controllers(self, player: Player, message: bytes) -> list[bytes]:
        channel = message[0] & 0x0F
        pedals = [rest for rest in self._pedals if rest[0] & 0x0F == channel]
        moved = [r for r, by in self._moved.items() if r[0] & 0x0F == channel and by]
        if not all(player.speaks_for(foot) for rest in pedals for foot in self._pedals[rest]):
            own = [rest for rest in moved if player.speaks_for(self._moved[rest])]
            return self._release_controls(player, pedals, own)
        for rest in (*pedals, *moved):
            is_hold_2 = rest in pedals and rest[1] == controllers.HOLD_2  # RP-015 leaves it out
            if self.is_in_use(rest) and not is_hold_2:
                self.put_to_rest(rest)
        return [message]

    def _release_notes(self, player: Player, keys: list[int]) -> list[bytes]:
        releases = []
        for key in keys:
            if self.holds(player, key) and self._let_go(player, key, self.notes[key]):
                releases.append(note_off(key))
            if key in self.stacked and player.speaks_for(self.stacked[key][0]):
                releases += [note_off(key)] * self.stacked.pop(key)[1]
        return releases

    def _release_controls(
        self, player: Player, pedals: list[bytes], moved: list[bytes]
    ) -> list[bytes]:
        for rest in moved:
            del self._moved[rest]
        pressed = [rest for rest in pedals if self.presses(player, rest)]
        return [lift for rest in pressed for lift in self._press(player, rest)] + moved
