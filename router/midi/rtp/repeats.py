"""With no journal, each release is sent again a few times, in case its packet was lost.

Only what ended something is repeated, and only while it is still true: a new strike or a move
takes it back. All Notes Off and Reset All Controllers would end later things too, so the releases
that they stand for are repeated in their place.

An outage may outlast them all. So they are kept until the peer next answers a probe, and go again
if it has missed one. A Stop is repeated only then.
"""

from typing import Final

from router.midi import controllers
from router.midi.controllers import ends_notes
from router.midi.gestures import is_held_down, is_swell, position_of, rest_of
from router.midi.kinds import (
    CHANNEL_PRESSURE,
    CONTINUE,
    CONTROL_CHANGE,
    PITCH_BEND,
    POLY_PRESSURE,
    START,
    STOP,
    SYSEX,
)
from router.midi.notes import MAX_STACK, is_strike, key_of, note_off
from router.midi.rtp.state import Channel, Sequencer
from router.midi.units import MILLISECOND, NEVER

GUARD_PAUSES: Final = tuple(ms * MILLISECOND for ms in (25, 20, 20, 20, 100, 200, 400, 1000))

_TIMES: Final = 6  # few, since one that is overtaken by a strike of its key would cut that note
_MOST_ROUNDS: Final = 3  # of those. On a slow link, every probe seems to be missed
_TRANSPORT: Final = STOP << 8  # a place above every key and control
_HALF_DOWN: Final = 64  # some pedals never come back to 0

# So many in such a span are less than a DIN cable behind the peer carries.
_MOST_AT_ONCE: Final = 16
_SPAN: Final = 20 * MILLISECOND


class _Repeat:
    def __init__(self, message: bytes, due_at: int) -> None:
        self.message, self.due_at = message, due_at
        self.times = self.rounds = 0


class Repeats:
    """It holds at most one for each key and control."""

    def __init__(self) -> None:
        self.due_at = NEVER
        self._strikes: dict[int, int] = {}  # not yet released: a synth may start a voice for each
        self._moved: dict[int, bytes] = {}  # the controls that are away from rest, and their rests
        self._waiting: dict[int, _Repeat] = {}  # the next to go is the first
        self._spent: dict[int, _Repeat] = {}

    def follow(self, command: bytes, now: int) -> None:
        status = command[0]
        if status < POLY_PRESSURE:
            self._follow_key(command, now)
        elif status & 0xF0 == CONTROL_CHANGE and command[1] >= controllers.ALL_SOUND_OFF:
            self._follow_mode(status & 0x0F, command[1], now)
        elif status < SYSEX:
            self._follow_control(command, now)
        elif status == STOP:
            self._take_back(_TRANSPORT)
            self._spent[_TRANSPORT] = _Repeat(command, now)
        elif status in (START, CONTINUE):
            self._take_back(_TRANSPORT)

    def take(self, now: int) -> list[bytes]:
        """Those that are due."""
        due = [place for place, each in self._waiting.items() if each.due_at <= now]
        messages: list[bytes] = []
        for place in due[:_MOST_AT_ONCE]:
            repeat = self._waiting.pop(place)
            messages.append(repeat.message)
            repeat.times += 1
            if repeat.times < _TIMES:
                repeat.due_at = now + GUARD_PAUSES[repeat.times]
                self._waiting[place] = repeat
            elif repeat.rounds + 1 < _MOST_ROUNDS:
                self._spent[place] = repeat
        soonest = NEVER
        for repeat in self._waiting.values():
            soonest = min(soonest, repeat.due_at)
        self.due_at = max(soonest, now + _SPAN)
        return messages

    def settle(self, may_be_lost: bool, now: int) -> None:
        """Those whose repeats are over go again, or are forgotten."""
        if may_be_lost:
            for place, repeat in self._spent.items():
                repeat.times, repeat.rounds, repeat.due_at = 0, repeat.rounds + 1, now
                self._waiting[place] = repeat
                self.due_at = min(self.due_at, now)
        self._spent.clear()

    def since(self, then: int) -> list[bytes]:
        """The releases and the Stop from then on, unless the peer is known to have them."""
        repeats = [*self._waiting.values(), *self._spent.values()]
        return [repeat.message for repeat in repeats if repeat.due_at >= then]

    def clear(self) -> None:
        """The peer has them all."""
        self._waiting.clear()
        self.due_at = NEVER

    def _follow_key(self, note: bytes, now: int) -> None:
        key = key_of(note)
        strikes = self._strikes.get(key, 0)
        if is_strike(note):
            self._strikes[key] = 1 + min(strikes, MAX_STACK)
            self._take_back(key)
        elif strikes > 1:  # a repeat would end the voice of its other strike
            self._strikes[key] = strikes - 1
        elif strikes:
            del self._strikes[key]
            self._add(key, note, now)

    def _follow_control(self, message: bytes, now: int) -> None:
        rest = rest_of(message)
        if rest is None or is_swell(message):
            return
        place = rest[0] << 8 | rest[1]  # above every key
        if message != rest:
            self._take_back(place)
            if place in self._moved and is_held_down(message) and message[2] < _HALF_DOWN:
                self._add(place, message, now)
            self._moved[place] = rest
        elif place in self._moved:
            self._add(place, self._moved.pop(place), now)

    def _follow_mode(self, channel: int, controller: int, now: int) -> None:
        if ends_notes(controller):
            for key in [key for key in self._strikes if key >> 7 == channel]:
                del self._strikes[key]
                self._add(key, note_off(key), now)
        elif controller == controllers.RESET_ALL_CONTROLLERS:
            for rest in [rest for rest in self._moved.values() if rest[0] & 0x0F == channel]:
                if not (is_held_down(rest) and rest[1] == controllers.HOLD_2):  # as in RP-015
                    self._follow_control(rest, now)

    def _add(self, place: int, message: bytes, now: int) -> None:
        if place in self._spent:
            del self._spent[place]
        self._waiting[place] = _Repeat(message, now + GUARD_PAUSES[0])
        self.due_at = min(self.due_at, now + GUARD_PAUSES[0])

    def _take_back(self, place: int) -> None:
        if place in self._spent:
            del self._spent[place]
        if place in self._waiting:
            del self._waiting[place]
            if not self._waiting:
                self.due_at = NEVER


def is_needless(repeat: bytes, channels: list[Channel], sequencer: Sequencer) -> bool:
    """Whether its release has been heard. Played again, it could undo another player's move."""
    if repeat[0] >= SYSEX:
        return repeat[0] == STOP and sequencer.is_known and not sequencer.is_running
    kind, heard = repeat[0] & 0xF0, channels[repeat[0] & 0x0F]
    if kind < POLY_PRESSURE:
        return not is_strike(repeat) and repeat[1] not in heard.strikes
    if rest_of(repeat) is None or is_swell(repeat):
        return False
    if kind == PITCH_BEND:
        return position_of(repeat) == heard.bend
    if kind == CHANNEL_PRESSURE:
        return repeat[1] == heard.pressure
    values = heard.controllers if kind == CONTROL_CHANGE else heard.key_pressures
    return repeat[2] == values.get(repeat[1], 0)
