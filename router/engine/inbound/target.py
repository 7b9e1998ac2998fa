"""One place that a status byte reaches, and what a route's shape and the key do on the way there.

The key acts last, so split points stay under the hand. It spares channel 10, since a drum kit has
another drum on each note.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import Final, NamedTuple

from router.engine.outbound.connection import Connection
from router.engine.rig import SAME_NUMBERS, SAME_VELOCITIES, Filter
from router.midi.kinds import BYTES, CHANNELS, CONTROL_CHANGE, PROGRAM_CHANGE
from router.midi.notes import is_strike

Arrivals = list[tuple[Connection, bytes]]
"""What a message has become, at each connection that it reaches."""

NONE: Final[frozenset[int]] = frozenset()

_DRUMS: Final = 9  # channel 10
_ALONE: Final[tuple[int, ...]] = (0,)  # the chord of a key that has none


class Branch(NamedTuple):
    """The routes to one output, and that output's own filter."""

    connection: Connection
    routes: tuple[Filter, ...]
    last: Filter
    transpose: int = 0  # the key


class Target:
    def __init__(
        self,
        branch: Branch,
        route: Filter,
        status: int,
        left_out: frozenset[int] = NONE,
    ) -> None:
        """`left_out` are the keys, controllers or programs that do not come this way."""
        shape = route.shape if status < PROGRAM_CHANGE else None
        step = branch.transpose if _follows_the_key(route, status) else 0
        self.connection = branch.connection
        self.status = status
        self.pick_up = route.pick_up if status & 0xF0 == CONTROL_CHANGE else NONE
        # Equal for targets that treat numbers alike, and for those that do just the same.
        self.shaping: Hashable = id(shape), step, left_out
        self.identity: Hashable = self.connection, status, self.shaping, self.pick_up
        self._is_shaped = shape is not None or step != 0 or bool(left_out)
        self._numbers: tuple[tuple[int, ...], ...] = SAME_NUMBERS
        self._chords: tuple[tuple[int, ...], ...] | None = None
        self._velocities = SAME_VELOCITIES
        if shape and status >= CONTROL_CHANGE:
            self._numbers = shape.controllers
        elif shape:
            self._numbers, self._chords = shape.notes, shape.chords
            self._velocities = shape.velocities
        self._step, self._left_out = step, left_out
        self._known: list[tuple[int, ...] | None] = [None] * 128 if self._is_shaped else []

    def numbers_for(self, played: int) -> tuple[int, ...]:
        """The keys, controllers or programs that this one becomes."""
        if not self._is_shaped:
            return self._numbers[played]
        numbers = self._known[played]
        if numbers is None:
            numbers = self._known[played] = self._find_numbers(played)
        return numbers

    def add_arrivals(self, arrivals: Arrivals, message: bytes, struck_at: int) -> None:
        if not self._is_shaped:
            is_same = self.status == message[0]
            self._add(arrivals, message if is_same else BYTES[self.status] + message[1:])
        elif self.status >= PROGRAM_CHANGE:
            if self.numbers_for(message[1]):
                self._add(arrivals, BYTES[self.status] + message[1:])
        elif not struck_at or self._velocities[struck_at]:
            value = self._velocities[struck_at] if is_strike(message) else message[2]
            for number in self.numbers_for(message[1]):
                self._add(arrivals, BYTES[self.status] + BYTES[number] + BYTES[value])

    def _find_numbers(self, played: int) -> tuple[int, ...]:
        """A note beyond MIDI's range is left out."""
        if played in self._left_out:
            return ()
        if self._chords is None and not self._step:
            return self._numbers[played]
        chord = _ALONE if self._chords is None else self._chords[played]
        notes = [note + self._step + step for note in self._numbers[played] for step in chord]
        return tuple([note for note in notes if 0 <= note < 128])

    def _add(self, arrivals: Arrivals, message: bytes) -> None:
        """Unless another route has brought it there. One connection's arrivals stand together."""
        at = len(arrivals)
        while at and arrivals[at - 1][0] is self.connection:
            at -= 1
            if arrivals[at][1][:2] == message[:2]:
                return
        arrivals.append((self.connection, message))


def played_in_mpe(route: Filter) -> Filter:
    """Channel 10 is then one finger's, and no drum kit, unless the route sends others there."""
    to_drums = [channel for channel in CHANNELS if _DRUMS in route.channels[channel]]
    is_a_finger = route.fixed_pitch is None and to_drums == [_DRUMS]
    return replace(route, fixed_pitch=False) if is_a_finger else route


def _follows_the_key(route: Filter, status: int) -> bool:
    """Of what leaves under this status."""
    is_fixed = status & 0x0F == _DRUMS if route.fixed_pitch is None else route.fixed_pitch
    return status < CONTROL_CHANGE and not is_fixed
