"""Masks, maps and routes as look-up tables, so that no message pays for them.

A message meets its input's filter, then the route's, then the output's. However many routes bring
it to one output, channel and key, it is delivered there once. A table is filled one status byte at
a time, as each is first played, and a target one key at a time. So a large rig can be changed
without making a clock stumble.
"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Final

from router.engine.inbound.target import NONE, Arrivals, Branch, Target
from router.engine.outbound.connection import Connection
from router.engine.rig import SAME_NUMBERS, Filter, Hears, Route
from router.midi import controllers
from router.midi.gestures import PEDALS
from router.midi.kinds import (
    CHANNELS,
    CONTROL_CHANGE,
    NOTE_ON,
    POLY_PRESSURE,
    PROGRAM_CHANGE,
    SYSEX,
)
from router.midi.time_code import FULL_FRAME

NUMBERED: Final = (NOTE_ON, CONTROL_CHANGE, PROGRAM_CHANGE)
"""The kinds whose first data byte tells one key, controller or program from another."""

SELECTORS: Final = {
    Hears.NRPN: (controllers.NRPN_MSB, controllers.NRPN_LSB),
    Hears.RPN: (controllers.RPN_MSB, controllers.RPN_LSB),
}
NO_PARAMETER: Final = -1

_ALL: Final = frozenset(range(128))
_OF_THE_SOUND: Final = (controllers.BANK_MSB, controllers.BANK_LSB, controllers.VOLUME)


class Table:
    """Where one input's messages go."""

    def __init__(self, first: Filter, branches: tuple[Branch, ...] = ()) -> None:
        self.first = first
        self.branches = branches
        self.connections = frozenset(branch.connection for branch in branches)
        self._shapes = [route.shape for to in branches for route in to.routes if route.shape]
        self.has_shapes = bool(self._shapes)
        self.picks_up = any(route.pick_up for to in branches for route in to.routes)
        self.latches = any(route.latch is not None for to in branches for route in to.routes)
        conversions = [c for to in branches for route in to.routes for c in route.conversions]
        self.hears = {conversion.hears for conversion in conversions}
        self.parameters = {  # that are converted
            (c.hears, number) for c in conversions if c.hears in SELECTORS for number, _ in c.makes
        }
        self._of_parameters: dict[tuple[Hears, int], Table] = {}
        self._targets: list[list[Target] | None] = [None] * (FULL_FRAME + 1)
        self._pedals: list[bool | None] = [None] * 128

    def look_up(self, status: int) -> list[Target]:
        targets = self._targets[status]
        if targets is None:
            targets = self._targets[status] = self._find_targets(status)
        return targets

    def arrivals(self, message: bytes, struck_at: int = 0) -> Arrivals:
        """Of a channel message. `struck_at` is the velocity of the note that it belongs to."""
        arrivals: Arrivals = []
        for target in self.look_up(message[0]):
            target.add_arrivals(arrivals, message, struck_at)
        return arrivals

    def of_parameter(self, hears: Hears, number: int) -> "Table":
        """Where the selection and the data of this one go as they are."""
        if not self.parameters:
            return self
        key = hears, number if (hears, number) in self.parameters else NO_PARAMETER
        if key not in self._of_parameters:
            branches = [
                Branch(to, tuple([_opened(r) for r in routes if _passes(r, hears, number)]), last)
                for to, routes, last, _ in self.branches
            ]
            self._of_parameters[key] = Table(self.first, tuple(branches))
        return self._of_parameters[key]

    def reaches(self, connection: Connection, status: int) -> bool:
        return any(target.connection is connection for target in self.look_up(status))

    @property
    def tells_full_frames_apart(self) -> bool:
        """Whether one goes anywhere else than any other SysEx."""
        one, other = self.look_up(FULL_FRAME), self.look_up(SYSEX)
        return [target.connection for target in one] != [target.connection for target in other]

    def changed_in(self, new: "Table") -> list[Connection]:
        """Those of its connections that `new` treats differently."""
        same = new.branches if self.first == new.first else ()
        return [branch.connection for branch in self.branches if branch not in same]

    def filters_to(self, to: Connection) -> list[tuple[Filter, tuple[Filter, ...], Filter]]:
        """All that shapes its way there, but for the key."""
        return [(self.first, b.routes, b.last) for b in self.branches if b.connection is to]

    def is_pedal(self, controller: int) -> bool:
        """Whether it is one here, or becomes one on some route."""
        is_pedal = self._pedals[controller]
        if is_pedal is None:
            become = [number for shape in self._shapes for number in shape.controllers[controller]]
            is_pedal = self._pedals[controller] = any(n in PEDALS for n in (controller, *become))
        return is_pedal

    def origins(self, connection: Connection, arrival: bytes) -> set[tuple[int, int]]:
        """The status and number of each message that arrives like this one."""
        kind, found = arrival[0] & 0xF0, set()
        numbers = range(128) if kind < PROGRAM_CHANGE else range(arrival[1], arrival[1] + 1)
        alike: dict[Hashable, list[int]] = {}
        for channel in CHANNELS:
            for target in self.look_up(kind | channel):
                if target.connection is connection and target.status == arrival[0]:
                    if target.shaping not in alike:
                        alike[target.shaping] = [
                            n for n in numbers if arrival[1] in target.numbers_for(n)
                        ]
                    found.update([(kind | channel, number) for number in alike[target.shaping]])
        return found

    def _find_targets(self, status: int) -> list[Target]:
        entering = self.first.apply(status)
        targets = [
            Target(branch, route, arrived, left_out)
            for branch in self.branches
            for route in branch.routes
            for left_out in [_left_out(route, status)]
            if left_out is not _ALL
            for entered in ((status,) if route.skips_input else entering)
            for routed in route.apply(entered)
            for arrived in branch.last.apply(routed)
        ]
        return list({target.identity: target for target in targets}.values())


def _left_out(route: Filter, status: int) -> frozenset[int]:
    """What is latched, muted or converted. And a sound keeps its bank and volume."""
    kind = NOTE_ON if status < POLY_PRESSURE else status & 0xF0
    if (kind == NOTE_ON and route.latch is not None) or (route.is_muted and kind < CONTROL_CHANGE):
        return _ALL
    numbers: set[int] = set()
    for conversion in [conversion for conversion in route.conversions if not conversion.keeps]:
        if conversion.kind == kind and kind not in NUMBERED:
            return _ALL
        if conversion.kind != (NOTE_ON if kind == POLY_PRESSURE else kind):
            continue
        if conversion.hears in SELECTORS:  # `parameters.py` passes on those of other parameters
            numbers.update(_unmoved(route, [*SELECTORS[conversion.hears], *controllers.DATA_ENTRY]))
        else:
            numbers.update([number for number, _ in conversion.makes])
        if conversion.hears is Hears.PAIR:
            numbers.update([number + 32 for number, _ in conversion.makes])
    if route.only_playing and kind == CONTROL_CHANGE:
        numbers.update(_unmoved(route, _OF_THE_SOUND))
    return frozenset(numbers) if numbers else NONE


def _unmoved(route: Filter, numbers: Iterable[int]) -> list[int]:
    """Those of these controllers that the route's `controllers` leaves as they are."""
    becomes = route.shape.controllers if route.shape else SAME_NUMBERS
    return [number for number in numbers if becomes[number] == (number,)]


def _passes(route: Filter, hears: Hears, parameter: int) -> bool:
    taking = [c for c in route.conversions if c.hears is hears and not c.keeps]
    return parameter not in [number for conversion in taking for number, _ in conversion.makes]


def _opened(route: Filter) -> Filter:
    others = [conversion for conversion in route.conversions if conversion.hears not in SELECTORS]
    return replace(route, conversions=tuple(others))


def joined(routes: Iterable[Route], muted: frozenset[str]) -> dict[str, dict[str, list[Filter]]]:
    """By input and output, the filters of the routes between them."""
    filters: dict[str, dict[str, list[Filter]]] = {}
    for route in routes:
        is_muted = route.sound is not None and route.sound.name in muted
        place = replace(route.filter, is_muted=True) if is_muted else route.filter
        for source in route.inputs:
            for output in route.outputs:
                filters.setdefault(source, {}).setdefault(output, []).append(place)
    return filters
