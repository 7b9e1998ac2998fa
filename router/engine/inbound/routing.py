"""Masks, maps and routes as look-up tables, so that no message pays for them.

A message meets its input's filter, then the route's, then the output's. However many routes bring
it to one output, channel and key, it is delivered there once. A table is filled one status byte at
a time, as each is first played, so that a large rig can be changed without making a clock stumble.
"""

from collections.abc import Iterable
from typing import NamedTuple

from router.engine.outbound.connection import Connection
from router.engine.outbound.voices import PEDALS, is_strike
from router.engine.rig import SAME_NUMBERS, Filter, Route, Shape
from router.midi.kinds import BYTES, CHANNELS, CONTROL_CHANGE, PROGRAM_CHANGE

Targets = tuple[tuple[Connection, int, Shape | None], ...]
"""Each connection that a message takes, with its status byte there."""

Arrivals = list[tuple[Connection, bytes]]


class Branch(NamedTuple):
    """The routes to one output, and that output's own filter."""

    connection: Connection
    routes: tuple[Filter, ...]
    last: Filter


class Table:
    """Where one input's messages go."""

    __slots__ = ("_pedals", "branches", "connections", "first", "shapes", "targets")

    def __init__(self, first: Filter, branches: tuple[Branch, ...] = ()) -> None:
        self.first = first
        self.branches = branches
        self.connections = frozenset(branch.connection for branch in branches)
        self.shapes = [route.shape for branch in branches for route in branch.routes if route.shape]
        self.targets: list[Targets | None] = [None] * 256
        self._pedals: dict[int, bool] = {}

    def look_up(self, status: int) -> Targets:
        targets = self.targets[status]
        if targets is None:
            entering = self.first.apply(status)
            found = {
                (connection, arrived, id(shape)): (connection, arrived, shape)
                for connection, routes, last in self.branches
                for route in routes
                for shape in (route.shape if status < PROGRAM_CHANGE else None,)
                for entered in ((status,) if route.skips_input else entering)
                for routed in route.apply(entered)
                for arrived in last.apply(routed)
            }
            targets = self.targets[status] = tuple(found.values())
        return targets

    def arrivals(self, message: bytes, struck_at: int = 0) -> Arrivals:
        """Of a channel message. `struck_at` is the velocity of the note that it belongs to."""
        status, data = message[0], message[1:]
        if not self.shapes:
            arrivals = []
            for connection, mapped, _ in self.targets[status] or self.look_up(status):
                arrivals.append((connection, message if mapped == status else BYTES[mapped] + data))
            return arrivals
        strikes = is_strike(message)
        struck_at = message[2] if strikes else struck_at
        found: dict[tuple[Connection, int, int], bytes] = {}
        for connection, mapped, shape in self.look_up(status):
            if not shape:
                found.setdefault((connection, mapped, data[0]), BYTES[mapped] + data)
            elif status >= CONTROL_CHANGE or not struck_at or shape.velocities[struck_at]:
                value = shape.velocities[struck_at] if strikes else data[1]
                for number in _numbers(shape, status)[data[0]]:
                    found.setdefault((connection, mapped, number), bytes((mapped, number, value)))
        return [(connection, arrival) for (connection, _, _), arrival in found.items()]

    def is_pedal(self, controller: int) -> bool:
        """Whether it is one here, or becomes one on some route."""
        if controller not in self._pedals:
            become = [number for shape in self.shapes for number in shape.controllers[controller]]
            self._pedals[controller] = any(number in PEDALS for number in (controller, *become))
        return self._pedals[controller]

    def origins(self, connection: Connection, arrival: bytes) -> set[tuple[int, int]]:
        """The status and number of each message that arrives like this one."""
        kind = arrival[0] & 0xF0
        return {
            (kind | channel, number)
            for channel in CHANNELS
            for to, mapped, shape in self.look_up(kind | channel)
            if to is connection and mapped == arrival[0]
            for number, becomes in enumerate(_numbers(shape, kind))
            if arrival[1] in becomes
        }


def _numbers(shape: Shape | None, status: int) -> tuple[tuple[int, ...], ...]:
    if not shape:
        return SAME_NUMBERS
    return shape.controllers if status >= CONTROL_CHANGE else shape.notes


def joined(routes: Iterable[Route]) -> dict[str, dict[str, list[Filter]]]:
    """By input and output, the filters of the routes between them."""
    filters: dict[str, dict[str, list[Filter]]] = {}
    for route in routes:
        for source in route.inputs:
            for output in route.outputs:
                filters.setdefault(source, {}).setdefault(output, []).append(route.filter)
    return filters
